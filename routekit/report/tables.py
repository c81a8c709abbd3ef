"""A comparison as a table with a row per method."""

from routekit.report import formats
from routekit.report import verdict as words
from routekit.report.formats import Cell, Table
from routekit.report.units import Units, stated_units
from routekit.schema.result import Comparison, Result


def format_comparison(comparison: Comparison, suffix: str, units: Units | None = None) -> bytes:
    """The content of a .csv, .md or .tex file."""
    units = units or stated_units(comparison)
    if suffix == ".csv":
        return formats.to_csv(_figures(comparison, units))
    table, verdict = standings(comparison, units), words.verdict(comparison, units)
    remarks = words.remarks(comparison)
    if suffix == ".tex":
        return (formats.latex_comments(verdict, *remarks) + formats.to_latex(table)).encode()
    # A remark begins with a method's name, which must not open a heading or a list.
    notes = "".join(f"\nNote on {formats.escape_markdown(remark)}\n" for remark in remarks)
    return f"{formats.to_markdown(table)}\n{formats.escape_markdown(verdict)}\n{notes}".encode()


def standings(comparison: Comparison, units: Units) -> Table:
    """For people: rounded, and worded as on the terminal."""
    proven = words.is_proven(comparison)
    by = [units.end_heading] if units.clock else []
    return Table(
        headings=("Method", "Makespan", *by, "Gap", "Status", "Seconds", "To best", "Seeded by"),
        rows=[
            [
                row.method,
                None if row.makespan is None else units.length(row.makespan),
                *_time_of_day(row, units),
                words.gap_text(row.gap, proven),
                words.status_text(row),
                f"{row.seconds:.2f}",
                None if row.seconds_to_best is None else f"{row.seconds_to_best:.2f}",
                row.seeded_by,
            ]
            for row in comparison.results
        ],
        numeric=("Makespan", *by, "Gap", "Seconds", "To best"),
    )


def _time_of_day(row: Result, units: Units) -> list[Cell]:
    """One cell, or none without a clock."""
    if not units.clock:
        return []
    return [None if row.makespan is None else units.moment(row.makespan)]


def _figures(comparison: Comparison, units: Units) -> Table:
    """For formulas: the gap is a number, so a column of its own tells what it proves."""
    kind = "exact" if words.is_proven(comparison) else "at most"
    return Table(
        headings=(
            "Method",
            *map(units.heading, ("Makespan", "Total travel", "Best bound")),
            *("Gap", "Gap is"),
            *("Status", "Seconds", "Seeded by", "Remarks", "Seconds to best", "Problem"),
            *([units.end_heading] if units.clock else []),
        ),
        rows=[
            [
                row.method,
                row.makespan,
                row.total_travel,
                comparison.lower_bound,
                row.gap,
                None if row.gap is None else kind,
                row.status,
                round(row.seconds, 3),
                row.seeded_by,
                "; ".join(filter(None, (row.reason, *row.notes))),
                None if row.seconds_to_best is None else round(row.seconds_to_best, 3),
                "narrower" if row.narrower else "as given",
                *_time_of_day(row, units),
            ]
            for row in comparison.results
        ],
    )
