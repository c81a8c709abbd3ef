"""Results as Rich tables that fit 80 columns. Users' text is never read as markup."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from routekit.report import verdict as words
from routekit.report.formats import shown
from routekit.report.tables import standings
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.schema.result import Comparison
from routekit.streams import as_shown
from routekit.wording import number, printable

MAX_VIOLATIONS_LISTED = 40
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


def comparison_table(comparison: Comparison, console: Console) -> Table:
    """As roomy as the terminal allows without breaking a name."""
    unlimited = console.options.update(max_width=10 * console.width)
    for gutter, brief in ((3, False), (2, False), (2, True), (1, False), (1, True)):
        table = _comparison_table(comparison, brief)
        table.padding = (0, int(gutter > 2), 0, int(gutter > 1))
        if console.measure(table, options=unlimited).maximum <= console.width:
            break
    return table


def _comparison_table(comparison: Comparison, brief: bool) -> Table:
    rows = standings(comparison)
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
    return table


def show_comparison(comparison: Comparison, console: Console) -> None:
    console.print(comparison_table(comparison, console), "")
    for remark in words.remarks(comparison):
        console.print(plain(remark))
    console.print(plain(words.verdict(comparison), "bold"), soft_wrap=True)


def show_check(instance: Instance, check: PlanCheck, console: Console) -> None:
    if check.makespan is None or check.total_travel is None:
        console.print(plain("Invalid plan:", "bold red"))
        for violation in check.violations[:MAX_VIOLATIONS_LISTED]:
            console.print(plain(f"  {violation}"))
        if (more := len(check.violations) - MAX_VIOLATIONS_LISTED) > 0:
            console.print(f"  and {more:,} more; --json lists them all")
        return
    for tour in check.timetable:
        if tour.stops:
            console.print(_timetable(instance, tour), "")
    show_routes(instance, check, False, console)
    if check.critical_chain:
        console.print(plain(f"Critical chain: {words.path_text(check.critical_chain)}"))
    console.print(plain(words.validity(check), "bold"))


def show_routes(instance: Instance, check: PlanCheck, proven: bool, console: Console) -> None:
    end = "Done" if instance.open_routes else "Home"
    table = new_table("Salesman", end, "Route", numeric=("Salesman", end))
    busy = [tour for tour in check.timetable if tour.stops]
    for tour in busy:
        route = words.route_ids(instance, tour)
        table.add_row(str(tour.salesman), number(tour.home), plain(words.path_text(route)))
    if busy:
        console.print(table)
    if idle := instance.salesmen - len(busy):
        console.print(words.idleness(idle, proven))
    console.print()


def _timetable(instance: Instance, tour: Tour) -> Table:
    times = ("Sets out", "Arrives", "Done", "Wait")
    table = new_table(f"Salesman {tour.salesman}", *times, "Waits for", numeric=times)
    for stop in tour.stops:
        table.add_row(
            plain(stop.city),
            *(number(time) for time in (stop.departure, stop.arrival, stop.done)),
            number(stop.wait) if stop.wait else "",
            plain(stop.waited_for or ""),
        )
    if not instance.open_routes:
        table.add_row(plain(instance.depot), number(tour.stops[-1].done), number(tour.home))
    return table
