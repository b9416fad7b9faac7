"""The validation report on any score: :func:`creditlib.validate`."""
