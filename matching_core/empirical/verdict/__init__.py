"""What the history alone can tell: the gain, averages, drivers and current practice."""
