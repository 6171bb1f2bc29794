"""What a plan is worth: its gain, its regret and their bounds, and who gains."""
