"""The library's version. docs/maintaining.md says when it is raised."""

__version__ = "0.2.0"
