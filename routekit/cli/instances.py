"""The commands that write instances."""

import re
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from routekit.api.generating import generate_instance
from routekit.cli.options import InstanceFile, Reading
from routekit.cli.process import Exit, print_bytes, say
from routekit.errors import InputError
from routekit.generate.family import DAY_RULES, DEFAULT_CITIES, parse_family
from routekit.generate.layouts import instance_name
from routekit.io.instances import instance_json, save_instance
from routekit.io.output import check_outputs
from routekit.report.verdict import describe
from routekit.schema.own_columns import OwnColumns
from routekit.wording import counted

MAX_FILES = 100_000


def convert(
    file: InstanceFile,
    output: Annotated[Path, Argument(metavar="OUT", help="A .json, .tsp, .atsp or .sop file.")],
    *,
    reading: Reading,
) -> Exit:
    """Write an instance in routekit's JSON format, or in TSPLIB's."""
    check_outputs([output], [file, *reading.files])
    instance = reading.load(file)
    save_instance(instance, output)
    say(f"wrote {output}: {describe(instance)}")
    return Exit.DONE


def _shape(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="The family", show_default=False)


@dataclass(frozen=True)
class Shape:
    cities: Annotated[int | None, _shape("N", f"With the depot; {DEFAULT_CITIES} if unset.")] = None
    layout: Annotated[str | None, _shape("NAME", "uniform (the default) or clustered.")] = None
    clusters: Annotated[int | None, _shape("K", "How many, if clustered.")] = None
    branches: Annotated[
        str | None, _shape("NAME", "scattered (the default), or near their head office.")
    ] = None
    companies: Annotated[int | None, _shape("K", "By default as many as the cities fill.")] = None
    min_branches: Annotated[int | None, _shape("N", "Per company; 0 by default.")] = None
    max_branches: Annotated[int | None, _shape("N", "Per company; 6 without --companies.")] = None
    min_service: Annotated[int | None, _shape("T", "Per city; 0 by default.")] = None
    max_service: Annotated[int | None, _shape("T", "Draw whole service times up to this.")] = None
    asymmetry: Annotated[
        float | None, _shape("A", "Each direction is up to this much longer; 0.3 is 30%.")
    ] = None
    rules: Annotated[
        str | None, _shape("LIST", f"A working day: all, or some of {', '.join(DAY_RULES)}.")
    ] = None


def generate(
    *,
    source: Annotated[
        Path | None, Option("--from", metavar="FILE", help="Lay companies over this instance.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same file.")] = 0,
    count: Annotated[
        int | None, Option(metavar="N", help="Write this many, with seeds from --seed on.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="PATH", help="The file, or with --count the folder.")
    ] = None,
    shape: Shape,
    reading: Reading,
) -> Exit:
    """Make seeded instances: random ones, or companies laid over any instance."""
    options = {**asdict(shape), "salesmen": reading.salesmen, "rule": reading.rule}
    family = parse_family(source is not None, seed=seed, **options)
    _check_usage(source, count, output, reading)
    base, inputs = reading.load(source) if source else None, [source, *reading.files]
    if base:
        # Reading has named them as unused; saving would again, for each file.
        base._own_columns = OwnColumns()
    make = partial(generate_instance, base, **options)
    if output is None:
        # As bytes, so that no locale or platform changes the encoding or the line ends.
        print_bytes(instance_json(make(seed=seed)).encode(errors="backslashreplace"))
    elif count is None:
        check_outputs([output], inputs)
        save_instance(instance := make(seed=seed), output)
        say(f"wrote {output}: {describe(instance)}")
    else:
        seeds = range(seed, seed + count)
        # Whatever is wrong with the options shows here, before a folder is made.
        last = make(seed=seeds[-1])
        members = (family.model_copy(update={"seed": each}) for each in seeds)
        names = (instance_name(each, base.name if base else None) for each in members)
        paths = [output / _file_name(name) for name in names]
        _make_folder(output)
        check_outputs(paths, inputs)
        for each, path in zip(seeds, paths, strict=True):
            save_instance(last if each == seeds[-1] else make(seed=each), path)
        say(f"wrote {counted(count, 'instance')} to {output}, from {paths[0].name} on")
    return Exit.DONE


def _check_usage(
    source: Path | None, count: int | None, output: Path | None, reading: Reading
) -> None:
    problems = [
        f"--{key.replace('_', '-')} says how to read a file; give one with --from, or drop it"
        for key, value in asdict(reading).items()
        if source is None and value is not None and key not in ("salesmen", "rule")
    ]
    if count is not None and not 1 <= count <= MAX_FILES:
        problems.append(f"--count: found {count}, but it must be from 1 to {MAX_FILES:,}")
    if count is not None and (output is None or output.suffix.lower() == ".json"):
        problems.append("--count writes a file for each instance; name a folder with --output")
    if count is None and output is not None and output.is_dir():
        problems.append(f"{output} is a folder; name a file, or add --count")
    if problems:
        raise InputError(problems)


def _file_name(name: str) -> str:
    """A name comes from a file, and must not lead out of the folder. Its end holds the seed."""
    return re.sub(r"[^\w.-]+", "_", name)[-100:].lstrip(".-") + ".json"


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be a folder ({error.strerror}); choose another", folder) from None
