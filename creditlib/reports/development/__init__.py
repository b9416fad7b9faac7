"""The development document of a scorecard: :func:`creditlib.document`."""
