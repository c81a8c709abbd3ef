from pathlib import Path
from typing import Annotated

from typer import Argument

from routekit.cli.options import InstanceFile, Reading
from routekit.cli.process import Exit, say
from routekit.io.instances import save_instance
from routekit.io.output import check_outputs
from routekit.report.verdict import describe


def convert(
    file: InstanceFile,
    output: Annotated[Path, Argument(metavar="OUT", help="A .json, .tsp, .atsp or .sop file.")],
    *,
    reading: Reading,
) -> Exit:
    """Write an instance in routekit's JSON format, or in TSPLIB's."""
    check_outputs([output], [file, reading.matrix])
    instance = reading.load(file)
    save_instance(instance, output)
    say(f"wrote {output}: {describe(instance)}")
    return Exit.DONE
