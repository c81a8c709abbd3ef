"""Plans and comparisons on matplotlib axes."""
