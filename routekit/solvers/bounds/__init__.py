"""Lower bounds on the makespan. docs/bounds.md argues why each is valid."""
