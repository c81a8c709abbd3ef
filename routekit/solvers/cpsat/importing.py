"""Importing CP-SAT without pandas, which takes longer than CP-SAT itself and is never called."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_CP_MODEL = "ortools.sat.python.cp_model"

owns_process = False
"""Set by the command. In a user's program another thread might import the stand-in meanwhile."""


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if sys.modules.get("pandas") is self:
            raise AttributeError(name)
        return getattr(import_module("pandas"), name)


def import_cp_sat() -> None:
    if not owns_process or "pandas" in sys.modules or _CP_MODEL in sys.modules:
        return
    stand_in = sys.modules["pandas"] = _Deferred("pandas")
    # While it is imported, OR-Tools names these two, and only in annotations.
    vars(stand_in).update(Index=list, Series=dict)
    try:
        import_module(_CP_MODEL)
    except AttributeError:  # A later version wants more, and the usual import will serve it.
        pass
    finally:
        del sys.modules["pandas"], vars(stand_in)["Index"], vars(stand_in)["Series"]
