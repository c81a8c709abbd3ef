"""A comparison's runs in their order, and their rows set against each other."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf

from routekit.core.gaps import closes, contradicts, relative_gap
from routekit.core.problem import Problem
from routekit.core.timing import schedule_named
from routekit.errors import Disagreement, Interrupted
from routekit.portfolio.conflicts.explaining import explained, forestalled
from routekit.portfolio.conflicts.glance import Finding
from routekit.portfolio.engines import compiling_ahead
from routekit.portfolio.method import Method, Seed, Solve
from routekit.portfolio.registry import BOUNDS, BUILT_IN
from routekit.portfolio.runner import Listener, run_method
from routekit.portfolio.steps import MAX_CITIES_PROVABLE
from routekit.schema.result import Comparison, Progress, Result
from routekit.schema.settings import Settings
from routekit.search.limits import disagreement

REFERENCE = replace(BUILT_IN["auto"], name="the reference")
# Of the time limit, for a proof that is not worth waiting for.
BRIEF_SHARE = 0.15


@dataclass(frozen=True)
class Runs:
    """The rows' runs, and the two made apart from them: the bounds and the reference."""

    problem: Problem
    lineup: list[Method]
    settings: Settings
    listener: Listener | None
    on_row: Callable[[Comparison], None] | None
    finished: dict[str, Result]
    finding: Finding | None

    def make_all(self) -> None:
        with compiling_ahead(self.problem, [*self.lineup, REFERENCE], self.settings.workers):
            self._make_in_order()

    def _make_in_order(self) -> None:
        for method in self.lineup:
            if not method.improves and not method.exact:
                self._make_row(method)
        self._make(BOUNDS, self.settings, self._seed())
        searches = [method for method in self.lineup if method.improves and not method.exact]
        provable = self.problem.size <= MAX_CITIES_PROVABLE
        share = 1.0 if provable else BRIEF_SHARE
        # A proof in hand ends local search. Counted steps must not depend on the clock, though.
        early = (
            provable and not self.settings.iterations and any(not one.hinted for one in searches)
        )
        provers = [method for method in self.lineup if _does_as_reference(method)]
        if early:
            self._make_reference(BRIEF_SHARE if provers else share)
        for method in (*searches, *(method for method in self.lineup if method.exact)):
            self._make_row(method)
        skipped = all(self.finished[method.name].status == "skipped" for method in provers)
        if skipped and (provers or not early):
            self._make_reference(share)
        self._explain()

    def _explain(self) -> None:
        """Once for all rows, in the time that the quickest proof has left."""
        proofs = [row for row in self.finished.values() if _claim(row) == inf]
        if not proofs or best_row(self.finished.values()):
            return
        quickest = min(proofs, key=lambda row: row.seconds)
        told = explained(self.problem, quickest, self.settings, self.finding)
        for row in proofs:
            reason = told.reason if row.reason == quickest.reason else row.reason
            notes = [*row.notes, *told.notes[len(quickest.notes) :]]
            update = {"conflict": told.conflict, "reason": reason, "notes": notes}
            self.finished[row.method] = row.model_copy(update=update)

    def _make(
        self, method: Method, settings: Settings, start: Seed | Method | None, known: float = 0.0
    ) -> None:
        # A plan of the user's is still told what it breaks.
        if self.finding and not method.foreign:
            method, start = forestalled(method, self.finding), None
        row = run_method(self.problem, method, settings, start, known, self.listener)
        self.finished[method.name] = row

    def _make_row(self, method: Method) -> None:
        if method.solve_narrower:
            self.finished[method.name] = self._solve_narrower(method.name, method.solve_narrower)
        elif method.hinted or not method.improves:
            self._make(method, self.settings, method.start)
        else:
            known = 0.0 if method.exact else self._bound()
            self._make(method, self.settings, self._seed() or method.start, known)
        if self.on_row:
            self.on_row(combine(self.problem, self.lineup, self.finished))

    def _solve_narrower(self, name: str, solve: Solve) -> Result:
        def relay(_: str, moment: Progress) -> None:
            if self.listener:
                self.listener(name, moment)

        try:
            return solve(self.settings, relay).model_copy(update={"method": name})
        except Interrupted as interrupt:
            assert isinstance(interrupt.partial, Result)
            raise Interrupted(interrupt.partial.model_copy(update={"method": name})) from None
        except Disagreement:
            raise
        except RuntimeError as error:  # CP-SAT refuses an invalid model.
            return Result(method=name, status="failed", reason=str(error), narrower=True)

    def _make_reference(self, share: float) -> None:
        best, bound = best_row(self.finished.values()), self._bound()
        if best is None or best.makespan is None:
            settled = bound == inf
        else:
            settled = closes(best.makespan, bound * (1 + self.settings.gap), self.problem.integral)
        if not settled:
            seconds = share * self.settings.time_limit
            settings = self.settings.model_copy(update={"time_limit": seconds})
            self._make(REFERENCE, settings, self._as_seed(best) or REFERENCE.start)

    def _bound(self) -> float:
        """The best that routekit itself has proved."""
        claimants = {method.name for method in self.lineup if method.foreign}
        proved = (_claim(row) for name, row in self.finished.items() if name not in claimants)
        return max([0.0, *proved])

    def _seed(self) -> Seed | None:
        """Never the reference's plan, which would pass for a row's own."""
        rows = (row for name, row in self.finished.items() if name != REFERENCE.name)
        planned = (row for row in rows if row.routes is not None)
        # Of equal plans the first, so that the credit goes to the method that found it.
        best = min(planned, key=lambda row: (row.makespan, row.total_travel), default=None)
        return self._as_seed(best)

    def _as_seed(self, row: Result | None) -> Seed | None:
        if row is None or row.routes is None:
            return None
        return Seed(row.method, schedule_named(self.problem, row.routes))


