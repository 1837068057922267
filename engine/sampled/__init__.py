"""What roads, land and graphs share: sampling, searching, and scoring on fresh scenarios."""
