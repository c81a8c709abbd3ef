"""What the benchmarks share: the public data, means, and tables in Markdown."""

import csv
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

MODELS = Path(__file__).parents[1] / "models"
TEXTBOOK = f"{MODELS / 'textbook.py'}:solve"


def data_root() -> Path:
    if not os.environ.get("ROUTEKIT_DATA"):
        sys.exit("set ROUTEKIT_DATA to the folder that holds data/ and bench/")
    return Path(os.environ["ROUTEKIT_DATA"])


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def shifted_geometric_mean(seconds: Iterable[float], shift: float = 1.0) -> float:
    return geometric_mean(value + shift for value in seconds) - shift


def print_heading(*headings: str) -> None:
    print()
    print_row(headings)
    print_row(["---"] * len(headings))


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
