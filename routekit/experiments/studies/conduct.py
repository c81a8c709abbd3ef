"""Working through an agenda: what the store lacks is run, and stored as it arrives."""

import logging
from collections.abc import Callable

from routekit.experiments.studies.agenda import Agenda
from routekit.experiments.studies.jobs import Job
from routekit.experiments.studies.local import run_locally
from routekit.experiments.studies.store import Store
from routekit.schema.result import Result

log = logging.getLogger("routekit")


def conduct(
    agenda: Agenda,
    store: Store | None,
    workers: int,
    scheduler: str | None,
    progress: Callable[[int, int], None],
) -> None:
    if store:
        agenda.recall(store)
    jobs = agenda.missing()
    total = agenda.finished + len(jobs)
    said: set[str] = set()

    def notify(text: str) -> None:
        if text not in said:
            said.add(text)
            log.warning("%s", text)

    def deliver(job: Job, result: Result) -> None:
        if job.is_reference and result.status == "failed":
            # It is not stored, so the next study tries again.
            notify(f"A reference failed, so its instance has no gaps: {result.reason}")
        elif store and job.is_reference:
            result = store.add_reference(job.instance.key, job.settings.time_limit, result)
        elif store:
            result = store.add_run(job.key, result)
        agenda.enter(job, result)
        progress(agenda.finished, total)

    progress(agenda.finished, total)
    if scheduler is None:
        run_locally(jobs, workers, deliver, notify)
    elif jobs:
        from routekit.experiments.studies.cluster import run_on_cluster

        run_on_cluster(jobs, scheduler, deliver, notify)
