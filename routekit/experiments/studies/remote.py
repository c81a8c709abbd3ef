"""On a Dask worker: each job runs in a process of its own, which alone a plug-in can crash."""

import pickle
from collections import defaultdict
from threading import Lock, Timer

from routekit.errors import InputError
from routekit.experiments.studies.worker import Worker
from routekit.schema.result import Result
from routekit.version import __version__

# A study that was killed cannot say that it is over.
IDLE_SECONDS = 20.0

_idle: defaultdict[str, dict[Worker, Timer]] = defaultdict(dict)
_lock = Lock()


def run_job(study: str, version: str, pickled_job: bytes) -> Result:
    """Processes are reused within one study only, so that none inherits another's modules."""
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
