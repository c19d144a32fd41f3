"""From a user's rows to checked tanks, and a list of what is wrong with the others."""
