"""Seconds to a proof: `auto` beside the tuned and the textbook CP-SAT model."""

import argparse
from pathlib import Path
from statistics import geometric_mean, median

from matplotlib.figure import Figure

import routekit as rk
from benchmarks.common import TEXTBOOK, data_root, print_heading, print_row, warm_up
from routekit.generate.layouts import random_instance

PEERS = {"cp-sat": "cp-sat", "textbook": TEXTBOOK}
SMALL_SIZES = ((20, 3), (20, 4), (25, 3), (35, 2))
BAYG29_DEPOTS = (22, 26, 29)
FRESH = 1_000

Runs = dict[str, rk.Result]


def paper_size() -> list[rk.Instance]:
    root = data_root()
    bare = [
        rk.load_instance(root / "data/tsplib/bayg29.tsp", salesmen=2, depot=depot)
        for depot in BAYG29_DEPOTS
    ]
    given = [rk.load_instance(path) for path in sorted(root.glob("bench/paper/*.json"))]
    return given + [rk.lay_companies(bare[seed % 3], FRESH + seed) for seed in range(20)]


def small() -> list[rk.Instance]:
    given = [rk.load_instance(path) for path in sorted(data_root().glob("bench/small/*.json"))]
    return given + [random_instance(*size, FRESH + n) for size in SMALL_SIZES for n in range(5)]


def within_textbook_reach() -> list[rk.Instance]:
    return [random_instance(15 + seed % 4, 2 + seed % 3 // 2, FRESH + seed) for seed in range(16)]


def run(instance: rk.Instance, time_limit: float, with_peers: bool) -> Runs:
    methods = {"auto": "auto", **(PEERS if with_peers else {})}
    runs = {name: rk.solve(instance, spec, time_limit=time_limit) for name, spec in methods.items()}
    if len({row.makespan for row in runs.values() if row.status == "optimal"}) > 1:
        raise SystemExit(f"the engines disagree on {instance.name}")
    return runs


def proof_seconds(runs: list[Runs], method: str) -> list[float]:
    rows = (row[method] for row in runs if method in row)
    return sorted(row.seconds for row in rows if row.status == "optimal")


def summarise(title: str, runs: list[Runs], time_limit: float) -> None:
    for method in ("auto", *PEERS):
        seconds = proof_seconds(runs, method)
        times = [f"{median(seconds):.2f}", f"{max(seconds):.2f}"] if seconds else ["", ""]
        proved = f"{len(seconds)} of {sum(method in row for row in runs)}"
        print_row([title, f"{time_limit:g}", method, proved, *times])


def plot(runs: list[Runs], time_limit: float, path: Path) -> None:
    shared = [row for row in runs if len(row) > 1]
    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.subplots()
    for method, style in zip(("auto", *PEERS), ("-", "--", ":"), strict=True):
        seconds = [value for value in proof_seconds(shared, method) if value <= time_limit]
        counts = [*range(len(seconds) + 1), len(seconds)]
        axes.step([0.01, *seconds, time_limit], counts, style, where="post", label=method)
    axes.set(xscale="log", xlim=(0.01, time_limit), xlabel="Seconds")
    axes.set(ylabel=f"Instances proved, of {len(shared)}")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers-every", type=int, default=1, help="run the peers on every n-th")
    parser.add_argument("--plot", type=Path, default=Path("proofs.png"))
    options = parser.parse_args()
    warm_up()
    print_heading("Instances", "Limit", "Method", "Proved", "Median seconds", "Slowest")
    everything = []
    for title, instances, limit, every in (
        ("bayg29, 2 salesmen", paper_size(), 10, options.peers_every),
        ("20/3, 20/4, 25/3, 35/2", small(), 10, options.peers_every),
        ("15 to 18 cities", within_textbook_reach(), 60, 1),
    ):
        runs = [run(instance, limit, n % every == 0) for n, instance in enumerate(instances)]
        summarise(title, runs, limit)
        everything += runs
    plot(everything, 10, options.plot)
    ratios = [
        row["textbook"].seconds / row["auto"].seconds
        for row in everything
        if "textbook" in row and row["textbook"].status == "optimal" and row["textbook"].seconds > 2
    ]
    print(
        f"\nOn the {len(ratios)} that take the textbook model over 2 s to prove, auto is", end=" "
    )
    print(f"{geometric_mean(ratios):.0f} times as fast (geometric mean).")


if __name__ == "__main__":
    main()
