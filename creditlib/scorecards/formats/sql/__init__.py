"""A scorecard as a SQL query."""
