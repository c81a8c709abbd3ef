"""Running the bounds alone."""

from unittest.mock import patch

import routekit as rk
from routekit.bounds.strong import prove_bounds
from routekit.core import travel
from routekit.methods.ledger import Ledger
from routekit.methods.limits import Limits


def without_matrix(instance):
    """The problem as it would be kept with thousands of cities."""
    with patch.object(travel, "MOST_CITIES_TABULATED", 0):
        return rk.Problem.from_instance(instance)


def proved(problem, seconds=60.0):
    ledger = Ledger(problem)
    prove_bounds(problem, Limits(1, 0, 0.0, None, seconds, ledger, "bounds"))
    return ledger
