"""Studies in a project: the group of each one's layers, and its layouts. For the main thread."""
