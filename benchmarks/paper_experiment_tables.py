"""The tables of docs/paper-experiment.md, in its order."""

from collections.abc import Sequence

import numpy as np

import routekit as rk
from benchmarks.common import makespan_of, print_heading, print_row
from benchmarks.paper_experiment_runs import (
    ALGORITHMS,
    LOOK_AHEADS,
    NEAREST,
    PAPER_ESTIMATE,
    PAPER_MAKESPANS,
    Sample,
    in_the_paper,
    mean_with_interval,
)
from routekit.solvers.construction.lookahead import MAX_WIDTH, beam
from routekit.solvers.construction.policy import RULE_POLICIES

GAP = "Mean gap, % (95% interval)"
DIFFERENCE = "Less nearest neighbour's, points"
HINTS = ("none", "algorithm-1", "local-search")


def against_nearest_neighbour(sample: Sample, methods: Sequence[str] = ALGORITHMS) -> None:
    print_heading("Method", GAP, "Worst", "Wins / ties / losses", DIFFERENCE)
    for method in (NEAREST, *methods):
        gaps = sample.gaps(method)
        more = gaps - sample.gaps(NEAREST)
        record = f"{(more < 0).sum()} / {(more == 0).sum()} / {(more > 0).sum()}"
        paired = ["", ""] if method == NEAREST else [record, mean_with_interval(more, "+")]
        print_row([f"`{method}`", mean_with_interval(gaps), f"{gaps.max():.1f}", *paired])


def the_papers_figures(sample: Sample) -> None:
    print_heading("Method", "The paper", "Least", "Median", "Most", "Layouts at or below the paper")
    for method in (*ALGORITHMS, NEAREST):
        makespans, paper = sample.makespans(method), in_the_paper(method)
        spread = [f"{value:.0f}" for value in np.percentile(makespans, [0, 50, 100])]
        print_row([f"`{method}`", paper, *spread, f"{np.mean(makespans <= (paper or 0)):.1%}"])


def the_papers_margins(sample: Sample) -> None:
    print_heading("Method", "The paper's lead over nearest neighbour", "Layouts with such a lead")
    for method in ALGORITHMS:
        ratio = (in_the_paper(method) or 0) / PAPER_MAKESPANS[NEAREST]
        count = (sample.makespans(method) <= ratio * sample.makespans(NEAREST)).sum()
        print_row([f"`{method}`", f"{1 - ratio:.1%}", f"{count} of {len(sample.instances)}"])


def the_estimate(sample: Sample) -> None:
    above = f"Mean above {PAPER_ESTIMATE}, %"
    print_heading("Least optimum", "Median", "Most", above, f"Optima below {PAPER_ESTIMATE}")
    spread = [f"{value:.0f}" for value in np.percentile(sample.optima, [0, 50, 100])]
    excess = mean_with_interval(100 * (sample.optima / PAPER_ESTIMATE - 1))
    print_row([*spread, excess, (sample.optima < PAPER_ESTIMATE).sum()])


def priority_rules(choosing: Sample, reported: Sample) -> None:
    """Both the rows' order and each rule's number of goals come from the choosing layouts."""
    rules = {"eq. 19": None} | {f"`{name}`": p.priority for name, p in RULE_POLICIES.items()}

    def score(policy: rk.Policy) -> float:
        return float(choosing.gaps(policy).mean())

    chosen = {
        name: min(rk.Policy(rule, "free"), rk.Policy(rule, "salesmen"), key=score)
        for name, rule in rules.items()
    }
    print_heading(
        "Rule", "Goals", "Gap when choosing, %", GAP, DIFFERENCE, "Gap with `free` goals, %"
    )
    for name, policy in sorted(chosen.items(), key=lambda item: score(item[1])):
        gaps = reported.gaps(policy)
        more = mean_with_interval(gaps - reported.gaps(NEAREST), "+")
        cells = [f"{score(policy):.1f}", mean_with_interval(gaps), more]
        free = reported.gaps(rk.Policy(policy.priority)).mean()
        print_row([name, f"`{policy.goals}`", *cells, f"{free:.1f}"])


def beam_widths(choosing: Sample) -> None:
    print_heading("Beam width", "Gap when choosing, % (95% interval)")
    for width in (5, 20, MAX_WIDTH):

        def search(problem: rk.Problem, limits: rk.Limits, *, width: int = width) -> None:
            for routes in beam(problem, limits.should_stop, width):
                limits.report(routes)

        print_row([width, mean_with_interval(choosing.gaps(search))])


def seconds(sample: Sample) -> None:
    print_heading("Method", "Mean seconds", "Most")
    for method in (NEAREST, *LOOK_AHEADS):
        times = [result.seconds for result in sample.results(method)]
        print_row([f"`{method}`", f"{np.mean(times):.3f}", f"{max(times):.3f}"])


def seeding(sample: Sample, count: int, limit: float, workers: int) -> None:
    print_heading(
        "Hint", "Plans", "Optimal plans", "Proofs", "Plan above optimum, %", "Bound below it, %"
    )
    instances, optima = sample.instances[:count], sample.optima[:count]
    for hint in HINTS:
        runs = [
            rk.solve(i, "cp-sat", hint=hint, time_limit=limit, workers=workers) for i in instances
        ]
        planned = np.array([run.routes is not None for run in runs])
        makespans = np.array([makespan_of(run) for run in runs if run.routes is not None])
        above = 100 * (makespans / optima[planned] - 1)
        below = 100 * (1 - np.array([run.lower_bound or 0 for run in runs]) / optima)
        proofs = sum(run.status == "optimal" for run in runs)
        counts = [f"{planned.sum()} of {len(runs)}", (above == 0).sum(), proofs]
        plans = mean_with_interval(above) if planned.any() else "-"
        print_row([f"`{hint}`", *counts, plans, mean_with_interval(below)])
