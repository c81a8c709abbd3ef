"""The commands. They parse, call the Python API and print."""

import atexit
import gc
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from routekit.cli import certificates, experiments, instances, plans
from routekit.cli.process import guarded, refuse
from routekit.errors import InputError
from routekit.solvers.cpsat import importing
from routekit.streams import protect_streams
from routekit.version import __version__


def _bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer would show each flag as if it took a <bool>."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


app = typer.Typer(
    cls=_Group,
    help="Plans, bounds and proofs for several salesmen with precedence across routes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    plans.compare,
    plans.solve,
    experiments.study,
    plans.check,
    certificates.verify,
    instances.convert,
    instances.generate,
    experiments.stress,
):
    app.command(cls=_Command)(guarded(command))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"routekit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    # Importing Numba makes so many objects that collecting them would slow start-up and exit.
    gc.freeze()
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    importing.owns_process = True
    protect_streams(holds_answer=True)
    try:
        app(prog_name="routekit")
    except InputError as error:  # The help or the version could not be written.
        raise SystemExit(refuse(error)) from None
