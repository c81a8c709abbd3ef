"""Statistics of a study, with the instance as the unit. SciPy is imported on use."""

from routekit.experiments.statistics.summary import summarise

__all__ = ["summarise"]
