"""Iterated k-opt on the giant tour, for plans in which nobody waits. See docs/local-search.md."""
