"""The one place where bytes become text."""

import codecs
from pathlib import Path

from routekit.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, with \\n for every kind of line end."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not Unicode text; save the file as UTF-8", path) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        cause = "binary data, or UTF-16 without a byte-order mark"
        raise InputError(f"line {line}: {cause}; save the file as UTF-8", path)
    return text.replace("\r\n", "\n").replace("\r", "\n")
