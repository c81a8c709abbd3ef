from pathlib import Path
from typing import Annotated

from typer import Argument

from routekit.api import single as api
from routekit.cli.options import AsJson, InstanceFile, Reading
from routekit.cli.process import Exit, out, print_json
from routekit.cli.reports import Reports, deliver
from routekit.report.terminal import show_check, show_heading
from routekit.report.verdict import comparison_of, plan_as_result


def check(
    file: InstanceFile,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="JSON with a routes key, a .tour or a .sol file.")
    ],
    *,
    as_json: AsJson = False,
    reports: Reports,
    reading: Reading,
) -> Exit:
    """Say whether a plan is valid and why not, with its makespan and timetable."""
    instance = reading.load(file)
    reports.check(instance, None, [file, reading.matrix, plan])
    checked = api.check(instance, reading.load_plan(plan, instance))

    def show() -> None:
        if as_json:
            print_json(checked)
        else:
            show_heading(instance, out())
            show_check(instance, checked, out())

    deliver(
        reports.writers(comparison_of(plan_as_result(plan.name, checked), instance.name), instance),
        show,
    )
    return Exit.DONE if checked.valid else Exit.NO_PLAN
