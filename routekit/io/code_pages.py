"""Windows-1250 or 1252, told apart by which of them gives words that could be spelt so.

Statistical detectors need more text than a dozen place names, and never say that they cannot tell.
"""

import re
from itertools import islice
from pathlib import Path

from routekit.errors import InputError
from routekit.wording import quoted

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


def decode_legacy(raw: bytes, path: Path) -> str:
    """The text under the one page that fits, or an error that shows both readings."""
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
