"""The bundled data sets and the reader for users' files."""

from . import datasets

__all__ = ["datasets"]
