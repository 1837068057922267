"""What the values in a table mean, and which columns might say so."""
