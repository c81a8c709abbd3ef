"""Running the bounds alone."""

from unittest.mock import patch

import routekit as rk
from routekit.core import travel
from routekit.search.limits import Incumbent, Limits, incumbent_of
from routekit.solvers.bounds.strong import prove_bounds


def without_matrix(instance):
    """The problem as it would be kept with thousands of cities."""
    with patch.object(travel, "MAX_CITIES_TABULATED", 0):
        return rk.Problem.from_instance(instance)


def limits_for(problem, seconds=60.0, workers=1):
    return Limits(workers, 0, 0.0, None, seconds, Incumbent(problem), "bounds")


def proved(problem, seconds=60.0):
    limits = limits_for(problem, seconds)
    prove_bounds(problem, limits)
    return incumbent_of(limits)
