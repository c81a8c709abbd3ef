"""What was released must keep working: stored files, the public API and the commands."""

import json
from pathlib import Path

import pytest

import routekit as rk
from tests.released.surface import signature, surface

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


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(scope="module")
def released():
    return json.loads((RELEASED / "api-1.json").read_text(encoding="utf-8"))


def broken_parameters(new, old):
    """Those that a call written for `old` would trip over."""
    changed = [name for name in old if name not in new or not accepts(new[name], old[name])]
    added = [name for name in new if name not in old and not new[name]["kind"].startswith("VAR_")]
    return changed + [name for name in added if new[name]["default"] == "required"]


def accepts(new, old):
    widened = (old["kind"], new["kind"]) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
    same_place = (new["kind"], new["place"]) == (old["kind"], old["place"])
    return (same_place or widened) and old["default"] in ("required", new["default"])


@pytest.mark.parametrize("part", ["signatures", "commands"])
def test_released_calls_still_work(today, released, part):
    assert released[part].keys() - today[part].keys() == set()
    broken = {key: broken_parameters(today[part][key], old) for key, old in released[part].items()}
    assert {key: names for key, names in broken.items() if names} == {}


@pytest.mark.parametrize("part", ["attributes", "bases", "keys", "methods"])
def test_released_names_are_still_there(today, released, part):
    lost = {key: set(old) - set(today[part].get(key, ())) for key, old in released[part].items()}
    assert {key: names for key, names in lost.items() if names} == {}


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, []),
        (lambda a=0, b=1, c=2: None, []),
        (lambda a, d=0, b=1, *, c=2: None, ["b"]),
        (lambda a, *, b=1, c=2: None, ["b"]),
        (lambda a, b=1, *, c=3: None, ["c"]),
        (lambda a, b=1: None, ["c"]),
        (lambda a, b=1, *, c=2, d: None, ["d"]),
    ],
)
def test_only_compatible_changes_pass(new, broken):
    assert broken_parameters(signature(new), signature(lambda a, b=1, *, c=2: None)) == broken


def test_the_version_and_the_types_of_results_are_exported():
    assert {"__version__", "InvalidPlan", "Summary", "Trace"} <= set(rk.__all__)
    assert isinstance(rk.trace(RELEASED / "instance-1.json"), rk.Trace)
