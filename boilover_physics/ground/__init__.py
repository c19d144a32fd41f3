"""Shapes on the Earth. Nothing here knows of tanks."""
