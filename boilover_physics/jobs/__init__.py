"""The table of jobs, and the thin steps that it names."""
