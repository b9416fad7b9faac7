"""Points scorecards: binning, screening, fitting, scoring and saving. Chapters 6 and 8."""
