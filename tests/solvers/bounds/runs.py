"""Running the bounds alone."""

from unittest.mock import patch

import routekit as rk
from routekit.core import travel
from routekit.search.limits import Incumbent, Limits
from routekit.solvers.bounds.strong import prove_bounds


def without_matrix(instance):
    """The problem as it would be kept with thousands of cities."""
    with patch.object(travel, "MAX_CITIES_TABULATED", 0):
        return rk.Problem.from_instance(instance)


def proved(problem, seconds=60.0):
    incumbent = Incumbent(problem)
    prove_bounds(problem, Limits(1, 0, 0.0, None, seconds, incumbent, "bounds"))
    return incumbent
