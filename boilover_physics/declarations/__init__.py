"""Every setting, input and output, declared once. This loads no engine, so that QGIS and the help start quickly."""
