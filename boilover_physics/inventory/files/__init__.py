"""What both hosts need from a file itself, because QGIS does not show it: formats, merged cells, notes."""