def _does_as_reference(method: Method) -> bool:
    """Whether it is one of these two, under any name, and will start from the best plan."""
    return not method.hinted and method.run in (BUILT_IN["auto"].run, BUILT_IN["state-space"].run)


def best_row(rows: Iterable[Result]) -> Result | None:
    """The least makespan, then the least travel; among equals a proven one, then the first."""
    return min(
        (row for row in rows if row.makespan is not None),
        key=lambda row: (row.makespan, row.total_travel, row.narrower, row.status != "optimal"),
        default=None,
    )


def combine(problem: Problem, lineup: list[Method], finished: dict[str, Result]) -> Comparison:
    """`finished` may hold runs outside the lineup: they count for the bound, and get no row."""
    foreign = {method.name for method in lineup if method.foreign}
    witness = best_row(finished.values())
    rows = {name: _cross_checked(row, witness, name in foreign) for name, row in finished.items()}
    shown = [rows[method.name] for method in lineup if method.name in rows]
    best = best_row(shown)
    general = (row for row in rows.values() if not row.narrower)
    prover = max(general, key=lambda row: (_claim(row), row.method not in foreign), default=None)
    bound, source = (prover.lower_bound, prover.bound_source) if prover else (None, None)
    if prover and source and prover.method in foreign:
        source = f"{source}, as it claims"
    if bound is not None and witness and witness.makespan is not None:
        bound = min(bound, witness.makespan)

    def with_gap(row: Result) -> Result:
        return row.model_copy(update={"gap": relative_gap(row.makespan, bound, problem.integral)})

    reference = rows.get(REFERENCE.name)
    return Comparison(
        instance=problem.name,
        best=best.method if best else None,
        lower_bound=bound,
        bound_source=source,
        infeasible=prover.reason if prover and prover.status == "infeasible" else None,
        conflict=next((row.conflict for row in rows.values() if row.conflict), None),
        results=[with_gap(row) for row in shown],
        reference=with_gap(reference) if reference and _is_shorter(reference, best) else None,
    )


def _is_shorter(row: Result, other: Result | None) -> bool:
    if row.makespan is None or other is None or other.makespan is None:
        return row.makespan is not None
    return contradicts(row.makespan, other.makespan)


def _claim(row: Result) -> float:
    """What it says of the instance's optimum."""
    if row.narrower:
        return -inf
    if row.status == "infeasible":
        return inf
    return -inf if row.lower_bound is None else row.lower_bound


def _cross_checked(row: Result, best: Result | None, foreign: bool) -> Result:
    if best is None or best.makespan is None or not contradicts(best.makespan, _claim(row)):
        return row
    error = disagreement(_claim(row), row.bound_source, best.makespan, best.method)
    if not foreign:
        raise error
    kept = row.model_dump(include={"method", "seconds", "seeded_by", "settings", "version"})
    return Result(**kept, status="failed", reason=str(error))
