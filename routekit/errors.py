"""The exceptions that callers may catch."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

MAX_PROBLEMS_SHOWN = 12


class InputError(ValueError):
    """Bad input. Each of `problems` names a place and a remedy; `source` is the file, if any."""

    def __init__(self, problems: str | Sequence[str], source: str | Path | None = None) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(dict.fromkeys(problems))
        self.source = None if source is None else str(source)
        super().__init__(self.problems, self.source)

    def lines(self) -> list[str]:
        prefix = f"{self.source}: " if self.source else ""
        lines = [prefix + problem for problem in self.problems[:MAX_PROBLEMS_SHOWN]]
        if len(self.problems) > MAX_PROBLEMS_SHOWN:
            lines.append(f"{prefix}and {len(self.problems) - MAX_PROBLEMS_SHOWN} more")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


class InputWarning(UserWarning):
    """Input that is legal but probably not what was meant."""


class Disagreement(RuntimeError):
    """A bound lies above a valid plan. One of them is wrong, so no result is given."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `partial` is what the call would have returned, as far as it got."""

    def __init__(self, partial: Any) -> None:
        super().__init__(partial)
        self.partial = partial
