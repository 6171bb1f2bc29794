"""Plans under a cap on each person's loss."""
