"""Min-makespan routing with precedence across routes: plans, bounds and proofs."""
