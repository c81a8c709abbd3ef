"""Fills a template and inlines its styles and scripts."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from routekit.report import verdict
from routekit.report.drawing import SHAPES, base_keys, stroke
from routekit.version import __version__
from routekit.wording import counted, number, printable

_PACKAGE = "routekit.report.html"


def render(
    template: str, *, styles: Sequence[str], scripts: Sequence[str] = (), **values: object
) -> str:
    """`template` extends base.html; `styles` and `scripts` name files in assets/."""
    script = _assets(scripts)
    page = _environment().get_template(template)
    return page.render(
        style=Markup(_assets(styles)),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        **values,
    )


def _assets(names: Sequence[str]) -> str:
    return "\n".join((files(_PACKAGE) / "assets" / name).read_text("utf-8") for name in names)


def _visible(value: object) -> object:
    # Markup is a subclass of str, and keeps its line ends.
    return printable(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.globals.update(
        words=verdict,
        counted=counted,
        stroke=stroke,
        shapes=SHAPES,
        base_keys=base_keys,
        version=__version__,
    )
    return environment
