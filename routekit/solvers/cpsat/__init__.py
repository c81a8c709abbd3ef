"""The CP-SAT model of the problem, and the search that proves an optimum or a bound with it."""
