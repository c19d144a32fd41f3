"""The table type, declarations, messages and findings. Nothing here knows of tanks, files or the Earth."""
