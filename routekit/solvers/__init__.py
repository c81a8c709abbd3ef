"""One package per solver. None imports another, except that any may use the bounds."""
