"""The exceptions that callers may catch."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from routekit.schema.result import Comparison, Result
    from routekit.schema.stress import WorstCase
    from routekit.schema.study import Study

MOST_PROBLEMS_SHOWN = 12


class InputError(ValueError):
    """Bad input. Each of `problems` names a place and a remedy; `source` is the file, if any."""

    def __init__(self, problems: str | Sequence[str], source: str | Path | None = None) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(dict.fromkeys(problems))
        self.source = None if source is None else str(source)
        super().__init__(self.problems, self.source)

    def lines(self) -> list[str]:
        prefix = f"{self.source}: " if self.source else ""
        lines = [prefix + problem for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > MOST_PROBLEMS_SHOWN:
            lines.append(f"{prefix}and {len(self.problems) - MOST_PROBLEMS_SHOWN} more")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


class InputWarning(UserWarning):
    """Input that is legal but probably not what was meant."""


class Disagreement(RuntimeError):
    """A bound lies above a valid plan. One of them is wrong, so no result is given."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `partial` holds the best that was found until then."""

    def __init__(self, partial: Result | Comparison | Study | WorstCase) -> None:
        super().__init__(partial)
        self.partial = partial
