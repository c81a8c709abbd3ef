"""JSON in and out."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.wording import quoted


def parse_object(text: str, path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"the key {quoted(key)} stands twice in one object; keep one", path)
        return members

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        remedy = "check the commas, quotes and brackets there"
        raise InputError(f"{place}: not valid JSON ({error.msg}); {remedy}", path) from None
    except RecursionError:
        raise InputError("is nested too deeply; the formats need four levels", path) from None
    except ValueError:
        raise InputError("holds a number with thousands of digits; shorten it", path) from None
    if not isinstance(document, dict):
        raise InputError("top level: an object in { } is needed", path)
    return document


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
