"""From overlapping circles to the areas of a land-use plan."""
