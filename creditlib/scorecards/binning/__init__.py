"""Binning one feature (coarse classing), and the weight of evidence of each bin."""
