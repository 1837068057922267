"""What files say about their own fields."""
