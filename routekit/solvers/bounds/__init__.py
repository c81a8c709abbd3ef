"""Lower bounds on the makespan. docs/bounds.md argues why each is valid.

One that does not cover a problem is passed over, and rules nothing out for anybody else.
"""

from routekit.core.rules import FORMAT_1, Support

HEADS_AND_TAILS = Support("heads and tails", FORMAT_1)
CHEAPEST_LEGS = Support("cheapest legs", FORMAT_1)
ALL_CITIES = Support("spanning trees", FORMAT_1)
FAR_CITIES = Support("far cities", FORMAT_1)
USABLE_ARCS = Support("usable arcs", FORMAT_1)
REDUCED_COSTS = Support("reduced costs", FORMAT_1)
