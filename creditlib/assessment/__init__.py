"""Assessing any score or PD: calibration, stability, rating grades and profit."""
