"""The monitoring report on a scorecard: :func:`creditlib.monitor`."""
