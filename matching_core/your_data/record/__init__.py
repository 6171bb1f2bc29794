"""Writing a record and replaying it, with all that only a record of format 1 needs (`first_*`)."""
