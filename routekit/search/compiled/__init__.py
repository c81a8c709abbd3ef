"""Numba kernels: typed by their annotations, compiled on first use and cached on disk.

Kernels allocate nothing and count no references, so they run on threads without the GIL.
"""

from routekit.search.compiled.annotations import (
    FloatRow,
    FloatTable,
    IndexRow,
    IndexTable,
    record,
    records,
)
from routekit.search.compiled.kernels import entry, inlined, kernel, make_ready, stay_out_of_line
from routekit.search.compiled.timing import delays, relatives, release_lag, start_time

__all__ = [
    "FloatRow",
    "FloatTable",
    "IndexRow",
    "IndexTable",
    "delays",
    "entry",
    "inlined",
    "kernel",
    "make_ready",
    "record",
    "records",
    "relatives",
    "release_lag",
    "start_time",
    "stay_out_of_line",
]
