"""What to load in which order, and what the readings mean."""
