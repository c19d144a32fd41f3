"""From tanks to distances, zones and the documents of a safety study. Geometry comes from the host."""
