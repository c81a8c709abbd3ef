"""The exact search over the states of the paper's process. docs/search-over-states.md argues it."""
