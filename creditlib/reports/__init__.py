"""The three reports: their tables, their sentences and their pages."""
