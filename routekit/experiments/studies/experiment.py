"""A study's runs: which are asked for, which are done, and the rows that they make."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import inf

from routekit.core.gaps import contradicts, relative_gap
from routekit.core.problem import Problem
from routekit.errors import Disagreement
from routekit.experiments.studies.cluster import run_on_cluster
from routekit.experiments.studies.keys import Key, StudyJob
from routekit.experiments.studies.store import Store
from routekit.portfolio.supervisor.jobs import PackedInstance, PortableMethod
from routekit.portfolio.supervisor.worker import run_locally
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.schema.study import Reference, Study, StudyRun
from routekit.search.limits import disagreement
from routekit.version import __version__
from routekit.wording import counted, listed, quoted

# Engines stop a moment early rather than late.
TIMED_OUT_SHARE = 0.98
REFERENCE = PortableMethod("auto", "auto")

log = logging.getLogger("routekit")


@dataclass(frozen=True)
class _Entry:
    name: str
    instance: Instance
    integral: bool
    reference: StudyJob
    runs: list[StudyJob]


class Experiment:
    """Equal instances or methods under two names are run once, and get their rows twice."""

    def __init__(
        self,
        instances: Mapping[str, Instance],
        methods: Sequence[PortableMethod],
        seeds: Sequence[int],
        settings: Settings,
        reference_time_limit: float,
    ) -> None:
        self._methods, self._seeds, self._settings = methods, seeds, settings
        per_seed = [settings.model_copy(update={"seed": seed, "workers": 1}) for seed in seeds]
        for_reference = Settings(time_limit=reference_time_limit, workers=1)
        self._entries = []
        for name, instance in instances.items():
            packed, integral = PackedInstance.of(instance), Problem.from_instance(instance).integral
            reference = StudyJob(packed, REFERENCE, for_reference, is_reference=True)
            runs = [StudyJob(packed, method, each) for method in methods for each in per_seed]
            self._entries.append(_Entry(name, instance, integral, reference, runs))
        self._by_content = {entry.reference.instance.key: entry for entry in self._entries}
        self._references: dict[str, Result] = {}
        self._runs: dict[Key, Result] = {}

    def run(
        self,
        store: Store | None,
        workers: int,
        scheduler: str | None,
        progress: Callable[[int, int], None],
    ) -> None:
        """Run what the store lacks, and store each result as it arrives."""
        if store:
            self._resume(store)
        jobs = self._missing()
        total = self._finished + len(jobs)
        said: set[str] = set()

        def notify(text: str) -> None:
            if text not in said:
                said.add(text)
                log.warning("%s", text)

        def deliver(job: StudyJob, result: Result) -> None:
            if job.is_reference and result.status == "failed":
                # It is not stored, so the next study tries again.
                notify(f"A reference failed, so its instance has no gaps: {result.reason}")
            elif store and job.is_reference:
                result = store.add_reference(job.instance.key, job.settings.time_limit, result)
            elif store:
                result = store.add_run(job.key, result)
            self._record(job, result)
            progress(self._finished, total)

        progress(self._finished, total)
        if scheduler is None:
            run_locally(jobs, workers, deliver, notify)
        elif jobs:
            run_on_cluster(jobs, scheduler, deliver, notify)

    @property
    def _finished(self) -> int:
        return len(self._references) + len(self._runs)

    def _resume(self, store: Store) -> None:
        for content, entry in self._by_content.items():
            if kept := store.reference(content, entry.reference.settings.time_limit):
                self._record(entry.reference, kept)
            for job in entry.runs:
                if kept := store.run(job.key):
                    self._record(job, kept)
        if self._runs:
            log.info("The store has %s of this study.", counted(len(self._runs), "run"))
        if others := {str(run.version) for run in self._runs.values()} - {__version__}:
            log.warning("Some stored runs were made by routekit %s.", listed(sorted(others)))

    def _missing(self) -> list[StudyJob]:
        """Instance by instance, so that a study cut short still compares its methods."""
        jobs = []
        for content, entry in self._by_content.items():
            if content not in self._references:
                jobs.append(entry.reference)
            distinct = {job.key: job for job in entry.runs}
            jobs += [job for key, job in distinct.items() if key not in self._runs]
        return jobs

    def _record(self, job: StudyJob, result: Result) -> None:
        """Raises Disagreement as soon as both sides of one are known."""
        brief = result.model_copy(update={"history": []})
        entry = self._by_content[job.instance.key]
        if job.is_reference:
            self._references[job.instance.key] = brief
        else:
            self._runs[job.key] = brief.model_copy(update={"routes": None})
        self._rows(entry, entry.runs if job.is_reference else [job])

    def settled(self) -> dict[str, Result]:
        """By instance, the references that are optimal or say that no plan exists."""
        found = {e.name: self._references.get(e.reference.instance.key) for e in self._entries}
        proven = ("optimal", "infeasible")
        return {
            name: result for name, result in found.items() if result and result.status in proven
        }

    def study(self) -> Study:
        rows = {entry.name: self._rows(entry, entry.runs) for entry in self._entries}
        return Study(
            methods=[method.name for method in self._methods],
            seeds=list(self._seeds),
            references=[
                self._reference(entry)
                for entry in self._entries
                if rows[entry.name] or entry.reference.instance.key in self._references
            ],
            runs=[row for group in rows.values() for row in group],
            settings=self._settings,
            version=__version__,
        )

    def _rows(self, entry: _Entry, jobs: list[StudyJob]) -> list[StudyRun]:
        reference = self._references.get(entry.reference.instance.key)
        return [
            row_of(entry.name, entry.integral, job, run, reference)
            for job in jobs
            if (run := self._runs.get(job.key))
        ]

    def _reference(self, entry: _Entry) -> Reference:
        unfinished = Result(method=REFERENCE.name, status="no-plan")
        found = self._references.get(entry.reference.instance.key, unfinished)
        return Reference(
            instance=entry.name,
            cities=len(entry.instance.cities),
            salesmen=entry.instance.salesmen,
            rule=entry.instance.rule,
            **found.model_dump(include={"status", "makespan", "lower_bound", "seconds"}),
        )


def row_of(
    name: str, integral: bool, job: StudyJob, run: Result, reference: Result | None
) -> StudyRun:
    """Raises Disagreement if the two contradict each other, unless by a plug-in's claim."""
    method = job.method.name
    if reference:
        # A plug-in's plan was checked like any other, so it can refute the reference.
        if error := _refuted(reference, "the reference", run, method):
            raise Disagreement(f"on {quoted(name)}, {error}")
        if error := _refuted(run, method, reference, "the reference"):
            if not job.method.foreign:
                raise Disagreement(f"on {quoted(name)}, {error}")
            run = job.failure(str(error), run.seconds)
    gap = relative_gap(run.makespan, reference.lower_bound if reference else None, integral)
    late = run.seconds >= TIMED_OUT_SHARE * job.settings.time_limit
    return StudyRun(
        instance=name,
        method=method,
        seed=job.settings.seed,
        status=run.status,
        makespan=run.makespan,
        lower_bound=run.lower_bound,
        seconds=run.seconds,
        gap=gap,
        gap_is_exact=gap is not None and reference is not None and reference.status == "optimal",
        timed_out=late and run.status not in ("optimal", "infeasible", "skipped"),
        reason=run.reason,
        seeded_by=run.seeded_by,
        seconds_to_best=run.seconds_to_best,
    )


def _refuted(prover: Result, who: str, witness: Result, finder: str) -> Disagreement | None:
    claim = inf if prover.status == "infeasible" else prover.lower_bound
    if claim is None or witness.makespan is None or not contradicts(witness.makespan, claim):
        return None
    return disagreement(claim, who, witness.makespan, finder)
