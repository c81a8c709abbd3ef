"""Seeded instances."""

import warnings
from collections.abc import Sequence

from routekit.api.inputs import InstanceLike, as_instance
from routekit.errors import InputWarning
from routekit.generate.family import parse_family
from routekit.generate.layouts import generate
from routekit.schema.instance import Instance


def generate_instance(
    base: InstanceLike | None = None,
    *,
    seed: int = 0,
    cities: int | None = None,
    salesmen: int | None = None,
    rule: str | None = None,
    layout: str | None = None,
    clusters: int | None = None,
    branches: str | None = None,
    companies: int | None = None,
    min_branches: int | None = None,
    max_branches: int | None = None,
    min_service: int | None = None,
    max_service: int | None = None,
    asymmetry: float | None = None,
    rules: str | Sequence[str] | None = None,
) -> Instance:
    """Random cities with companies, or new companies over `base`; the same on every machine.

    The arguments are the options of `routekit generate`, and None stands for their defaults.
    """
    options = {key: value for key, value in locals().items() if key != "base"}
    family = parse_family(base is not None, **options)
    instance = None if base is None else as_instance(base)
    if instance and instance.precedences:
        text = "the instance's precedences are dropped, since new companies could contradict them"
        warnings.warn(text, InputWarning, stacklevel=2)
    if instance and any(company.delay for company in instance.companies):
        text = "the delays of the instance's companies are dropped with those companies"
        warnings.warn(text, InputWarning, stacklevel=2)
    return generate(family, instance)
