"""A look inside an xlsx file before openpyxl builds objects for all that it holds."""

import io
import zipfile
from pathlib import Path

from routekit.errors import InputError
from routekit.io.text import MEGABYTE

_MAX_UNPACKED = 100 * MEGABYTE
_MAX_TAGS = 3_000_000
# Styles and the like are held whole, at a far higher cost per tag than cells.
_MAX_OTHER_TAGS = 300_000
_OLE = b"\xd0\xcf\x11\xe0"


def check_archive(raw: bytes, path: Path) -> None:
    if raw.startswith(_OLE):
        problem = "is an old .xls workbook or has a password; save it as plain .xlsx or as CSV"
        raise InputError(problem, path)
    remedy = "copy the stops to a new workbook, or save them as CSV"
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > _MAX_UNPACKED:
            limit = f"{_MAX_UNPACKED // MEGABYTE} MB"
            raise InputError(f"unpacks to more than the limit of {limit}; {remedy}", path)
        tags = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            # With a size given, a part that understates its own is not unpacked beyond it.
            with archive.open(part) as file:
                content = file.read(part.file_size + 1)
            if "/media/" in part.filename:
                continue
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError(f"declares XML entities, as no spreadsheet does; {remedy}", path)
            count = content.count(b"<")
            tags += count
            is_data = any(word in part.filename for word in ("sheets/", "Strings", "calcChain"))
            if tags > _MAX_TAGS or (count > _MAX_OTHER_TAGS and not is_data):
                raise InputError(f"is past the limit of cells and styles; {remedy}", path)
