"""What every report of a study says, and in which order."""

from collections import Counter
from dataclasses import dataclass

from routekit.experiments.statistics.inference import MIN_INSTANCES
from routekit.report.formats import Table
from routekit.report.study import tables
from routekit.report.study.tables import UNBOUNDED
from routekit.schema.study import Study
from routekit.schema.summary import Group, Summary
from routekit.wording import counted

MAX_REASONS = 5
_LONGEST_REASON = 200
_PAIRS_NOTE = "Counts are of instances. p: two-sided Wilcoxon signed-rank test."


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
        sections.insert(1, Section(title, tables.gaps(solved), (note,)))
    return sections


def group_sections(group: Group, reasons: tuple[str, ...] = ()) -> list[Section]:
    sections = []
    if any(row.gaps for row in group.methods):
        sections.append(Section("Gap to the optimum", tables.gaps(group), _gap_notes(group)))
    exact = all(row.optimal_is_exact for row in group.methods)
    notes = () if exact else ("≥: where the optimum is unproven, more plans may be optimal.",)
    sections.append(Section("Share optimal, and seconds per run", tables.optima(group), notes))
    sections.append(Section("How the runs ended", tables.endings(group), reasons))
    if group.pairs:
        sections.append(Section("Pair by pair", tables.pairs(group), (_PAIRS_NOTE,)))
    return sections


def breakdowns(summary: Summary) -> list[tuple[Section, list[Group]]]:
    kinds = (
        ("By proof", "Optimum", summary.by_proof),
        ("By size", "Cities", summary.by_size),
        ("By salesmen", "Salesmen", summary.by_salesmen),
    )
    return [
        (Section(title, tables.breakdown(heading, groups)), groups)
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
