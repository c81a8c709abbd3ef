"""Simulated annealing over ruin-and-recreate and segment moves. See docs/local-search.md.

The kernels here keep format 1's rules, and each salesman's own start and end. `day/` adds the other
rules of a working day, with the same links and moves under a timing and a cost of its own.
"""

from routekit.core.rules import FORMAT_2, Support

SUPPORT = Support("local search", keeps=FORMAT_2)
