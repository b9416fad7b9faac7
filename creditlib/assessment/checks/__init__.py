"""The checks of the reports. Each gives numbers and a traffic light, and no sentences.

To add a check to a report:

1. Compute its statistic and its light in this folder. Put its thresholds in ``lights.py``, whose
   ``judge`` is the rule for a light.
2. Turn them into a ``Finding``, in the report's own ``findings.py`` or, if several reports make the
   check, in ``reports/findings/``.
3. Add an entry to the dictionary ``found`` in ``validate``, ``document`` or ``monitor``. The
   verdict, the table of checks and the paragraphs of the page are made from it.
4. State its thresholds: in the finding's text, or in the macro ``thresholds`` of
   ``reports/templates/parts.html``, which all three pages show.

A report's statistical tests share ``lights.FALSE_ALARMS`` equally (Bonferroni's method). So if the
check is such a test, make it at the report's level ``alpha``, and add 1 to ``_count_tests`` or
``TESTS`` in the file of step 3. A test of several groups divides ``alpha`` among them.
"""
