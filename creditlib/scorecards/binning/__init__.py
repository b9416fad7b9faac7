"""Binning one feature (coarse classing), and the weight of evidence (WoE) of each bin.

A column passes through the modules in this order:

- ``building`` has :func:`binning`, which checks the options and calls the other modules.
- ``counts`` counts the good and the bad loans at each value.
- ``search`` cuts the values into many bins (fine classing), and finds the best way to merge them.
  ``shapes`` says what each ``shape=`` allows, and ``merging`` has the algorithms.
- ``bins`` holds the edges or groups that result, and ``labels`` names them.
- ``woe`` computes the table, and has the result, :class:`Binning`.
- ``diagnostics`` checks whether the bins hide differences in risk, and ``advice`` looks for
  better options.

Later, ``lookup`` finds the bin of each new value.
"""
