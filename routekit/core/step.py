"""The timing rule itself: when service starts. Every solver and bound takes it from here."""

from collections.abc import Callable
from typing import Any

import numpy as np


def release_lag(arrive: bool, leg: float) -> float:
    """The least time from a city's release to its start: the drive, unless it may be made early."""
    return 0.0 if arrive else leg


def _start_rule(later: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def start_time(arrive: bool, free: float, release: float, leg: float, earliest: float) -> float:
        """`free` is when the salesman could leave, and `release` when the predecessors allow."""
        allowed = later(free + leg, release) if arrive else later(free, release) + leg
        return later(allowed, earliest)

    return start_time


# One formula for numbers, which kernels compile as it is, and for arrays.
start_time = _start_rule(max)
start_times = _start_rule(np.maximum)
