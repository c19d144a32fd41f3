"""Thrown oil, roofs and fall-out: reaches, not dose zones."""
