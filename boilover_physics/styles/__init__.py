"""How layers look, in both hosts."""
