"""Thermal hazard zones of oil-tank boil-over."""

__version__ = "1.0.0"
