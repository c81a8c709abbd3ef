"""TSPLIB's .tsp, .atsp and .sop files."""

from routekit.files.tsplib.reader import parse_document
from routekit.files.tsplib.writer import format_instance

__all__ = ["format_instance", "parse_document"]
