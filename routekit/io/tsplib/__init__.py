"""TSPLIB's .tsp, .atsp and .sop files."""
