"""The problem in arrays and indices, and the one timing that every plan goes through."""
