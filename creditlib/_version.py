"""The library's version. docs/versions.md says when it is raised."""

__version__ = "0.2.0"
