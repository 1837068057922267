"""Reading a column as numbers, text or categories: the one way that all else relies on."""
