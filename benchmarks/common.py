"""What the benchmarks share: the public data, runs of the search, means, and tables in Markdown."""

import argparse
import csv
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

import routekit as rk
from routekit.generate.layouts import random_instance

MODELS = Path(__file__).parents[1] / "models"
TEXTBOOK = f"{MODELS / 'textbook.py'}:solve"
ORTOOLS_ROUTING = f"{MODELS / 'ortools_routing.py'}:solve"


def data_root() -> Path:
    if not os.environ.get("ROUTEKIT_DATA"):
        sys.exit("set ROUTEKIT_DATA to the folder that holds data/ and bench/")
    return Path(os.environ["ROUTEKIT_DATA"])


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def search_parser(description: str | None, seeds: int = 3) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=seeds, help="runs of each instance")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    return parser


def warm_up() -> None:
    """Compile or load the kernels, so that the first timed run does not pay for it."""
    rk.solve(random_instance(20, 2, 0), time_limit=60)


def search(instance: rk.Instance, time_limit: float, seed: int, workers: int = 2) -> rk.Result:
    return rk.solve(instance, "local-search", time_limit=time_limit, seed=seed, workers=workers)


def makespan_of(result: rk.Result) -> float:
    if result.makespan is None:
        sys.exit(f"{result.method} gave no plan: {result.reason}")
    return result.makespan


def search_makespans(instance: rk.Instance, time_limit: float, seeds: int) -> list[float]:
    return [makespan_of(search(instance, time_limit, seed)) for seed in range(seeds)]


def ratio_cells(makespans: Sequence[float], reference: float) -> list[str]:
    """The mean makespan, then the mean and the worst over the reference."""
    mean = fmean(makespans)
    return [f"{mean:.1f}", f"{mean / reference:.4f}", f"{max(makespans) / reference:.4f}"]


def ratio_summary(ratios: Sequence[float]) -> str:
    return f"{fmean(ratios):.4f} on average, {max(ratios):.4f} on the worst instance"


def shifted_geometric_mean(seconds: Iterable[float], shift: float = 1.0) -> float:
    return geometric_mean(value + shift for value in seconds) - shift


def print_heading(*headings: str) -> None:
    print()
    print_row(headings)
    print_row(["---"] * len(headings))


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
