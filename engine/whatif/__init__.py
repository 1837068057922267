"""Questions that a committee asks of a solved river."""
