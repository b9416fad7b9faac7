"""A first look at raw columns: their types, their strength, and signs of data leakage."""
