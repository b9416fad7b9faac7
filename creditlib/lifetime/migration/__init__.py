"""Rating migration and roll rates: transition matrices, and tests of their assumptions."""
