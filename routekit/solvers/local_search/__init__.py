"""Simulated annealing over ruin-and-recreate and segment moves. See docs/local-search.md.

All of it takes the salesmen to be alike and to start and end at the depot. A route is a linked list
whose two ends are `DEPOT` (state.py), whose own times stay 0, and which is in the lists of
neighbours. Plans go in and out of `Annealer` without idle routes and in no salesman's order, and
`regroup` and the exchanges hand cities from any route to any other.
"""

from routekit.core.rules import FORMAT_1, Support

SUPPORT = Support("local search", keeps=FORMAT_1)
