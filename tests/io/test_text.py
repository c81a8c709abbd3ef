import pytest

from routekit.errors import InputError
from routekit.io.text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_gives_the_encoding(tmp_path, encoding):
    (tmp_path / "a").write_bytes("\ufeffŁódź\r\nb\rc\n".encode(encoding))
    assert read_text(tmp_path / "a") == "Łódź\nb\nc\n"


POLISH = "Łódź Świętochłowice Poznań Gdańsk Kęty Częstochowa Dębica Żywiec Elbląg PÓŁNOC Kraków"
WESTERN = "Besançon Málaga Köln Logroño Liège Genève Tromsø Århus São Nîmes Angoulême Forlì Sète"


@pytest.mark.parametrize(("names", "page"), [(POLISH, "cp1250"), (WESTERN, "cp1252")])
def test_one_name_shows_the_code_page(tmp_path, names, page):
    for text in [*names.split(), names]:
        (tmp_path / "a").write_bytes(text.encode(page))
        assert read_text(tmp_path / "a") == text


def test_an_unclear_code_page_is_asked_for(tmp_path):
    (tmp_path / "a").write_bytes("a\nLębork Logroño".replace("ñ", "ń").encode("cp1250"))
    with pytest.raises(InputError, match=r"line 2: .*'Lębork'.*'Lêbork'.*--encoding"):
        read_text(tmp_path / "a")
    assert "Lębork" in read_text(tmp_path / "a", "cp1250")


def test_utf_16_needs_no_mark(tmp_path):
    (tmp_path / "a").write_bytes("NAME: Łódź".encode("utf-16-le"))
    assert read_text(tmp_path / "a") == "NAME: Łódź"


@pytest.mark.parametrize("name", ["missing", "."])
def test_an_unreadable_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name)
