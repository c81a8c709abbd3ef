"""`solve --certificate`, and the command that checks one."""

from pathlib import Path
from time import perf_counter
from typing import Annotated

from typer import Argument

from routekit.api import certificates as api
from routekit.cli.options import AsJson, InstanceFile, Keeping, Reading
from routekit.cli.process import Exit, out, print_json, say
from routekit.cli.reports import Writer
from routekit.core.gaps import closes
from routekit.io.output import write_atomically
from routekit.schema.certificate import Certificate
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.wording import number, printable

# Whoever interrupts a run wants it to end soon.
SECONDS_AFTER_INTERRUPT = 1.0


def certificate_writer(
    path: Path, instance: Instance, result: Result, time_limit: float, interrupted: bool
) -> Writer:
    """The evidence is sought now, while Ctrl-C still works, and written with the other files."""
    started = perf_counter()
    seconds = min(time_limit, SECONDS_AFTER_INTERRUPT) if interrupted else time_limit
    try:
        certificate = api.certify(instance, result, time_limit=seconds)
    except KeyboardInterrupt:
        return path, lambda _: say(f"{path} is not written: the search for evidence was stopped")
    line = f"{_what_it_shows(result, certificate)} ({perf_counter() - started:.1f} s more)"

    def write(path: Path) -> None:
        write_atomically(path, certificate.as_json())
        say(f"{path} {line}")

    return path, write


def _what_it_shows(result: Result, certificate: Certificate) -> str:
    if (bound := certificate.lower_bound) is None:
        return "shows that no plan exists"
    if result.makespan is not None and closes(result.makespan, bound, integral=False):
        return "shows that the plan is optimal"
    shows = f"shows a lower bound of {number(bound)}"
    if not api.falls_short(certificate, result):
        return shows
    claim = f"of {number(result.lower_bound)}" if result.lower_bound else "that there is no plan"
    return f"only {shows}: no checkable proof was found {claim}"


def verify(
    file: InstanceFile,
    certificate: Annotated[
        Path, Argument(metavar="CERTIFICATE", help="As solve --certificate wrote it.")
    ],
    *,
    as_json: AsJson = False,
    keeping: Keeping,
    reading: Reading,
) -> Exit:
    """Check a certificate in exact arithmetic, trusting no solver, and say what it proves."""
    instance = reading.load(file)
    instance = keeping.apply(keeping.load(reading, instance), instance)
    verification = api.verify(instance, certificate)
    if as_json:
        print_json(verification)
    else:
        out().print(printable(verification.message), soft_wrap=True)
    return Exit.DONE if verification.valid else Exit.NO_PLAN
