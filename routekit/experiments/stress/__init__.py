"""The search for small instances on which a method does worst."""
