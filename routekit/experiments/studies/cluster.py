"""Jobs on a Dask cluster, whose workers may come and go."""

import logging
import pickle
import uuid
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from math import inf
from queue import Empty, SimpleQueue
from threading import Lock, Timer
from time import monotonic
from typing import Any

from routekit.errors import Disagreement, InputError
from routekit.experiments.studies.keys import StudyJob
from routekit.portfolio.supervisor.worker import Notify, Worker
from routekit.schema.result import Result
from routekit.version import __version__
from routekit.wording import quoted

# A study that was killed cannot say that it is over.
IDLE_SECONDS = 20.0
CONNECTING_SECONDS = 10.0
POLL_SECONDS = 0.5
# Enough to keep every thread busy, without the scheduler holding a copy of every job.
JOBS_PER_THREAD = 4

Deliver = Callable[[StudyJob, Result], None]

log = logging.getLogger("routekit")


def run_on_cluster(
    jobs: Sequence[StudyJob], address: str, deliver: Deliver, notify: Notify
) -> None:
    client = _connect(address)
    try:
        _Dispatcher(client, address, jobs, notify).run(deliver)
    finally:
        # Closing withdraws the jobs that have not started.
        # Dask logs a long traceback if it was trying to reach a lost scheduler.
        noisy = logging.getLogger("distributed.client")
        was_disabled, noisy.disabled = noisy.disabled, True
        try:
            with suppress(Exception):
                client.close(timeout=CONNECTING_SECONDS)
        finally:
            noisy.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask; pip install 'routekit[cluster]'") from None
    try:
        return Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)} ({error}); start one with "
            "`dask scheduler`, and give the address that it prints"
        ) from None


class _Dispatcher:
    def __init__(self, client: Any, address: str, jobs: Sequence[StudyJob], notify: Notify) -> None:
        self._client, self._address = client, address
        self._study = f"routekit-{uuid.uuid4().hex}"
        self._waiting = deque(jobs)
        self._sent: dict[str, tuple[StudyJob, Any]] = {}
        self._finished: SimpleQueue[str] = SimpleQueue()
        self._threads: int | None = None
        self._counted_at = -inf
        client.subscribe_topic(self._study, lambda event: notify(str(event[1])))

    def run(self, deliver: Deliver) -> None:
        while self._waiting or self._sent:
            room = JOBS_PER_THREAD * self._count_threads() - len(self._sent)
            for _ in range(min(room, len(self._waiting))):
                self._submit(self._waiting.popleft())
            try:
                key = self._finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            self._collect(*self._sent.pop(key), deliver)

    def _count_threads(self) -> int:
        if monotonic() - self._counted_at >= POLL_SECONDS:
            if self._client.status != "running":
                raise self._lost()
            try:
                threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if not threads and self._threads != 0:
                start = f"dask worker {self._address}"
                log.warning("The cluster has no workers; waiting for one. Start it with: %s", start)
            self._threads, self._counted_at = threads, monotonic()
        return self._threads or 0

    def _submit(self, job: StudyJob) -> None:
        key = f"routekit-{uuid.uuid4().hex}"
        try:
            future = self._client.submit(
                run_job, self._study, __version__, pickle.dumps(job), key=key
            )
        except Exception:
            raise self._lost() from None
        self._sent[key] = job, future
        future.add_done_callback(lambda _: self._finished.put(key))

    def _collect(self, job: StudyJob, future: Any, deliver: Deliver) -> None:
        from distributed import KilledWorker

        try:
            result = future.result(timeout=CONNECTING_SECONDS)
        except (KilledWorker, CancelledError, TimeoutError):
            # A run has its own process, so it is not to blame for the loss of a worker.
            self._waiting.appendleft(job)
        except (InputError, Disagreement):
            raise
        except Exception as error:
            # Unless the task itself raised, it is the fetching that failed.
            if future.status != "error":
                raise self._lost() from None
            raise InputError(
                f"the cluster cannot run this study ({type(error).__name__}: {error}); "
                "install the same routekit and Dask on the scheduler and on every worker"
            ) from None
        else:
            deliver(job, result)
        finally:
            future.release()

    def _lost(self) -> InputError:
        return InputError(
            f"the Dask scheduler at {quoted(self._address)} is gone; "
            "with a store, the same command resumes once it is back"
        )


_idle: defaultdict[str, dict[Worker, Timer]] = defaultdict(dict)
_lock = Lock()


def run_job(study: str, version: str, pickled_job: bytes) -> Result:
    """On a Dask worker: run the job in a process of its own, which alone a plug-in can crash.

    Processes are reused within one study only, so that none inherits another's modules.
    """
    from distributed import get_worker

    if version != __version__:
        raise InputError(
            f"a worker has routekit {__version__}, and this is {version}; install the same on both"
        )
    host, worker = get_worker(), _take(study)
    try:
        return worker.run(pickle.loads(pickled_job), lambda text: host.log_event(study, text))
    finally:
        timer = Timer(IDLE_SECONDS, _retire, (study, worker))
        timer.daemon = True
        with _lock:
            _idle[study][worker] = timer
            timer.start()


def _take(study: str) -> Worker:
    with _lock:
        if not _idle[study]:
            return Worker()
        worker, timer = _idle[study].popitem()
        timer.cancel()
        return worker


def _retire(study: str, worker: Worker) -> None:
    with _lock:
        if _idle[study].pop(worker, None):
            worker.close()
        if not _idle[study]:
            del _idle[study]
