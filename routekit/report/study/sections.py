"""What every report of a study says, and in which order.

Limits are marked, and rounded so as to claim no more.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import floor

from routekit.experiments.statistics.inference import MIN_INSTANCES
from routekit.report.formats import Cell, Table
from routekit.report.verdict import gap_text
from routekit.schema.study import Estimate, Group, MethodFigures, Pair, Study, Summary
from routekit.wording import counted

MAX_REASONS = 5
_LONGEST_REASON = 200
_PAIRS_NOTE = "Counts are of instances. p: two-sided Wilcoxon signed-rank test."
INTERVAL = "95% CI"
_ENDINGS = {
    "plans": "Plan",
    "infeasible": "Infeasible",
    "no_plan": "No plan",
    "failed": "Failed",
    "skipped": "Skipped",
    "missing": "Not run",
    "timed_out": "Timed out",
}
UNBOUNDED = "no plan"


@dataclass(frozen=True)
class Section:
    title: str
    table: Table
    notes: tuple[str, ...] = ()


def headline(summary: Summary) -> str:
    whole = summary.overall
    infeasible = f", {summary.infeasible:,} infeasible" if summary.infeasible else ""
    return (
        f"{counted(whole.instances, 'instance')} ({summary.proven:,} with a proven optimum"
        f"{infeasible}), {counted(len(whole.methods), 'method')}, {counted(summary.seeds, 'seed')}"
    )


def caveats(summary: Summary) -> list[str]:
    """What a reader must know before the figures."""
    said = []
    if missing := sum(row.runs.missing for row in summary.overall.methods):
        said.append(
            f"Unfinished: {counted(missing, 'run')} missing. Each method's figures cover the "
            "instances that it was run on, so compare methods by their pairs."
        )
    if summary.infeasible:
        said.append("Infeasible instances enter only the counts of runs.")
    if count := summary.without_bound:
        said.append(f"Gaps leave out {counted(count, 'instance')} without a positive bound.")
    return said


def main_sections(study: Study, summary: Summary) -> list[Section]:
    sections = group_sections(summary.overall, _reasons(study))
    if solved := summary.solved:
        title = f"Gap on the {counted(solved.instances, 'instance')} solved by all"
        note = "This flatters a method that fails where it would do badly."
        sections.insert(1, Section(title, _gap_table(solved), (note,)))
    if any(row.gaps for row in summary.overall.methods):
        sections.insert(2 if solved else 1, _worst_instances(summary.overall))
    return sections


def group_sections(group: Group, reasons: tuple[str, ...] = ()) -> list[Section]:
    sections = []
    if any(row.gaps for row in group.methods):
        sections.append(Section("Gap to the optimum", _gap_table(group), _gap_notes(group)))
    exact = all(row.optimal_is_exact for row in group.methods)
    notes = () if exact else ("≥: where the optimum is unproven, more plans may be optimal.",)
    sections.append(Section("How often optimal, and how fast", _optima(group), notes))
    if any(row.seeded_by or "@" in row.method for row in group.methods):
        sections.append(Section("Seeds, and seconds to the best plan", _seeding(group)))
    sections.append(Section("How the runs ended", _endings(group), reasons))
    if group.pairs:
        sections.append(Section("Which method beats which", _pairs(group), (_PAIRS_NOTE,)))
    return sections


def breakdowns(summary: Summary) -> list[tuple[Section, list[Group]]]:
    kinds = (
        ("With and without a proven optimum", "Optimum", summary.by_proof),
        ("By number of cities", "Cities", summary.by_size),
        ("By number of salesmen", "Salesmen", summary.by_salesmen),
    )
    return [
        (Section(title, _breakdown(heading, groups)), groups)
        for title, heading, groups in kinds
        if groups
    ]


def all_sections(study: Study, summary: Summary) -> list[Section]:
    return [*main_sections(study, summary), *(section for section, _ in breakdowns(summary))]


def _gap_notes(group: Group) -> tuple[str, ...]:
    gaps = [row.gaps for row in group.methods if row.gaps]
    notes = []
    if not all(own.exact for own in gaps):
        notes.append("≤: an upper limit, as is its interval, since some optimum is unproven.")
    if any(own.worst is None for own in gaps):
        notes.append(f'"{UNBOUNDED}": a run without a plan counts as an unbounded gap.')
    if any(own.instances < MIN_INSTANCES for own in gaps):
        notes.append(f"An interval needs {MIN_INSTANCES} instances.")
    return tuple(notes)


def _reasons(study: Study) -> tuple[str, ...]:
    counts = Counter(
        (run.method, run.reason[:_LONGEST_REASON])
        for run in study.runs
        if run.reason and run.makespan is None and run.status != "infeasible"
    )
    lines = [
        f"{counted(count, 'run')} of {method}: {reason}"
        for (method, reason), count in counts.most_common(MAX_REASONS)
    ]
    if (more := len(counts) - MAX_REASONS) > 0:
        lines.append(f"The table of runs gives {counted(more, 'more reason')}.")
    if any(run.timed_out for run in study.runs):
        lines.append("A run that timed out is also counted under how it ended.")
    return tuple(lines)


def _gap_table(group: Group) -> Table:
    headings = ("Method", "Mean", INTERVAL, "Median", INTERVAL, "Worst")
    return _table(headings, [[row.method, *_gaps(row)] for row in group.methods])


def _worst_instances(group: Group) -> Section:
    rows = [
        [row.method, row.gaps.worst_instance if row.gaps.worst != 0 else "(none)", _gaps(row)[-1]]
        for row in group.methods
        if row.gaps
    ]
    table = _table(("Method", "Instance", "Gap"), rows, names=2)
    return Section("Where each method does worst", table)


def _optima(group: Group) -> Table:
    rows: list[list[Cell]] = [
        [
            row.method,
            row.instances,
            *_optimal_and_interval(row),
            *map(_seconds, (row.mean_seconds, row.median_seconds)),
        ]
        for row in group.methods
    ]
    return _table(("Method", "Instances", "Optimal", INTERVAL, "Mean s", "Median s"), rows)


def _seeding(group: Group) -> Table:
    rows: list[list[Cell]] = [
        [row.method, ", ".join(row.seeded_by), _seconds(row.median_seconds_to_best)]
        for row in group.methods
    ]
    return _table(("Method", "Seeded by", "Median s to best"), rows, names=2)


def _endings(group: Group) -> Table:
    """Only the columns that hold something."""
    counts = {row.method: row.runs.model_dump() for row in group.methods}
    kept = [key for key in _ENDINGS if key == "plans" or any(own[key] for own in counts.values())]
    rows = [[method, *(own[key] for key in kept)] for method, own in counts.items()]
    return _table(("Method", *(_ENDINGS[key] for key in kept)), rows)


def _pairs(group: Group) -> Table:
    headings = ("Method", "Against", "Wins", "Ties", "Losses", "p (Holm)")
    return _table(headings, [_winner_first(pair) for pair in group.pairs], names=2)


def _breakdown(heading: str, groups: Sequence[Group]) -> Table:
    rows: list[list[Cell]] = [
        [
            "" if place else group.label,
            row.method,
            row.instances,
            *_gaps(row)[:2],
            _optimal_and_interval(row)[0],
        ]
        for group in groups
        for place, row in enumerate(group.methods)
    ]
    return _table((heading, "Method", "n", "Mean gap", INTERVAL, "Optimal"), rows, names=2)


def _gaps(row: MethodFigures) -> list[str]:
    if row.gaps is None:
        return [""] * 5
    mean, median, worst = (
        UNBOUNDED if value is None else gap_text(value, row.gaps.exact)
        for value in (row.gaps.mean.value, row.gaps.median.value, row.gaps.worst)
    )
    return [mean, _interval(row.gaps.mean, 1), median, _interval(row.gaps.median, 1), worst]


def _winner_first(pair: Pair) -> list[Cell]:
    p_value = _p_value(pair.p_holm)
    if pair.losses > pair.wins:
        return [pair.second, pair.first, pair.losses, pair.ties, pair.wins, p_value]
    return [pair.first, pair.second, pair.wins, pair.ties, pair.losses, p_value]


def _table(headings: Sequence[str], rows: Sequence[Sequence[Cell]], names: int = 1) -> Table:
    return Table(headings, rows, numeric=headings[names:])


def _optimal_and_interval(row: MethodFigures) -> list[str]:
    if row.optimal is None or row.optimal.value is None:
        return ["", ""]
    share = row.optimal.value
    if row.optimal_is_exact or share == 1:
        text = f"{min(share, 0.999) if share < 1 else 1:.1%}"
    else:
        text = f"≥ {floor(share * 1000 + 1e-9) / 10:.1f}%"
    return [text, _interval(row.optimal, 0)]


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def _p_value(value: float | None) -> str:
    return "" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


def _interval(estimate: Estimate, digits: int) -> str:
    if estimate.value is None or estimate.interval is None:
        return ""
    ends = ("inf" if end is None else f"{100 * end:.{digits}f}" for end in estimate.interval)
    return f"[{', '.join(ends)}]"
