"""Timings beside peers, and the long simulation studies. Run with ``make bench``."""
