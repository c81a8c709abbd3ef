import pytest

from models.write_schemas import FOLDER, MODELS, schema_text


@pytest.mark.parametrize("name", MODELS)
def test_the_schema_is_current(name):
    written = (FOLDER / f"{name}.schema.json").read_text(encoding="utf-8")
    assert written == schema_text(MODELS[name]), "run `make schemas`"


def test_no_schema_is_left_over():
    assert {path.name for path in FOLDER.iterdir()} == {f"{name}.schema.json" for name in MODELS}
