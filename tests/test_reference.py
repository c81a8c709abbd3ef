import inspect

import routekit as rk
from docs.write_reference import PAGE, reference_text


def test_the_reference_is_current():
    assert PAGE.read_text("utf-8") == reference_text(), "run `make reference`"


def test_it_has_every_exported_name_and_argument():
    entries = {part.split("`")[0]: part for part in PAGE.read_text("utf-8").split("### `")[1:]}
    for name in set(rk.__all__) - {"__version__"}:
        exported = getattr(rk, name)
        if inspect.isfunction(exported):
            members = inspect.signature(exported).parameters
        else:
            members = getattr(exported, "model_fields", ())
        assert [member for member in members if f"{member}:" not in entries[name]] == []
        assert name in entries
