"""Colours, dashes and marks. Nothing is told by colour alone."""

from dataclasses import dataclass

from routekit.schema.instance import Instance

# Okabe and Ito's colours, with indigo for their yellow, which is lost on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288", "#56b4e9")
# In line widths. Five dashes against seven colours give 35 salesmen a pair each.
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1.2, 1.2), (5, 1.3, 1.2, 1.3), (8, 2))
# Corners around the origin, y upwards, of about the area of a unit circle.
SHAPES: dict[str, tuple[tuple[float, float], ...]] = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "triangle": ((0, 1.35), (-1.25, -0.85), (1.25, -0.85)),
    "diamond": ((0, 1.3), (-1.15, 0), (0, -1.3), (1.15, 0)),
    "wedge": ((0, -1.35), (1.25, 0.85), (-1.25, 0.85)),
    "pentagon": ((0, 1.15), (-1.1, 0.35), (-0.68, -0.95), (0.68, -0.95), (1.1, 0.35)),
}
INK = "#1c2430"
MUTED = "#5b6675"
WAITING = "#8a94a3"


@dataclass(frozen=True)
class Stroke:
    colour: str
    dashes: tuple[float, ...]
    """Lengths on and off, in line widths; empty for a solid line."""


@dataclass(frozen=True)
class CompanyMark:
    """Shared by a head office, drawn large and filled, and its branches, small and hollow."""

    number: int
    """Counted from 1."""
    name: str
    shape: str
    """A key of SHAPES."""
    colour: str
    head_office: str


def stroke(index: int) -> Stroke:
    """For a salesman or a method, counted from 0."""
    return Stroke(COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)])


def company_marks(instance: Instance) -> dict[str, CompanyMark]:
    """By city id. The depot and cities outside any company have none."""
    shapes, marks = list(SHAPES), {}
    for index, company in enumerate(instance.companies):
        mark = CompanyMark(
            number=index + 1,
            name=company.name or company.head_office,
            shape=shapes[index % len(shapes)],
            # From the far end, so that the first companies do not look like the first salesmen.
            colour=COLOURS[-1 - index % len(COLOURS)],
            head_office=company.head_office,
        )
        marks.update(dict.fromkeys([company.head_office, *company.branches], mark))
    return marks
