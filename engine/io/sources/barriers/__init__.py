"""What the profiles of barrier inventories need that no table of meanings can say."""
