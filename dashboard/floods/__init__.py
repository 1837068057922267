"""Flood maps on the page: their cards in the import form."""
