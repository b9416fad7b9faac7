"""Chapter 10: default over time.

- ``vintages``: loans grouped by their opening date, and compared at the same age.
- ``curve``: the cumulative incidence of default, with censoring and competing risks.
- ``hazard``: the discrete-time hazard model, and its cluster-robust standard errors.
- ``loss``: repayment schedules, and the expected loss over 12 months and over a lifetime.
- ``migration``: roll rates and rating migration, as transition matrices.

``dates``, ``durations``, ``weights`` and ``left_truncation`` read and check the input of these.
"""
