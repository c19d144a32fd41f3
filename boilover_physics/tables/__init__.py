"""Any user's table: its cells, units, headers, columns and positions, and what is wrong with its rows."""
