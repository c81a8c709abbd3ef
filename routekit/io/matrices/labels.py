"""A matrix's labels, matched to the ids of the cities."""

import unicodedata
from collections import Counter
from collections.abc import Iterator

from routekit.wording import listed, quoted, suggestion


class Labels:
    def __init__(self, ids: list[str]) -> None:
        self.ids = ids
        self._exact = set(ids)
        rivals = Counter(map(_folded, ids))
        self._loose = {_folded(name): name for name in ids if rivals[_folded(name)] == 1}

    def city(self, label: str) -> str | None:
        """Letter case and spacing may differ, where only one id then fits."""
        return label if label in self._exact else self._loose.get(_folded(label))

    def index(self, labels: list[tuple[str, str]], kind: str) -> tuple[list[int], list[str]]:
        """Each city's position among the (label, place) pairs, and the faults."""
        positions: dict[str, int] = {}
        problems = []
        for position, (label, place) in enumerate(labels):
            city = self.city(label)
            if city is not None and positions.setdefault(city, position) != position:
                problems.append(f"{place}: a second {kind} for {quoted(label)}; keep one")
        if missing := [name for name in self.ids if name not in positions]:
            problems += self._missing(missing, labels, kind)
        return [positions.get(name, 0) for name in self.ids], problems

    def _missing(self, names: list[str], labels: list[tuple[str, str]], kind: str) -> Iterator[str]:
        yield f"no {kind} for {listed(names)}; add one for each, labelled with the city's id"
        for label, place in [pair for pair in labels if self.city(pair[0]) is None][:4]:
            yield f"{place}: {quoted(label)} is no city's id{suggestion(label, names)}; correct it"


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFC", label).casefold().split())
