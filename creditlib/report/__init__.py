"""Chapter 7: the validation report."""
