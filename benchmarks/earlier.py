"""An earlier commit of routekit as a peer, in a process of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import routekit as rk

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "fb81ea3"

_SERVER = """
import json, sys
import routekit as rk
for line in sys.stdin:
    instance, method, options = json.loads(line)
    print(rk.solve(rk.Instance(**instance), method, **options).model_dump_json(), flush=True)
"""


class Solve(Protocol):
    def __call__(self, instance: rk.Instance, method: str, /, **options: Any) -> rk.Result: ...


def checkout(commit: str) -> Path:
    """Unpacked under build/, where its compiled kernels stay for the next run."""
    folder = ROOT / "build" / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def environment(folder: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(folder)}


@contextmanager
def earlier(commit: str) -> Iterator[Solve]:
    """That commit's `solve`."""
    folder = checkout(commit)
    with subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=folder,
        env=environment(folder),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as server:

        def solve(instance: rk.Instance, method: str, /, **options: Any) -> rk.Result:
            assert server.stdin and server.stdout
            document = instance.model_dump(mode="json", exclude_defaults=True)
            print(json.dumps([document, method, options]), file=server.stdin, flush=True)
            return rk.Result.model_validate_json(server.stdout.readline())

        yield solve
