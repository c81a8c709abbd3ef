"""The report files that compare, solve and check can write."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from routekit.api import outputs
from routekit.cli.process import say, warned
from routekit.cli.signals import stopping
from routekit.errors import InputError
from routekit.io.output import check_outputs, refuse_other_format, refuse_undeclared
from routekit.report import support
from routekit.schema.instance import Instance
from routekit.schema.result import Comparison

Writer = tuple[Path | None, Callable[[Path], None]]


def report_option(text: str) -> Any:
    return Option(metavar="FILE", help=text, rich_help_panel="Write")


@dataclass(frozen=True)
class Reports:
    html: Annotated[Path | None, report_option("A page with maps and timelines.")] = None
    plot: Annotated[Path | None, report_option("A figure: .png, .svg or .pdf.")] = None
    timetable: Annotated[Path | None, report_option("The best plan: .csv or .xlsx.")] = None
    geojson: Annotated[Path | None, report_option("The best plan, for cities with lat, lon.")] = (
        None
    )

    def check(self, instance: Instance, other: Path | None, inputs: Iterable[Path | None]) -> None:
        """Refuse now what could not be written after solving."""
        check_outputs([*astuple(self), other], inputs)
        refuse_other_format(self.html, ".html")
        refuse_other_format(self.geojson, ".geojson", ".json")
        for path, declared in (
            (self.html, support.PAGE),
            (self.plot, support.PLOT),
            (self.timetable, support.TIMETABLE),
            (self.geojson, support.GEOJSON),
        ):
            if path:
                refuse_undeclared(declared, instance, path)
        if self.plot:
            outputs.suffix_among(outputs.PLOT_SUFFIXES, self.plot)
        if self.timetable:
            outputs.suffix_among(outputs.TIMETABLE_SUFFIXES, self.timetable)
        if self.geojson:
            from routekit.report.geojson import require_degrees

            require_degrees(instance)

    def writers(self, comparison: Comparison, instance: Instance) -> list[Writer]:
        def of_plan(save: Callable[..., None]) -> Callable[[Path], None]:
            return partial(save, comparison, instance=instance) if comparison.best else no_plan

        return [
            (self.timetable, of_plan(outputs.save_timetable)),
            (self.geojson, of_plan(outputs.save_geojson)),
            (self.html, partial(outputs.save_page, comparison, instance=instance, warned=warned)),
            (self.plot, partial(outputs.save_plot, comparison, instance=instance)),
        ]


def no_plan(path: Path) -> None:
    say(f"{path} is not written: there is no valid plan")


def deliver(writers: list[Writer], show: Callable[[], None]) -> None:
    """No failed write may cost another file or the answer, nor a closed pipe the files."""
    stopping.finish_first()
    problems = []
    try:
        for path, write in writers:
            try:
                if path:
                    write(path)
            except InputError as error:
                problems += error.lines()
    finally:
        try:
            show()
        except InputError as error:
            problems += error.lines()
    if problems:
        raise InputError(problems)
