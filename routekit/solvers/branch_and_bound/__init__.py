"""Branch and bound over partial plans, which grow by inserting the hardest city everywhere."""
