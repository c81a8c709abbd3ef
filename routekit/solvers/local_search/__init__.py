"""Simulated annealing over ruin-and-recreate and segment moves. See docs/local-search.md."""

from routekit.core.rules import FORMAT_1, Support

SUPPORT = Support("local search", keeps=FORMAT_1)
