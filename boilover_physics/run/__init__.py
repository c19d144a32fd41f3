"""A run: how it is computed, stored, read back and named."""
