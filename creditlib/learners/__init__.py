"""Chapter 9: other classifiers, and their comparison by cross-validation."""
