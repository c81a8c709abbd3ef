"""The CP-SAT model and its search. This module does not import OR-Tools."""

from routekit.core.rules import FORMAT_2, Support

SUPPORT = Support("cp-sat", FORMAT_2)
# The model has a variable per road. Here it takes seconds to build and about a gigabyte to solve.
MAX_CITIES = 350
