"""The one place where bytes become text."""

import codecs
import gzip
import re
import zlib
from io import BytesIO
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.wording import quoted

MEGABYTE = 1_000_000
# Ten characters for each cell of the largest matrix.
MAX_BYTES = 250 * MEGABYTE
_GZIP = b"\x1f\x8b"
# A zip archive (.xlsx, .ods) and an OLE container (.xls).
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
_OTHER_PACKERS = re.compile(rb"BZh[1-9]1AY&SY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a")
_PEEK = 4096
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The ÓŁ of PÓŁNOC in Windows-1250 happens to be UTF-8 too, for a rare Cyrillic letter.
_POLISH_CAPITALS = re.compile(rb"[A-Z]\xd3[\xa3\xaf\x8c\x8f]")
_MAX_WORDS = 5_000
_HIGH = re.compile(rb"[\x80-\xff]")
# Punctuation that both pages share is left out of words.
_LETTER = rb"[A-Za-z\x8a\x8c-\x8f\x9a\x9c-\x9f\xa1-\xa6\xaa\xac\xaf\xb1-\xb3\xb6\xb9\xba\xbc-\xff]"
_WORD = re.compile(_LETTER + rb"{1,60}")
_VOWEL = "[aeiouyáéíóúý]"

# Per language: its accented letters, and spellings that it does not have.
_LANGUAGES = {
    "cp1250": (
        ("ąćęłńóśźż", rf"[ńćśź]{_VOWEL}|^[ąęń]|[ąę][mnraeiouy]|[qvx]"),  # Polish
        ("áäčďéěíĺľňóôŕřšťúůýž", r"[^aeiouyáéěíóúýrln]č[^aeiouáíěý]|.č[dfgpqrsvxz]|^[ěĺŕů]"
         r"|[^aeiouáéěíóúůý]ř($|[^aeiěíáéouůý])|[^dtnbpvmf]ě|[aeiouy][ĺŕ]|[ĺŕ]([aeiou]|$)|[qw]"),
        ("čćđšž", r"[^aeiour]č[^aeiou]|.č[dfgpqrsxz]|^ć[^aeiou]|[^aeioursš]ć[^aeiou]|[qwxy]"),
        ("áéíóöőúüű", r"őes$"),  # Hungarian
        ("ăâîşţ", r"ăo|ăes$"),  # Romanian
    ),
    "cp1252": (
        ("àâçéèêëîïôœùûüÿ", r"[èê][aeiouyíáý]|ê($|[bdgkz])|[kw]|[csr]z|œ[^uidn]|.ÿ$|^è[^vz]"),
        ("áéíñóúü", rf"ñ(?!{_VOWEL})"),  # Spanish
        ("áàâãçéêíóôõú", r"[kwy]|[csr]z|ê[bdgaeiou]|ã[^oes]|õ[^e]"),  # Portuguese
        ("àèéìíïòóùúç", r"[ìù].|è[aeiouíáý]|^è.|[kw]"),  # Italian, Catalan
        ("åäæéöøü", r"[aeiou]æ|[csr]zø|[cs]z|ø[ií]"),  # Nordic
        ("áæðéíóöúýþ", r"^ð|[cqwz]"),  # Icelandic
        ("äöüßõšž", r"[^\w\s]"),  # German, Estonian
    ),
}  # fmt: skip
_UNITS = ("m²", "m³", "km²", "nº")


def unpacked_name(path: Path) -> Path:
    """The name without a last .gz."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def is_workbook(path: Path) -> bool:
    """By its first bytes. Many a program exports lines of text under a workbook's suffix."""
    head = _peek(path)
    if head.startswith(_WORKBOOK_MARKS):
        return True
    is_text = b"\0" not in head or _unmarked_utf_16(head) is not None
    has_lines = (b"\n" in head or b"\r" in head) and not head.startswith(b"<")
    is_export = is_text and (has_lines or head.startswith((b"[", b"{")))
    return unpacked_name(path).suffix.lower() in _WORKBOOK_SUFFIXES and not is_export


