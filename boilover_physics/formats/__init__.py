"""Files, as both hosts need them: what QGIS does not show of an input, and safe ways to write a result."""
