"""Jobs on this machine's cores."""

from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from threading import Thread

from routekit.experiments.studies.jobs import Job
from routekit.experiments.studies.worker import Notify, Worker
from routekit.schema.result import Result

POLL_SECONDS = 0.25

Deliver = Callable[[Job, Result], None]


def run_locally(jobs: Sequence[Job], workers: int, deliver: Deliver, notify: Notify) -> None:
    """`deliver` is called on this thread. However this ends, every process has ended first."""
    waiting: SimpleQueue[Job] = SimpleQueue()
    finished: SimpleQueue[tuple[Job, Result | BaseException]] = SimpleQueue()
    for job in jobs:
        waiting.put(job)

    def feed(worker: Worker) -> None:
        while True:
            try:
                job = waiting.get_nowait()
            except Empty:
                return worker.close()
            try:
                finished.put((job, worker.run(job, notify)))
            except BaseException as error:
                return finished.put((job, error))

    pool = [Worker() for _ in range(min(workers, len(jobs)))]
    try:
        for worker in pool:
            Thread(target=feed, args=(worker,), daemon=True).start()
        left = len(jobs)
        while left:
            try:
                # With a timeout, since Ctrl-C does not end a plain wait on every system.
                job, outcome = finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            deliver(job, outcome)
            left -= 1
    except KeyboardInterrupt:
        for worker in pool:
            worker.close()
        while not finished.empty():
            job, outcome = finished.get()
            if isinstance(outcome, Result):
                deliver(job, outcome)
        raise
    finally:
        for worker in pool:
            worker.close()
