"""How large a model may grow. Asking does not import OR-Tools."""

from routekit.core.problem import Problem

# The model has a variable per road. Here it takes seconds to build and about a gigabyte to solve.
MAX_CITIES = 350


def fits(problem: Problem) -> bool:
    return problem.size <= MAX_CITIES
