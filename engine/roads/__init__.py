"""Travel time through a flood (ch. 6)."""
