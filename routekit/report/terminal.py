"""Results as Rich tables that fit 80 columns. Users' text is never read as markup."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from routekit.report import verdict as words
from routekit.report.day import Day
from routekit.report.formats import shown
from routekit.report.replanning import changes_sentence, changes_table, kept_lines
from routekit.report.stops import stop_table
from routekit.report.tables import standings
from routekit.report.units import Units, stated_units
from routekit.schema.instance import Instance
from routekit.schema.plan import Kept, PlanCheck
from routekit.schema.result import Comparison, Result
from routekit.streams import as_shown
from routekit.wording import printable

MAX_VIOLATIONS_LISTED = MAX_CHANGES_LISTED = 40
# A timetable with more columns fits a narrower terminal only without gutters.
_ROOMY_COLUMNS, _ROOMY_WIDTH = 6, 100
_STATUS_STYLE = {"optimal": "green", "failed": "red", "infeasible": "red", "no-plan": "yellow"}


def plain(text: str, style: str = "") -> Text:
    return Text(as_shown(printable(text)), style)


def new_table(*headings: str, numeric: Sequence[str] = ()) -> Table:
    columns = [
        Column(heading, justify="right", no_wrap=True)
        if heading in numeric
        else Column(heading, overflow="fold")
        for heading in headings
    ]
    return Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)


def show_heading(instance: Instance, console: Console) -> None:
    console.print(plain(instance.name, "bold") + plain(f": {words.describe(instance)}"), end="\n\n")


def comparison_table(comparison: Comparison, console: Console, units: Units | None = None) -> Table:
    """As roomy as the terminal allows without breaking a name."""
    unlimited = console.options.update(max_width=10 * console.width)
    for gutter, brief in ((3, False), (2, False), (2, True), (1, False), (1, True)):
        table = _comparison_table(comparison, brief, units or stated_units(comparison))
        table.padding = (0, int(gutter > 2), 0, int(gutter > 1))
        if console.measure(table, options=unlimited).maximum <= console.width:
            break
    return table


def _comparison_table(comparison: Comparison, brief: bool, units: Units) -> Table:
    rows = standings(comparison, units)
    table = new_table(*rows.headings, numeric=rows.numeric)
    for row, cells in zip(comparison.results, rows.rows, strict=True):
        texts = {key: plain(shown(cell)) for key, cell in zip(rows.headings, cells, strict=True)}
        if brief:
            texts["Status"] = Text(words.status_text(row).replace(" ", "\n"))
        texts["Status"].style = _STATUS_STYLE.get(row.status, "")
        if brief and row.method.endswith(f"@{row.seeded_by}"):
            texts["Seeded by"] = plain("its hint")
        table.add_row(*texts.values(), style="bold" if row.method == comparison.best else "")
    if brief and not any(row.seeded_by for row in comparison.results):
        table.columns.pop()
    if brief and units.clock:
        del table.columns[rows.headings.index("To best")]
    return table


def show_comparison(comparison: Comparison, console: Console, units: Units | None = None) -> None:
    console.print(comparison_table(comparison, console, units), "")
    for remark in words.remarks(comparison):
        console.print(plain(remark))
    if lines := words.conflict_lines(comparison):
        console.print("These rules cannot all hold:" if lines[1:] else "This rule cannot hold:")
        for line in lines:
            console.print(plain(f"  {line}"), soft_wrap=True)
    console.print(plain(words.verdict(comparison, units), "bold"), soft_wrap=True)


def show_check(instance: Instance, check: PlanCheck, console: Console) -> None:
    if check.makespan is None or check.total_travel is None:
        console.print(plain("Invalid plan:", "bold red"))
        for violation in check.violations[:MAX_VIOLATIONS_LISTED]:
            console.print(plain(f"  {violation}"))
        if (more := len(check.violations) - MAX_VIOLATIONS_LISTED) > 0:
            console.print(f"  and {more:,} more; --json lists them all")
        return
    day = Day(instance)
    _show_timetables(day, check, console)
    show_routes(instance, check, False, console)
    if check.critical_chain:
        console.print(plain(f"Critical chain: {words.path_text(day.chain(check))}"))
    if origin := day.chain_origin(check):
        console.print(plain(origin))
    console.print(plain(words.validity(check, day.units), "bold"))


def show_routes(instance: Instance, check: PlanCheck, proven: bool, console: Console) -> None:
    day = Day(instance)
    end, load = day.units.end.capitalize(), ["Load"] if day.has_loads else []
    numeric = (end, *load, *([] if day.has_names else ["Salesman"]))
    table = new_table("Salesman", end, *load, "Route", numeric=numeric)
    for tour in (tour for tour in check.timetable if tour.stops):
        cells = (
            day.names[tour.salesman - 1],
            day.units.moment(tour.home),
            *(words.load_text(tour) for _ in load),
            words.path_text(words.route_ids(instance, tour)),
        )
        table.add_row(*map(plain, cells))
    if table.rows:
        console.print(table)
    for sentence in day.idleness(check, proven):
        console.print(plain(sentence))
    console.print()


def show_kept(kept: Kept, console: Console) -> None:
    lead, *salesmen = kept_lines(kept)
    for line in (lead, *(f"  {line}" for line in salesmen), ""):
        console.print(plain(line))


def show_changes(result: Result, console: Console) -> None:
    if result.changes is None:
        return
    changes = changes_table(result.changes, result.clock)
    table = new_table(*changes.headings)
    for row in changes.rows[:MAX_CHANGES_LISTED]:
        table.add_row(*(plain(shown(cell)) for cell in row))
    if changes.rows:
        console.print(table)
    if (more := len(changes.rows) - MAX_CHANGES_LISTED) > 0:
        console.print(f"and {more:,} more; --json lists them all")
    console.print(plain(changes_sentence(result.changes, result)), end="\n\n")


def _show_timetables(day: Day, check: PlanCheck, console: Console) -> None:
    waits = day.waits(check)
    for tour in (tour for tour in check.timetable if tour.stops):
        stops = stop_table(day, tour, waits)
        if limits := day.limits(tour):
            console.print(plain(day.title(tour.salesman), "bold") + plain(f": {', '.join(limits)}"))
        first = plain("Stop" if limits else day.title(tour.salesman))
        table = new_table(*stops.headings, numeric=stops.numeric)
        table.columns[0].header = first
        if len(stops.headings) > _ROOMY_COLUMNS:
            table.padding = (0, 0, 0, 0 if console.width < _ROOMY_WIDTH else 1)
        for row in stops.rows:
            table.add_row(*(plain(shown(cell)) for cell in row))
        console.print(table, "")
