"""Instances x methods x seeds, each run set against its instance's reference."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from routekit.api.certificates import SUFFIX as CERTIFICATE_SUFFIX
from routekit.api.certificates import certify_each
from routekit.api.inputs import InstanceLike, as_instance
from routekit.errors import InputError, InputWarning, Interrupted
from routekit.io.instance_formats import TSPLIB_SUFFIXES
from routekit.io.instances import FilePath
from routekit.io.output import make_folder
from routekit.io.reading import warn
from routekit.io.sheets import SUFFIXES as SHEET_SUFFIXES
from routekit.portfolio.registry import MethodSpec
from routekit.schema.instance import Instance
from routekit.schema.settings import DEFAULT_TIME_LIMIT, Settings, parse_settings, usable_cores
from routekit.schema.study import Study
from routekit.wording import counted, listed, quoted

if TYPE_CHECKING:
    from routekit.portfolio.supervisor.jobs import PortableMethod

STUDIED_BY_DEFAULT = ("algorithm-1", "algorithm-2", "nearest-neighbour")
MIN_REFERENCE_SECONDS = 10.0
MAX_RUNS = 2_000_000

Methods = Iterable[MethodSpec] | Mapping[str, MethodSpec] | MethodSpec | None


def study(
    instances: Iterable[InstanceLike] | InstanceLike,
    methods: Methods = None,
    *,
    seeds: int = 1,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    reference_time_limit: float | None = None,
    gap: float = 0.0,
    iterations: int | None = None,
    workers: int | None = None,
    store: FilePath | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    certificates: FilePath | None = None,
) -> Study:
    """Run each method on each instance, file or folder, with `seeds` seeds from `seed` on.

    Each run has one thread, in one of `workers` processes or on the Dask cluster at `scheduler`.
    `store` keeps every finished run, and is resumed from. Where methods come as a mapping, its
    keys name the rows. `progress` is called with the jobs done and their total, references
    included. The folder `certificates` gets NAME.certificate.json for each proven reference.
    Ctrl-C raises Interrupted, which holds the runs finished until then.
    """
    from routekit.experiments.studies.experiment import Experiment
    from routekit.experiments.studies.store import Store

    settings = parse_settings(
        time_limit=time_limit, seed=seed, workers=workers, gap=gap, iterations=iterations
    )
    reference_seconds = _reference_seconds(reference_time_limit, settings)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler: found {quoted(scheduler)}; give its address, as host:port")
    chosen, named = _portable(methods), _instances(instances)
    all_seeds = _seeds(seeds, settings, len(named) * len(chosen))
    if scheduler is None and settings.workers > (cores := usable_cores()):
        crowded = f"{settings.workers} workers share {counted(cores, 'core')}, which slows each run"
        warnings.warn(crowded, InputWarning, stacklevel=2)
    folder = None if certificates is None else make_folder(Path(certificates))
    experiment = Experiment(named, chosen, all_seeds, settings, reference_seconds)
    try:
        with nullcontext() if store is None else closing(Store(Path(store))) as kept:
            experiment.run(kept, settings.workers, scheduler, progress or (lambda *_: None))
        if folder:
            certify_each(named, experiment.settled(), folder, reference_seconds)
    except KeyboardInterrupt:
        raise Interrupted(experiment.study()) from None
    return experiment.study()


def instance_files(path: FilePath) -> list[Path]:
    """A folder stands for its JSON and TSPLIB files, or if it has none, for its sheets."""
    if not (folder := Path(path)).is_dir():
        return [folder]
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", folder) from None
    files = [file for file in files if not file.name.endswith(CERTIFICATE_SUFFIX)]
    whole = [file for file in files if file.suffix.lower() in (".json", *TSPLIB_SUFFIXES)]
    # Beside instance files, a CSV is as likely a matrix or this study's own output.
    sheets = [file for file in files if file.suffix.lower() in SHEET_SUFFIXES]
    if whole and sheets:
        warn(f"left out {listed([file.name for file in sheets])}; name a sheet to use it", folder)
    if not whole and not sheets:
        raise InputError("this folder holds no instances; name one that does", folder)
    return whole or sheets


def _instances(given: Iterable[InstanceLike] | InstanceLike) -> dict[str, Instance]:
    single = isinstance(given, Instance | str | PathLike) or not isinstance(given, Iterable)
    loaded: list[Instance] = []
    for item in [given] if single else given:  # type: ignore[union-attr]
        members = instance_files(item) if isinstance(item, str | PathLike) else [item]
        loaded += map(as_instance, members)  # type: ignore[arg-type]
    if not loaded:
        raise InputError("instances: none given; a study needs at least one")
    return dict(zip(_distinct([instance.name for instance in loaded]), loaded, strict=True))


def _portable(methods: Methods) -> list[PortableMethod]:
    from routekit.experiments.studies.keys import portable_method

    if isinstance(methods, Mapping):
        chosen = [replace(portable_method(spec), name=str(name)) for name, spec in methods.items()]
    elif isinstance(methods, str) or callable(methods):
        chosen = [portable_method(methods)]
    else:
        specs = list(STUDIED_BY_DEFAULT if methods is None else methods)
        chosen = [portable_method(spec) for at, spec in enumerate(specs) if spec not in specs[:at]]
    if not chosen:
        raise InputError("methods: none given; a study needs at least one")
    names = _distinct([method.name for method in chosen])
    return [replace(method, name=name) for method, name in zip(chosen, names, strict=True)]


def _distinct(names: list[str]) -> list[str]:
    """A name's first bearer keeps it."""
    taken, copies, distinct = set(names), dict.fromkeys(names, 0), []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        distinct.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    return distinct


def _seeds(count: int, settings: Settings, runs_per_seed: int) -> range:
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"seeds: found {quoted(count)}; give how many, from 1")
    if (runs := count * runs_per_seed) > MAX_RUNS:
        raise InputError(f"a study takes up to {MAX_RUNS:,} runs, not {runs:,}; split it")
    parse_settings(seed=settings.seed + int(count) - 1)
    return range(settings.seed, settings.seed + count)


def _reference_seconds(given: float | None, settings: Settings) -> float:
    if given is None:
        return max(MIN_REFERENCE_SECONDS, settings.time_limit)
    try:
        return parse_settings(time_limit=given).time_limit
    except InputError as error:
        raise InputError([f"reference {problem}" for problem in error.problems]) from None