def _peek(path: Path) -> bytes:
    """Nothing of a pipe, which would lose it, nor of a file whose reader will name its fault."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            packed = file.peek().startswith(_GZIP)
            return gzip.GzipFile(fileobj=file).read(_PEEK) if packed else file.read(_PEEK)
    except (OSError, EOFError, zlib.error):
        return b""


def read_bytes(path: Path, limit: int) -> bytes:
    """A gzip file is unpacked, and the limit holds for what it unpacks to."""
    try:
        with path.open("rb") as file:
            # A pipe states no size, so the read is bounded as well.
            raw = file.read(limit + 1) if path.stat().st_size <= limit else None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
    if raw is not None and len(raw) <= limit and raw.startswith(_GZIP):
        raw = _unpack(raw, limit + 1, path)
    if raw is None or len(raw) > limit:
        raise too_large(path, limit)
    if _OTHER_PACKERS.match(raw):
        raise InputError("is packed, but not with gzip; unpack it first", path)
    return raw


def too_large(path: Path, limit: int) -> InputError:
    size = f"{limit // MEGABYTE} MB"
    return InputError(f"is past the limit of {size} for such a file; use a smaller one", path)


def _unpack(packed: bytes, size: int, path: Path) -> bytes:
    try:
        raw = gzip.GzipFile(fileobj=BytesIO(packed)).read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError("is a damaged or cut-off gzip file; copy or pack it again", path) from None
    if raw.startswith(_GZIP) or (raw[257:263] in (b"ustar\0", b"ustar ") and b"\0" in raw[:257]):
        raise InputError("holds another archive; unpack it and name the file inside", path)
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
    text = text.lstrip("\ufeff").rstrip("\x1a")
    # A fence comes with text copied from a README. Its line stays, so rows keep their numbers.
    return fenced[1] if (fenced := _FENCED.fullmatch(text)) else text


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
    return _decode_as(raw, encoding, path) if encoding else _decode_legacy(raw, path)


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


def _decode_legacy(raw: bytes, path: Path) -> str:
    """Windows-1250 or 1252, whichever gives plausible words, or an error that shows both readings.

    Statistical detectors need more than a dozen place names, and never say that they cannot tell.
    """
    words = _accented_words(raw)
    misfits = {page: sum(not _fits(word, page) for word in words) for page in _LANGUAGES}
    differing = [word for word in words if _read(word, "cp1250") != _read(word, "cp1252")]
    best, other = sorted(misfits, key=misfits.__getitem__)
    # One foreign name is forgiven among ten that point the same way.
    settled = misfits[best] * 10 < misfits[other] if differing else True
    if settled and not any(re.search(rb"[\x80-\xff]{5}|\xc3[\xa0-\xbf]", word) for word in words):
        try:
            return raw.decode(best)
        except UnicodeDecodeError:
            pass
    word = next(iter(differing or words), b"")
    line = raw.count(b"\n", 0, max(raw.find(word), 0)) + 1
    central, western = quoted(_read(word, "cp1250")), quoted(_read(word, "cp1252"))
    raise InputError(
        f"line {line}: not UTF-8, and the code page is unclear: {central} in Windows-1250, "
        f"{western} in Windows-1252; give --encoding cp1250, --encoding cp1252 or another, "
        "or save the file as UTF-8",
        path,
    )


def _accented_words(raw: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for high in islice(_HIGH.finditer(raw), _MAX_WORDS):
        for word in _WORD.finditer(raw, max(high.start() - 30, 0), high.start() + 30):
            if word.start() <= high.start() < word.end():
                words[word[0]] = None
    return list(words)


def _read(word: bytes, page: str) -> str:
    return word.decode(page, errors="replace")


def _fits(raw: bytes, page: str) -> bool:
    word = _read(raw, page)
    if len(word) == 1 or word in _UNITS or _read(raw, "cp1250") == _read(raw, "cp1252"):
        return True
    if not word.isupper() and any(char.isupper() and not char.isascii() for char in word[1:]):
        return False
    word = word.lower()
    accented = {char for char in word if not char.isascii()}
    return any(
        accented <= set(letters) and not re.search(unknown, word)
        for letters, unknown in _LANGUAGES[page]
    )
