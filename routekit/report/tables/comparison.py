"""A comparison as a table, with a row per method."""

from routekit.report import verdict as words
from routekit.report.tables import latex, markdown
from routekit.report.tables.delimited import to_csv
from routekit.report.tables.table import Table, shown
from routekit.schema.result import Comparison


def format_comparison(comparison: Comparison, suffix: str) -> bytes:
    """The content of a .csv, .md or .tex file."""
    if suffix == ".csv":
        return to_csv(_figures(comparison))
    table, verdict = standings(comparison), words.verdict(comparison)
    remarks = words.remarks(comparison)
    if suffix == ".tex":
        # Comments, since a paper words its own caption.
        comments = "".join(f"% {shown(line)}\n" for line in (verdict, *remarks))
        return (comments + latex.to_latex(table)).encode()
    # A remark begins with a method's name, which must not open a heading or a list.
    notes = "".join(f"\nNote on {markdown.escape(remark)}\n" for remark in remarks)
    return f"{markdown.to_markdown(table)}\n{markdown.escape(verdict)}\n{notes}".encode()


def standings(comparison: Comparison) -> Table:
    """For people: rounded, and worded as on the terminal."""
    proven = words.is_proven(comparison)
    return Table(
        headings=("Method", "Makespan", "Gap", "Status", "Seconds", "Seeded by"),
        rows=[
            [
                row.method,
                row.makespan,
                words.gap_text(row.gap, proven),
                row.status,
                f"{row.seconds:.2f}",
                row.seeded_by,
            ]
            for row in comparison.results
        ],
        numeric=("Makespan", "Gap", "Seconds"),
    )


def _figures(comparison: Comparison) -> Table:
    """For formulas: the gap is a number, so a column of its own tells what it proves."""
    kind = "exact" if words.is_proven(comparison) else "at most"
    return Table(
        headings=(
            *("Method", "Makespan", "Total travel", "Best bound", "Gap", "Gap is"),
            *("Status", "Seconds", "Seeded by", "Remarks"),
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
            ]
            for row in comparison.results
        ],
    )
