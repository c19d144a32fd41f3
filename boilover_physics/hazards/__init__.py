"""From checked tanks to scenarios and distances."""
