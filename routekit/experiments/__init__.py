"""Many runs: studies, their statistics, and the search for worst cases."""
