"""Chapter 1: curves, indexes, their uncertainty and the binormal model."""
