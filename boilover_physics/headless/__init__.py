"""The host outside QGIS: geopandas, files, maps and the command line."""
