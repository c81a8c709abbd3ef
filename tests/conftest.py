"""Fixtures that several test folders share."""

import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def _heed_ctrl_c():
    """A background job ignores SIGINT, and so would the processes that tests send it to."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data_root():
    """The folder that holds data/ and bench/, which are not ours to distribute."""
    stated = os.environ.get("ROUTEKIT_DATA")
    if not stated:
        pytest.skip("needs the public data; set ROUTEKIT_DATA to the folder holding data/, bench/")
    root = Path(stated)
    if not (root / "data").is_dir():
        pytest.fail(f"ROUTEKIT_DATA is {stated!r}, which holds no data/ folder", pytrace=False)
    return root
