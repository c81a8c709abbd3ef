"""What a study asks for, what of it is done, and the Study that this makes."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from routekit.core.problem import Problem
from routekit.experiments.studies.jobs import Job, Key, Packed
from routekit.experiments.studies.recipes import Recipe
from routekit.experiments.studies.rows import row_of
from routekit.experiments.studies.store import Store
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.schema.study import Reference, Study, StudyRun
from routekit.version import __version__
from routekit.wording import counted, listed

REFERENCE = Recipe("auto", "auto")

log = logging.getLogger("routekit")


@dataclass(frozen=True)
class _Entry:
    name: str
    instance: Instance
    integral: bool
    reference: Job
    runs: list[Job]


class Agenda:
    """Equal instances or methods under two names are run once, and get their rows twice."""

    def __init__(
        self,
        instances: Mapping[str, Instance],
        recipes: Sequence[Recipe],
        seeds: Sequence[int],
        settings: Settings,
        reference_time_limit: float,
    ) -> None:
        self._recipes, self._seeds, self._settings = recipes, seeds, settings
        per_seed = [settings.model_copy(update={"seed": seed, "workers": 1}) for seed in seeds]
        for_reference = Settings(time_limit=reference_time_limit, workers=1)
        self._entries = []
        for name, instance in instances.items():
            packed, integral = Packed.of(instance), Problem.from_instance(instance).integral
            reference = Job(packed, REFERENCE, for_reference, is_reference=True)
            runs = [Job(packed, recipe, each) for recipe in recipes for each in per_seed]
            self._entries.append(_Entry(name, instance, integral, reference, runs))
        self._by_content = {entry.reference.instance.key: entry for entry in self._entries}
        self._references: dict[str, Result] = {}
        self._runs: dict[Key, Result] = {}

    @property
    def finished(self) -> int:
        return len(self._references) + len(self._runs)

    def recall(self, store: Store) -> None:
        for content, entry in self._by_content.items():
            if kept := store.reference(content, entry.reference.settings.time_limit):
                self.enter(entry.reference, kept)
            for job in entry.runs:
                if kept := store.run(job.key):
                    self.enter(job, kept)
        if self._runs:
            log.info("The store has %s of this study.", counted(len(self._runs), "run"))
        if others := {str(run.version) for run in self._runs.values()} - {__version__}:
            log.warning("Some stored runs were made by routekit %s.", listed(sorted(others)))

    def missing(self) -> list[Job]:
        """Instance by instance, so that a study cut short still compares its methods."""
        jobs = []
        for content, entry in self._by_content.items():
            if content not in self._references:
                jobs.append(entry.reference)
            distinct = {job.key: job for job in entry.runs}
            jobs += [job for key, job in distinct.items() if key not in self._runs]
        return jobs

    def enter(self, job: Job, result: Result) -> None:
        """Raises Disagreement as soon as both sides of one are known."""
        brief = result.model_copy(update={"routes": None, "history": []})
        entry = self._by_content[job.instance.key]
        if job.is_reference:
            self._references[job.instance.key] = brief
        else:
            self._runs[job.key] = brief
        self._rows(entry, entry.runs if job.is_reference else [job])

    def study(self) -> Study:
        rows = {entry.name: self._rows(entry, entry.runs) for entry in self._entries}
        return Study(
            methods=[recipe.name for recipe in self._recipes],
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

    def _rows(self, entry: _Entry, jobs: list[Job]) -> list[StudyRun]:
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
