"""A server that many visitors share: what it allows, how they take turns, and how it makes their files."""
