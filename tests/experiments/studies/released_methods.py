"""Methods of each kind, whose keys under routekit 0.1.0 are in keys-1.json."""

from functools import partial

import routekit as rk

FILE = (
    b"from beside import build\n\ndef solve(problem, limits):\n    return build(problem, limits)\n"
)
BESIDE = b"import routekit\nbuild = routekit.Policy()\n"
SCRIPT = """
import routekit as rk
from routekit import Goal, Limits, Outcome, Policy

def by_module(problem, limits):
    return rk.Policy()(problem, limits)

def by_name(problem, limits):
    return Outcome(Policy(goals=2)(problem, limits))

@Policy
def nearest(goal: Goal):
    return -goal.a_min

class Own:
    limits: Limits

    def __call__(self, problem, limits):
        return nearest(problem, limits)
"""


def portable(folder):
    """Those whose keys hold no bytecode, and so are the same under every Python."""
    (folder / "mine.py").write_bytes(FILE)
    (folder / "beside.py").write_bytes(BESIDE)
    return {
        "file": f"{folder / 'mine.py'}:solve",
        "policy": rk.Policy(),
        "policy with options": rk.Policy(goals=2, literal=True),
        "bound method": rk.Policy().__call__,
        "partial": partial(rk.Policy.__call__, rk.Policy(goals="all")),
    }


def scripted():
    scope = {"__name__": "__main__"}
    exec(SCRIPT, scope)
    return {name: scope[name] for name in ("by_module", "by_name", "nearest")} | {
        "object": scope["Own"]()
    }
