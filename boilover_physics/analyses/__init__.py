"""Questions about tanks other than their zones, each in one file from its reading to its layers."""
