"""What changed between two runs, and whether the new one is worse."""
