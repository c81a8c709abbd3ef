"""What every picture of a plan shares, whatever draws it."""
