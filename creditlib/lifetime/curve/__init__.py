"""The default curve. The formulas are in ``aalen_johansen``, and ``fitting`` applies them."""
