"""JSON in and out."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.reading import NumberCache
from routekit.io.text import unpacked_name
from routekit.schema.fields import MAX_MATRIX_CITIES
from routekit.wording import quoted

# Parsing costs up to 200 bytes for each of these characters, so they are counted first.
_MAX_COUNTS = {
    "[": (1_200_000, "lists"),
    "{": (1_200_000, "objects"),
    ":": (6_000_000, "keys"),
    '"': (14_000_000, "quotes"),
    ",": (2 * MAX_MATRIX_CITIES**2 + 3_000_000, "values"),
}
_FIRST_ROW = re.compile(r'"(matrix|durations)"\s*:\s*\[\s*\[([^\]]*)')


def opens_as_json(text: str) -> bool:
    """Not a sheet under a title such as [Monday]."""
    return bool(re.match(r"""\s*(\{\s*["'}]|\[\s*[\[{\]])""", text))


def is_json(text: str, path: Path) -> bool:
    """The suffix counts only for what cannot be a table."""
    named = unpacked_name(path).suffix.lower() == ".json"
    return bool(re.match(r"\s*\{", text)) or (named and not re.match(r'\s*[\w",;#]', text))


def parse_object(text: str, path: Path) -> dict[str, Any]:
    document = parse_json(text, path)
    if not isinstance(document, dict):
        raise InputError("top level: an object in { } is needed", path)
    return document


def parse_json(text: str, path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"the key {quoted(key)} stands twice in one object; keep one", path)
        return members

    _check_size(text, path)
    try:
        return json.loads(
            text,
            object_pairs_hook=without_repeats,
            parse_float=NumberCache[str, float](float).__getitem__,
            parse_int=NumberCache[str, int](int).__getitem__,
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        if not text.strip():
            raise InputError(
                f"{place}: not valid JSON (it is empty); save it again", path
            ) from None
        remedy = "check the commas, quotes and brackets there"
        if text.startswith(("//", "/*", "#", "```"), error.pos):
            remedy = "remove the comment or fence there, which JSON does not allow"
        raise InputError(f"{place}: not valid JSON ({error.msg}); {remedy}", path) from None
    except RecursionError:
        raise InputError("is nested too deeply; the formats need four levels", path) from None
    except ValueError:
        raise InputError("holds a number with thousands of digits; shorten it", path) from None


def _check_size(text: str, path: Path) -> None:
    if (row := _FIRST_ROW.search(text)) and text.count(",", *row.span(2)) >= MAX_MATRIX_CITIES:
        limit = f"the limit of {MAX_MATRIX_CITIES:,} cities by matrix"
        raise InputError(f"{row[1]}[0]: is past {limit}; use a smaller instance", path)
    for char, (max_count, things) in _MAX_COUNTS.items():
        if text.count(char) > max_count:
            remedy = "use a smaller file (of Valhalla, ask with verbose set to false)"
            raise InputError(f"is past the limit of {max_count:,} {things}; {remedy}", path)


def format_object(document: dict[str, Any]) -> str:
    """JSON with one line per city, matrix row or route, which reads and diffs well."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"    {compact(item)}" for item in value) + "\n  ]"
        return compact(value)

    members = (f"  {compact(key)}: {spread(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"
