"""Simulated annealing over ruin-and-recreate and segment moves. See docs/local-search.md."""
