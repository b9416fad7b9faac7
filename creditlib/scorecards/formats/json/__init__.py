"""A scorecard as JSON: format 1, which docs/scorecard-format.md describes."""
