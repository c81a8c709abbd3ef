"""A study as Rich tables that fit 80 columns, and as JSON, CSV, Markdown and LaTeX."""

from typing import Any

from rich.console import Console

from routekit.experiments.statistics.summary import summarise
from routekit.report import formats
from routekit.report.formats import Cell, Table, shown
from routekit.report.study.sections import all_sections, caveats, headline
from routekit.report.study.verdict import verdict
from routekit.report.terminal import new_table, plain
from routekit.schema.study import (
    Estimate,
    MethodFigures,
    RunCounts,
    Study,
    StudyRun,
    Summary,
)

_RUN_HEADINGS = (
    *("instance", "method", "seed", "status", "makespan", "lower_bound", "seconds"),
    *("gap", "gap_is_exact", "timed_out", "reason"),
    *("cities", "salesmen", "rule", "reference_status", "reference_makespan", "reference_bound"),
    *("seeded_by", "seconds_to_best"),
)
_FIGURE_HEADINGS = (
    *("breakdown", "group", "method", "instances", "unsolved"),
    *("gap_instances", "gap_is_exact", "mean_gap", "mean_gap_low", "mean_gap_high"),
    *("median_gap", "median_gap_low", "median_gap_high", "worst_gap", "worst_instance"),
    *("optimal", "optimal_low", "optimal_high", "optimal_is_exact"),
    *("mean_seconds", "median_seconds", *RunCounts.model_fields),
    *("seeded_by", "median_seconds_to_best"),
)


def show_study(study: Study, console: Console) -> None:
    summary = summarise(study)
    console.print(plain(headline(summary)))
    for caveat in caveats(summary):
        console.print(plain(caveat, "yellow"))
    for section in all_sections(study, summary) if study.runs else ():
        console.print()
        console.print(plain(section.title, "bold"))
        drawn = new_table(*section.table.headings, numeric=section.table.numeric)
        # Narrow gutters leave long names of methods on one line.
        drawn.collapse_padding = True
        for row in section.table.rows:
            drawn.add_row(*(plain(_shortened(shown(cell), study.methods)) for cell in row))
        console.print(drawn)
        for note in section.notes:
            console.print(plain(note, "dim"))
    console.print()
    console.print(plain(verdict(summary), "bold"), soft_wrap=True)


def _shortened(text: str, methods: list[str]) -> str:
    """A plug-in's function name alone fits a column, and will do where no other row has it."""
    names = [method.rpartition(".py:")[2] for method in methods]
    name = text.rpartition(".py:")[2]
    return name if text in methods and names.count(name) == 1 else text


def study_json(study: Study) -> dict[str, Any]:
    return {**study.model_dump(mode="json"), "summary": summarise(study).model_dump(mode="json")}


def format_runs(study: Study) -> bytes:
    known: dict[str, list[Cell]] = {
        r.instance: [r.cities, r.salesmen, r.rule, r.status, r.makespan, r.lower_bound]
        for r in study.references
    }
    unknown: list[Cell] = [None] * 6
    rows = [
        [*_run(run), *known.get(run.instance, unknown), run.seeded_by, run.seconds_to_best]
        for run in study.runs
    ]
    # Programs read this file, and a BOM would become part of its first key.
    return formats.to_csv(Table(_RUN_HEADINGS, rows)).decode("utf-8-sig").encode()


def format_study(study: Study, suffix: str) -> bytes:
    """The summary as the content of a .csv, .md or .tex file."""
    summary = summarise(study)
    if suffix == ".csv":
        return formats.to_csv(_summary_table(summary))
    lead = [headline(summary), verdict(summary), *caveats(summary)]
    sections = all_sections(study, summary)
    if suffix == ".tex":
        blocks = [formats.latex_comments(*lead)]
        blocks += [
            formats.latex_comments(s.title, *s.notes) + formats.to_latex(s.table) for s in sections
        ]
    else:
        blocks = [f"{formats.escape_markdown(line)}\n" for line in lead]
        for section in sections:
            blocks += [f"## {section.title}\n", formats.to_markdown(section.table)]
            blocks += [f"{formats.escape_markdown(note)}\n" for note in section.notes]
    return "\n".join(blocks).encode()


def _summary_table(summary: Summary) -> Table:
    """For formulas: nothing is worded, so columns of their own mark the limits."""
    kinds = {
        "all": [summary.overall],
        "solved": [summary.solved] if summary.solved else [],
        "proof": summary.by_proof,
        "cities": summary.by_size,
        "salesmen": summary.by_salesmen,
    }
    rows = [
        # A spreadsheet would take 5-10 for a date.
        [kind, group.label.replace("-", " to "), *_figures(row)]
        for kind, groups in kinds.items()
        for group in groups
        for row in group.methods
    ]
    return Table(_FIGURE_HEADINGS, rows)


def _run(run: StudyRun) -> list[Cell]:
    # The seed as text, since it may have more digits than a float holds.
    return [
        *(run.instance, run.method, str(run.seed), run.status, run.makespan, run.lower_bound),
        *(round(run.seconds, 6), run.gap, _flag(run.gap_is_exact), _flag(run.timed_out)),
        run.reason,
    ]


def _figures(row: MethodFigures) -> list[Cell]:
    gaps: list[Cell] = [0, *[None] * 9]
    if own := row.gaps:
        gaps = [own.instances, _flag(own.exact), *_estimate(own.mean), *_estimate(own.median)]
        gaps += [_unbounded(own.worst), own.worst_instance]
    return [
        *(row.method, row.instances, row.unsolved),
        *gaps,
        *_estimate(row.optimal),
        *(_flag(row.optimal_is_exact), row.mean_seconds, row.median_seconds),
        *row.runs.model_dump().values(),
        *("; ".join(row.seeded_by), row.median_seconds_to_best),
    ]


def _estimate(estimate: Estimate | None) -> list[Cell]:
    if estimate is None:
        return [None] * 3
    if estimate.interval is None:
        return [_unbounded(estimate.value), None, None]
    return [_unbounded(value) for value in (estimate.value, *estimate.interval)]


def _unbounded(value: float | None) -> Cell:
    # An empty cell would drop out of an average unseen.
    return "inf" if value is None else value


def _flag(value: bool) -> str:
    return "true" if value else "false"
