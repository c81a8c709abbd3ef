"""The makespans of every layout, with the paper's figures among them."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper_experiment_runs import (
    ALGORITHMS,
    LOOK_AHEADS,
    NEAREST,
    PAPER_ESTIMATE,
    Sample,
    in_the_paper,
)
from routekit.report.plots.style import NORMAL, SMALL, tidy

OURS, PAPERS = "#0072b2", "#d55e00"


def draw(sample: Sample, file: Path) -> None:
    rows = {"optimum": sample.optima}
    rows |= {name: sample.makespans(name) for name in (*LOOK_AHEADS[::-1], NEAREST, *ALGORITHMS)}
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    ax = figure.subplots()
    offsets = np.linspace(-0.2, 0.2, len(sample.instances))
    for place, (name, makespans) in enumerate(rows.items()):
        dots = ax.scatter(makespans, place + offsets, s=7, color=OURS, alpha=0.35, linewidths=0)
        median = ax.vlines(np.median(makespans), place - 0.28, place + 0.28, color="black")
        if paper := PAPER_ESTIMATE if name == "optimum" else in_the_paper(name):
            mark = ax.scatter(paper, place, marker="D", color=PAPERS, edgecolors="white", zorder=3)
            ax.text(paper, place - 0.26, str(paper), color=PAPERS, ha="center", fontsize=SMALL)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set_ylim(len(rows) - 0.5, -0.7)
    ax.set_title(f"bayg29, two salesmen, {len(offsets)} company layouts", fontsize=NORMAL + 1)
    keys = ["one layout", "median", "the paper's figure"]
    ax.legend([dots, median, mark], keys, fontsize=NORMAL, frameon=False, loc="upper right")
    tidy(ax, "Makespan")
    figure.savefig(file, dpi=130)
