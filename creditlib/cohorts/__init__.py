"""Chapter 5: scoring and ranking groups of borrowers."""
