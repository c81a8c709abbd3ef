"""Importing without the garbage collector, which finds nothing then and is slow to say so."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This moves all to the oldest generation, unexamined.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
