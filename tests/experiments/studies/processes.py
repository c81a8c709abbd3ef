"""What the tests with real processes share."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil

import routekit as rk
from routekit.generate.layouts import random_instance


def small(count):
    return [random_instance(6, 2, seed) for seed in range(count)]


def saved(folder, count):
    folder.mkdir()
    for instance in small(count):
        rk.save_instance(instance, folder / f"{instance.name}.json")
    return folder


def rows(study):
    return [run.model_dump(exclude={"seconds", "seconds_to_best"}) for run in study.runs]


def start(*words, **options):
    command = [sys.executable, "-m", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **{**pipes, **options})


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def stored(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
