from functools import partial
from pathlib import Path
from typing import Annotated

from rich.text import Text
from typer import Argument, Option

from routekit.api.outputs import save_html
from routekit.api.stressing import find_worst_case
from routekit.cli.options import METHODS_HELP, RULE_HELP, AsJson
from routekit.cli.process import Exit, out, print_json, solving
from routekit.cli.progress import live
from routekit.cli.reports import deliver, report_option
from routekit.errors import InputError, Interrupted
from routekit.io.instances import save_instance
from routekit.io.output import check_outputs
from routekit.portfolio.registry import source_file
from routekit.report.stress import show_worst_case
from routekit.schema import stress as schema


def stress(
    method: Annotated[str, Argument(metavar="METHOD", help=METHODS_HELP)],
    *,
    cities: Annotated[
        int, Option(metavar="N", help="At most; the depot counts.")
    ] = schema.DEFAULT_CITIES,
    salesmen: Annotated[
        int, Option(metavar="M", help="How many may set out.")
    ] = schema.DEFAULT_SALESMEN,
    rule: Annotated[str, Option(metavar="NAME", help=RULE_HELP)] = "depart",
    time_limit: Annotated[
        float, Option(metavar="S", help="Seconds in total.")
    ] = schema.DEFAULT_SECONDS,
    run_limit: Annotated[
        float, Option(metavar="S", help="The method's seconds on each instance.")
    ] = schema.DEFAULT_RUN_LIMIT,
    seed: Annotated[int, Option(metavar="N", help="For the search and for the method.")] = 0,
    workers: Annotated[int | None, Option(metavar="N", help="By default one per core.")] = None,
    as_json: AsJson = False,
    output: Annotated[Path | None, report_option("The instance, as .json.")] = None,
    html: Annotated[Path | None, report_option("A page with both plans.")] = None,
) -> Exit:
    """Search small instances for a method's worst ratio to the proven optimum."""
    check_outputs([output, html], [source_file(method)])
    if output and output.suffix.lower() != ".json":
        raise InputError("only JSON keeps unrounded distances; end its name in .json", output)
    line = Text()

    def update(stage: str, ratio: float) -> None:
        line.plain = f"{stage}   worst ratio {ratio:.3f}"

    try:
        with solving(), live(line):
            case = find_worst_case(
                method,
                cities=cities,
                salesmen=salesmen,
                rule=rule,
                time_limit=time_limit,
                run_limit=run_limit,
                seed=seed,
                workers=workers,
                name=output.stem if output else "worst-case",
                progress=update,
            )
        status = Exit.DONE if case.status == "found" else Exit.NO_PLAN
    except Interrupted as interrupt:
        so_far: object = interrupt.partial
        if not isinstance(so_far, schema.WorstCase):
            raise
        case, status = so_far, Exit.INTERRUPTED
    deliver(
        [
            (output, partial(save_instance, case.instance)),
            (html, partial(save_html, case.comparison, instance=case.instance)),
        ],
        lambda: print_json(case) if as_json else show_worst_case(case, out()),
    )
    return status
