"""Chapter 11: from the PD of one borrower to the capital behind a portfolio."""
