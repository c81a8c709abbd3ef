"""Plans that beat a published value, or that are proved where we know of no proof."""

import json
from math import isclose
from pathlib import Path

import routekit as rk
from benchmarks.common import makespan_of
from routekit.io.output import write_atomically
from tests.oracle.brute_force import time_plan

RECORDS = Path(__file__).with_name("records")
# The published values are rounded, to four decimals at best.
ROUNDING = 1e-4


def keep_if_news(
    name: str, instance: rk.Instance, result: rk.Result, published: float, is_proven: bool = False
) -> None:
    """The oracle times the plan again. It is filed unless one as good is there already."""
    makespan, proved = makespan_of(result), result.status == "optimal"
    if makespan > published - ROUNDING and (is_proven or not proved):
        return
    retimed = time_plan(instance, result.routes)
    if retimed is None or not isclose(retimed, makespan, rel_tol=1e-12):
        raise SystemExit(f"{name}: the oracle times the plan at {retimed}, not {makespan}")
    path, makespan = RECORDS / f"{name.replace('/', '-m')}.json", round(makespan, 6)
    if path.exists():
        old = json.loads(path.read_text())
        if (old["makespan"], not old["proved"]) <= (makespan, not proved):
            return
    plan = {"format": 1, "published": published, "makespan": makespan, "proved": proved}
    text = json.dumps({**plan, "routes": result.routes}, separators=(",", ":"))
    write_atomically(path, text + "\n")
