"""The exact plan, which is the one of least cost."""
