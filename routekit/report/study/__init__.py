"""A study as people and programs read it."""
