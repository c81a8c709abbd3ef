"""TSPLIB's .tsp, .atsp and .sop files."""

from routekit.io.tsplib.reader import parse_document
from routekit.io.tsplib.writer import format_instance

__all__ = ["format_instance", "parse_document"]
