"""The discrete-time hazard model: a logit on one row for each loan and month."""
