"""Checking what users pass in, and turning it into plain arrays and tables."""
