"""Statistics of a study, with the instance as the unit. SciPy is imported on use."""
