import pytest

from routekit.errors import InputError
from routekit.files.text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_gives_the_encoding(tmp_path, encoding):
    (tmp_path / "a").write_bytes("\ufeffŁódź\r\nb\rc\n".encode(encoding))
    assert read_text(tmp_path / "a") == "Łódź\nb\nc\n"


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "a").write_bytes("a\nKöln".encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2: .*save the file as UTF-8"):
        read_text(tmp_path / "a")


def test_utf_16_without_a_mark_is_named(tmp_path):
    (tmp_path / "a").write_bytes("NAME: a".encode("utf-16-le"))
    with pytest.raises(InputError, match=r"line 1: .*save the file as UTF-8"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize("name", ["missing", "."])
def test_an_unreadable_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name)
