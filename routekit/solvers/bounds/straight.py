"""Lower estimates of travel from coordinates, for instances too large to keep a matrix."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routekit.core.arrays import DEPOT, Floats, Indices
from routekit.core.metrics import EARTH_RADIUS_KM, TSPLIB_RADIUS_KM, points_in_space
from routekit.core.travel import MetricTravel

PLANE, GRID, GLOBE = range(3)
UNROUNDED, NEAREST, UP = range(3)
# Each covers the difference between two formulas for one distance. Arcs near half the globe are
# ill-conditioned, and a short chord between unit vectors has an absolute error.
PLANE_SHARE = 1 - 1e-14
GLOBE_SHARE = 1 - 1e-7
CHORD_NOISE = 1e-11
MAX_LOST_BY_ROUNDING = 0.5

_ROUNDINGS = {"euc_2d": NEAREST, "ceil_2d": UP, "att": UP, "geo": UP}


@dataclass(frozen=True, eq=False)
class Straight:
    """Never above the true time of a road, and nearly always equal to it but for float noise."""

    points: Floats
    """[city, axis], in three dimensions."""
    space: int
    rounding: int
    scale: float

    @classmethod
    def of(cls, roads: MetricTravel) -> Straight:
        rounding = _ROUNDINGS.get(roads.metric, UNROUNDED)
        points = points_in_space(roads.metric, roads.x, roads.y)
        if roads.metric == "geo":
            return cls(points, GLOBE, rounding, TSPLIB_RADIUS_KM * GLOBE_SHARE)
        if roads.metric == "haversine":
            return cls(points, GLOBE, rounding, EARTH_RADIUS_KM * roads.time_per_unit * GLOBE_SHARE)
        scale = PLANE_SHARE * (10.0**-0.5 if roads.metric == "att" else 1.0)
        return cls(points, GRID if roads.metric == "manhattan" else PLANE, rounding, scale)

    def among(self, cities: Indices) -> Straight:
        return replace(self, points=self.points[cities])

    def unrounded(self) -> Straight:
        return replace(self, rounding=UNROUNDED)

    def between(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        offsets = self.points[np.asarray(origins)] - self.points[np.asarray(targets)]
        return self._time(np.linalg.norm(offsets, self._norm, axis=-1))

    def nearest(self, count: int) -> Indices:
        """Per city, `count` closest cities, itself among them unless points coincide."""
        return self._closest(count)[1]

    def cheapest_legs(self) -> Floats:
        legs = self._time(self._closest(2)[0][:, 1])
        legs[DEPOT] = 0.0
        return legs

    def paths(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """At most the travel along any path. Only rounding to the nearest makes detours pay."""
        if self.rounding != NEAREST:
            return self.between(origins, targets)
        line = self.unrounded().between(origins, targets)
        # A path enters distinct cities. Once their cheapest legs, with all that rounding can have
        # taken off, cover the line, more legs cannot make the path shorter.
        covered = np.cumsum(np.sort(self.cheapest_legs()) + MAX_LOST_BY_ROUNDING)
        legs = np.searchsorted(covered, line) + 1
        return np.maximum(0.0, np.ceil(line - MAX_LOST_BY_ROUNDING * legs))

    @property
    def _norm(self) -> int:
        return 1 if self.space == GRID else 2

    def _closest(self, count: int) -> Any:
        from scipy.spatial import KDTree

        # A k-d tree takes quadratic time over points that coincide, unless they are merged.
        spots, first, spot_of, sharing = np.unique(
            self.points, return_index=True, return_inverse=True, return_counts=True, axis=0
        )
        ranks = np.arange(1, max(2, min(count, len(spots))) + 1)
        lengths, found = KDTree(spots).query(spots, ranks, p=self._norm)
        lengths[sharing > 1, 1] = 0.0
        spot_of = spot_of.ravel()
        return lengths[spot_of], first[np.minimum(found, len(spots) - 1)][spot_of]

    def _time(self, length: Floats) -> Floats:
        if self.space == GLOBE:
            length = 2.0 * np.arcsin(np.clip((length - CHORD_NOISE) / 2.0, 0.0, 1.0))
        time = length * self.scale
        if self.rounding == NEAREST:
            return np.floor(time + 0.5)
        return np.ceil(time) if self.rounding == UP else time
