import pytest

from routekit.errors import InputError
from routekit.io.plans import load_plan, save_plan
from routekit.schema.instance import Instance
from routekit.schema.result import Result

INSTANCE = Instance.from_matrix([[0, 1, 2], [1, 0, 3], [2, 3, 0]], salesmen=2, ids="ADB", depot="D")


@pytest.mark.parametrize("name", ["a.json", "a.tour", "a.SOL"])
def test_a_saved_result_is_a_plan(tmp_path, name):
    result = Result(method="mine", status="feasible", routes=[[], ["B", "A"]])
    save_plan(result, tmp_path / name, INSTANCE)
    assert load_plan(tmp_path / name, INSTANCE).routes == result.routes


def test_only_json_holds_a_result_without_a_plan(tmp_path):
    result = Result(method="mine", status="no-plan")
    with pytest.raises(InputError, match="no plan to write"):
        save_plan(result, tmp_path / "a.tour", INSTANCE)
    save_plan(result, tmp_path / "a.json", INSTANCE)
    with pytest.raises(InputError, match="holds no plan"):
        load_plan(tmp_path / "a.json", INSTANCE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{}", "routes: missing"),
        ('{"routes": ["A"]}', r"routes\[0\]: found 'A', but a list"),
        ('{"routes": [[1.5]]}', r"routes\[0\]\[0\]: found 1.5, but an id"),
        ('{"format": 2, "routes": []}', "format: .*newer routekit"),
    ],
)
def test_a_bad_plan_is_explained(tmp_path, text, message):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=f"a.json: {message}"):
        load_plan(tmp_path / "a.json", INSTANCE)
