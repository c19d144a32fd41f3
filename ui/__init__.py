"""The host inside QGIS."""
