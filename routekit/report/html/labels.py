"""Puts names beside points on a map, leaving out those that would collide."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

Point = tuple[float, float]
_Box = tuple[float, float, float, float]
_LONGEST, _LETTER, _LINE, _CLEAR = 22, 6.4, 12, 7


@dataclass(frozen=True)
class Label:
    text: str
    at: Point
    offset: Point
    anchor: str


def place_labels(names: Iterable[str], points: Mapping[str, Point], size: Point) -> list[Label]:
    """Earlier names choose first. Only the points of `names` are kept clear."""
    spots = {name: points[name] for name in names}
    taken: list[_Box] = [(x - 5, y - 5, x + 5, y + 5) for x, y in spots.values()]
    labels = []
    for name, (x, y) in spots.items():
        text = name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"
        width = _LETTER * len(text)
        for anchor, share, dx, dy in (
            ("start", 0, _CLEAR + 2, 0),
            ("end", 1, -_CLEAR - 2, 0),
            ("middle", 0.5, 0, -2 * _CLEAR),
            ("middle", 0.5, 0, 2 * _CLEAR),
            ("start", 0, 2, -2 * _CLEAR),
            ("end", 1, -2, 2 * _CLEAR),
        ):
            left, top = x + dx - share * width, y + dy - _LINE / 2
            box = (left, top, left + width, top + _LINE)
            inside = left >= 0 and top >= 0 and box[2] <= size[0] and box[3] <= size[1]
            if inside and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                labels.append(Label(text, (x, y), (dx, dy), anchor))
                break
    return labels


def _overlap(a: _Box, b: _Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
