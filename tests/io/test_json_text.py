import json
from pathlib import Path

import pytest

from routekit.errors import InputError
from routekit.io.json_text import format_object, parse_object


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"a": 1 "b": 2}', "line 2, column 8: not valid JSON"),
        ("", "line 1, column 1"),
        ('{"a": {"b": 1, "b": 2}}', "the key 'b' stands twice"),
        ("[1]", "top level: an object"),
        pytest.param("[" * 200_000, "is nested too deeply", id="deep"),
        pytest.param('{"a": ' + "9" * 5000 + "}", "holds a number with thousands", id="long"),
    ],
)
def test_bad_json_is_explained(text, message):
    with pytest.raises(InputError, match=f"^a.json: {message}"):
        parse_object(text, Path("a.json"))


def test_each_row_gets_a_line():
    document = {"name": "Łódź", "routes": [["a"], []], "notes": []}
    text = format_object(document)
    assert json.loads(text) == document
    assert text.splitlines()[1:5] == ['  "name": "Łódź",', '  "routes": [', '    ["a"],', "    []"]
