"""What combines the solvers: the methods by name, seeding, `auto` and users' own methods."""
