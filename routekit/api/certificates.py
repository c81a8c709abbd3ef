"""Evidence for a result that anyone can check, and checking it."""

import logging
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from runpy import run_path
from typing import Any

from routekit.api.inputs import InstanceLike, as_instance
from routekit.api.outputs import as_comparison
from routekit.core.gaps import closes
from routekit.core.problem import Problem
from routekit.core.replanning import with_kept
from routekit.core.rules import Unsupported
from routekit.errors import InputError
from routekit.io.instances import FilePath
from routekit.io.output import write_atomically
from routekit.schema.certificate import Certificate, Verification
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, parse_settings
from routekit.wording import counted, listed, quoted

SUFFIX = ".certificate.json"
MAX_NAME_LENGTH = 50
_PACKAGE = Path(__file__).parents[1]
# A wheel gets its copy of the one file when it is built.
_VERIFIERS = (_PACKAGE / "verifier.py", _PACKAGE.parent / "models" / "verify.py")


def certify(
    instance: InstanceLike,
    result: Result,
    path: FilePath | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Certificate:
    """The result's plan with evidence for its bound, or for there being no plan.

    Where none is found for that bound in `time_limit` seconds, the certificate's `lower_bound` is
    the best that has some. With `path` it is also written there.
    """
    from routekit.portfolio import certifying

    if not isinstance(result, Result):
        raise InputError(f"found {quoted(result)}, but a Result is needed; see solve()")
    instance, seconds = as_instance(instance), parse_settings(time_limit=time_limit).time_limit
    as_comparison(result, instance)  # Refuses the result of another instance.
    instance = with_kept(instance, result.kept)
    try:
        certificate = certifying.certify(Problem.from_instance(instance), result, seconds)
    except Unsupported as refusal:
        raise InputError(f"{refusal}; ask for none") from None
    if path is not None:
        write_atomically(Path(path), certificate.as_json())
    return certificate


def certify_each(
    instances: Mapping[str, Instance], results: Mapping[str, Result], folder: Path, seconds: float
) -> None:
    """A file for each result, named after its instance."""
    taken, weaker = set[str](), []
    for name, instance in instances.items():
        stem = re.sub(r"[^\w.()+ -]|^\.", "_", name)[:MAX_NAME_LENGTH]
        while stem.casefold() in taken:
            stem += "+"
        taken.add(stem.casefold())
        if result := results.get(name):
            certificate = certify(instance, result, folder / (stem + SUFFIX), time_limit=seconds)
            weaker += [name] * falls_short(certificate, result)
    log = logging.getLogger("routekit")
    log.info("%s has %s, one per proven reference.", folder, counted(len(results), "certificate"))
    if weaker:
        log.warning("No checkable proof was found of %s; those hold a lower bound.", listed(weaker))


def falls_short(certificate: Certificate, result: Result) -> bool:
    """Whether the result claims more than the certificate has evidence for."""
    if certificate.lower_bound is None or result.status == "infeasible":
        return certificate.lower_bound is not None
    return not closes(result.lower_bound or 0.0, certificate.lower_bound, integral=False)


def verify(instance: InstanceLike, certificate: Certificate | FilePath) -> Verification:
    """Check a certificate with the one-file verifier, which shares no code with the solvers."""
    document = as_instance(instance).model_dump(mode="json")
    evidence = dict(certificate) if isinstance(certificate, Certificate) else Path(certificate)
    return Verification(**_verifier()["verdict"](document, evidence))


@cache
def _verifier() -> dict[str, Any]:
    return run_path(str(next(path for path in _VERIFIERS if path.is_file())))
