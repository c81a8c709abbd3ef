"""What tuning and seeding are worth: seconds to a proof, against the textbook CP-SAT model."""

import argparse

import routekit as rk
from benchmarks.common import TEXTBOOK, print_heading, print_row, shifted_geometric_mean
from routekit.generate.layouts import random_instance

CONTENDERS = {
    "textbook": (TEXTBOOK, "none"),
    "tuned": ("cp-sat", "none"),
    "tuned and seeded": ("cp-sat", None),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    time_limit = parser.parse_args().time_limit
    runs: dict[str, list[rk.Result]] = {name: [] for name in CONTENDERS}
    print_heading("Instance", *CONTENDERS)
    for seed in range(20):
        rule = "arrive" if seed % 4 == 3 else "depart"
        instance = random_instance(12 + seed % 7, 2 + seed % 3 // 2, seed, rule)
        for name, (method, hint) in CONTENDERS.items():
            runs[name].append(rk.solve(instance, method, hint=hint, time_limit=time_limit))
        latest = [results[-1] for results in runs.values()]
        if len({row.makespan for row in latest if row.status == "optimal"}) > 1:
            raise SystemExit(f"the models disagree on {instance.name}")
        print_row([instance.name, *(f"{row.seconds:.2f} {row.status}" for row in latest)])

    means = {name: shifted_geometric_mean(r.seconds for r in rows) for name, rows in runs.items()}
    print_heading("Model", "Proved", "Seconds", "Speed against textbook")
    for name, rows in runs.items():
        proved = sum(row.status == "optimal" for row in rows)
        print_row([name, proved, f"{means[name]:.2f}", f"{means['textbook'] / means[name]:.1f}"])


if __name__ == "__main__":
    main()
