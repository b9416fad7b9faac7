"""Chapter 6: binning, points, calibration, grades, profit and stability."""
