"""The formats in which a scorecard leaves Python, with one folder for each."""
