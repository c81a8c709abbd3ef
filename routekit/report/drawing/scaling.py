"""Points in the plane whose distances resemble travel times: classical MDS."""

import numpy as np
from numpy.typing import NDArray

from routekit.core.arrays import Floats

# Larger instances scale this many cities and place the rest by their distances to those.
_LANDMARKS = 100
_ROADS_KEPT = 20


def lay_out(matrix: Floats) -> Floats:
    """One row of x, y per city. NaN is a closed road."""
    size = len(matrix)
    # The quicker way, since a huge time often stands for a one-way road.
    times = np.fmin(matrix, matrix.T)
    times[np.isnan(times)] = np.inf
    np.fill_diagonal(times, 0)
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).round().astype(np.int64)
    distances = _distances(times, landmarks)
    if not distances.any():
        angles = 2 * np.pi * np.arange(size) / size
        return np.column_stack([np.cos(angles), np.sin(angles)])
    squares = distances**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((size, 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9 * abs(values[-1]):
            along = vector @ (among.mean(axis=1)[:, None] - squares) / (2 * np.sqrt(value))
            # An eigenvector's sign is arbitrary; the picture should not be.
            points[:, axis] = -along if along[0] > 0 else along
    return points


def _distances(times: Floats, landmarks: NDArray[np.int64]) -> Floats:
    """From each landmark to every city, going round closed roads."""
    direct = times[landmarks]
    if np.isfinite(direct).all():
        return direct
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    kept = min(_ROADS_KEPT, len(times) - 1)
    longest_kept = np.array([np.partition(row, kept)[kept] for row in times])
    roads = np.where(times <= longest_kept[:, None], times, np.inf)
    roads[landmarks] = direct
    graph = csgraph_from_dense(roads, null_value=np.inf)
    paths = dijkstra(graph, directed=False, indices=landmarks)
    reached = np.isfinite(paths)
    return np.where(reached, paths, 1.5 * paths[reached].max())
