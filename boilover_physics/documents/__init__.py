"""What the map sheet and the calculation note say. Hosts render the sheet; the note is plain HTML."""
