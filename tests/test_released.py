"""What was released must keep working: stored files, and the names of the public API."""

import json
from pathlib import Path

import pytest

import routekit as rk

RELEASED = Path(__file__).parent / "released"


def holds(new, old):
    """Whether everything in the old document stands in the new one."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize(
    ("name", "model"),
    [("instance", rk.Instance), ("result", rk.Result), ("comparison", rk.Comparison)],
)
def test_a_file_of_format_1_opens_whole(name, model):
    text = (RELEASED / f"{name}-1.json").read_text(encoding="utf-8")
    assert holds(model.model_validate_json(text).model_dump(mode="json"), json.loads(text))


def test_a_stored_result_still_times_the_same():
    stored = json.loads((RELEASED / "result-1.json").read_text(encoding="utf-8"))
    checked = rk.check(RELEASED / "instance-1.json", RELEASED / "result-1.json")
    assert checked.makespan == stored["makespan"]


def test_every_released_name_is_still_exported():
    for name in (RELEASED / "names.txt").read_text().split():
        assert name in rk.__all__
        assert getattr(rk, name)
