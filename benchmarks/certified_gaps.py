"""The gap that `auto` certifies where no proof may be in reach, beside the first release's."""

import argparse
from statistics import fmean

import routekit as rk
from benchmarks.common import TEXTBOOK, data_root, print_heading, print_row, warm_up
from benchmarks.earlier import FIRST_RELEASE, earlier
from routekit.solvers.cpsat import MAX_CITIES

PEERS = {"cp-sat": "cp-sat", "textbook": TEXTBOOK}


def gap_cell(result: rk.Result) -> str:
    return result.status if result.gap is None else f"{result.gap:.1%}"


def peer_cell(instance: rk.Instance, method: str, time_limit: float) -> str:
    if len(instance.cities) > MAX_CITIES:
        return "too large"
    return gap_cell(rk.solve(instance, method, time_limit=time_limit))


def cells(result: rk.Result) -> list[str]:
    return [f"{result.makespan:g}", f"{result.lower_bound:g}", gap_cell(result)]


def summary(results: list[rk.Result]) -> str:
    gaps = [result.gap for result in results if result.gap is not None]
    assert len(gaps) == len(results)
    return f"{fmean(gaps):.1%} on average, {max(gaps):.1%} at worst"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--files", default="*-depart-*", help="a pattern within bench/medium")
    parser.add_argument("--peers", action="store_true", help="add cp-sat and the textbook model")
    options = parser.parse_args()
    files = data_root().glob(f"bench/medium/{options.files}")
    instances = sorted(map(rk.load_instance, files), key=lambda found: len(found.cities))
    if not instances:
        parser.error(f"no file of bench/medium matches {options.files}")
    peers, time_limit = PEERS if options.peers else {}, options.time_limit
    warm_up()
    then = [f"{heading} of {FIRST_RELEASE}" for heading in ("Plan", "Bound", "Gap")]
    print_heading("Instance", "From", "Plan", "Bound", "Gap", *then, *peers)
    ours, theirs = [], []
    with earlier(FIRST_RELEASE) as solve:
        for instance in instances:
            ours.append(rk.solve(instance, time_limit=time_limit))
            theirs.append(solve(instance, "auto", time_limit=time_limit))
            others = [peer_cell(instance, method, time_limit) for method in peers.values()]
            figures = [*cells(ours[-1]), *cells(theirs[-1]), *others]
            print_row([instance.name, ours[-1].bound_source, *figures])
    print(f"\nCertified gap: {summary(ours)}. {FIRST_RELEASE}: {summary(theirs)}.")


if __name__ == "__main__":
    main()
