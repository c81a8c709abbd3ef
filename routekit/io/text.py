"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from routekit.errors import InputError
from routekit.io.code_pages import decode_legacy
from routekit.wording import quoted

MEGABYTE = 1_000_000
# Ten characters for each cell of the largest matrix.
MAX_BYTES = 250 * MEGABYTE
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The ÓŁ of PÓŁNOC in Windows-1250 happens to be UTF-8 too, for a rare Cyrillic letter.
_POLISH_CAPITALS = re.compile(rb"[A-Z]\xd3[\xa3\xaf\x8c\x8f]")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe states no size, so the read is bounded as well.
            raw = file.read(limit + 1) if path.stat().st_size <= limit else None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
    if raw is None or len(raw) > limit:
        size = f"{limit // MEGABYTE} MB"
        raise InputError(f"is past the limit of {size} for such a file; use a smaller one", path)
    return raw


def read_text(path: Path, encoding: str | None = None, limit: int = MAX_BYTES) -> str:
    """The file's text, with \\n for every kind of line end.

    `encoding` is for files that are not Unicode, so one option serves a sheet and its matrix.
    """
    if encoding is not None:
        _check_encoding(encoding)
    text = _decode(read_bytes(path, limit), encoding, path)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: binary data, not text; save the file as UTF-8", path)
    # Some tools add a second byte-order mark, and DOS ended files with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        remedy = "use a name such as utf-8, cp1250 or cp1252"
        raise InputError(f"--encoding: {quoted(encoding)} is unknown; {remedy}") from None


def _decode(raw: bytes, encoding: str | None, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    stated = marked or (encoding if b"\0" in raw else None) or _unmarked_utf_16(raw)
    if stated and stated != "utf-8-sig":
        return _decode_as(raw, stated, path).replace("\r\n", "\n").replace("\r", "\n")
    # Bytes take less memory to copy than text does.
    raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if stated:
        return _decode_as(raw, stated, path)
    if b"\0" in raw:
        return raw[: raw.index(b"\0") + 1].decode("latin-1")
    if b"\xd3" not in raw or not _POLISH_CAPITALS.search(raw):
        try:
            return raw.decode()
        except UnicodeDecodeError:
            pass
    return _decode_as(raw, encoding, path) if encoding else decode_legacy(raw, path)


def _unmarked_utf_16(raw: bytes) -> str | None:
    """Mostly ASCII text has a zero in every other byte."""
    even, odd = raw[0:400:2], raw[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return name
    return None


def _decode_as(raw: bytes, encoding: str, path: Path) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "give the right --encoding, or save the file as UTF-8"
        raise InputError(f"line {line}: not {encoding} text; {remedy}", path) from None
