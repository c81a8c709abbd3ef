"""Lower bounds on the makespan. docs/bounds.md argues why each is valid.

One that does not cover a problem is passed over, and rules nothing out for anybody else.
"""

from functools import partial

from routekit.core.rules import BASES, FORMAT_1, WORKING_DAY, Support

# The other rules of a working day reach a bound through heads, tails and usable roads, if at all.
_bound = partial(Support, keeps=FORMAT_1 | {BASES}, relaxes=frozenset(WORKING_DAY) - {BASES})

HEADS_AND_TAILS = _bound("heads and tails")
CHEAPEST_LEGS = _bound("cheapest legs")
ALL_CITIES = _bound("spanning trees")
FAR_CITIES = _bound("far cities")
PRICED_TIMES = _bound("priced times")
USABLE_ARCS = _bound("usable arcs")
REDUCED_COSTS = _bound("reduced costs")
