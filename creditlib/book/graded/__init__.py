"""Graded work: three assignments with a portfolio for each student, and their marking."""
