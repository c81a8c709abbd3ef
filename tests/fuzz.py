"""Seeded mutation fuzzing of the readers. Any outcome but a value or an InputError is a bug."""

import argparse
import csv
import gzip
import io
import json
import random
import re
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import openpyxl

from routekit import InputError, load_instance, load_plan

INSTANCES = Path(__file__).parents[1] / "instances"
SAVED = Path(__file__).parent / "cases" / "files"
SHEET = b"id;x;y;role;company;after\n1;0;0;depot;;\n2;1,5;2;head office;A;\n3;4;4;;A;2\n"
TIMES = [[0, 60, None], [60.5, 0, 30], [90, 30, 0]]
WORDS = [
    *b'" , ; | [ ] { } : - . 0 -1 1e999 NaN null true [] {} "" 1,234 depot sep= \\ud800'.split(),
    *(b"", b" ", b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xa3", b"9" * 400, b"1048577"),
]


def workbook() -> bytes:
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(SHEET.decode().splitlines(), delimiter=";"):
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def saved_files():
    """Each file of the saved cases, with the reader that it is given to."""
    roles = {}
    for case in json.loads((SAVED / "expected.json").read_text("utf-8")):
        command, *words = case["args"]
        roles[words[0], "instance"] = None
        if command == "check":
            roles[words[1], "plan"] = None
        if "--matrix" in words:
            roles[words[words.index("--matrix") + 1], "matrix"] = None
    return [(Path(name).suffix, (SAVED / name).read_bytes(), role) for name, role in roles]


def samples(folder):
    """A suffix, a sound file and its reader."""
    stops = folder / "stops.csv"
    stops.write_bytes(SHEET)
    instance = load_instance(stops, salesmen=2)
    readers = {
        "instance": lambda file: load_instance(file, salesmen=2),
        "stops": lambda file: load_instance(file, salesmen=2, matrix=folder / "times.csv"),
        "matrix": lambda file: load_instance(stops, salesmen=2, matrix=file),
        "plan": lambda file: load_plan(file, instance),
    }
    (folder / "times.csv").write_bytes(labelled := b",1,2,3\n1,0,1,\n2,1,0,2\n3,3,2,0\n")
    points = [{"location": [19, 50]}, None, {"lat": 50, "lon": 19}]
    verbose = [
        [{"from_index": i, "to_index": j, "time": cell} for j, cell in enumerate(row)]
        for i, row in enumerate(TIMES)
    ]
    weights = b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    planar = b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 2\n3 4 4\n"
    records = [{"id": 1, "x": 0, "y": 0, "role": "depot"}, {"id": 2, "x": 1, "y": 2, "after": [1]}]
    found = [
        *saved_files(),
        (".json", json.dumps({"stops": records, "depot": 1}).encode(), "instance"),
        (".txt", b"3\nid x y\n1 0 0\n2 1,5 2\n3 4 4\nEOF\n", "instance"),
        (".csv", b"Salesman,Stop,City\n1,1,2\n1,,1\n2,1,3\n", "plan"),
        *((".json", path.read_bytes(), "instance") for path in sorted(INSTANCES.glob("*/*.json"))),
        *((".csv", SHEET, reader) for reader in ("instance", "stops")),
        *((".tsp", planar, reader) for reader in ("instance", "stops")),
        (".json", instance.model_dump_json().encode(), "stops"),
        (".csv", (INSTANCES / "stops.csv").read_text("utf-8").encode("cp1250"), "instance"),
        (".xlsx", workbook(), "instance"),
        (".sop", weights + b"EDGE_WEIGHT_SECTION\n0 1 9\n-1 0 2\n-1 -1 0\n", "instance"),
        (".csv", labelled, "matrix"),
        (".csv", b"0;1,5;\n1;0;2\n3;2;0\n", "matrix"),
        (".json", json.dumps({"durations": TIMES, "sources": points}).encode(), "matrix"),
        (".json", json.dumps({"sources_to_targets": verbose}).encode(), "matrix"),
        (".json", b'{"routes": [["2"], [3]]}', "plan"),
        (".tour", b"TOUR_SECTION\n1 2 4 3 -1\n", "plan"),
        (".sol", b"Route #1: 1 2\n", "plan"),
    ]
    return [(suffix, content, readers[reader]) for suffix, content, reader in found]


def mutate(content, rng):
    pieces = re.findall(rb'"\w*"|\w+|\W', content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) + 1)
        new = rng.choice([WORDS, WORDS, pieces or WORDS])
        pieces[at : at + rng.choice([0, 1, 1, 1, 8])] = [rng.choice(new)]
    return b"".join(pieces)


def mutate_workbook(content, rng):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        chosen = rng.choice(["xl/worksheets/sheet1.xml", "content.xml", rng.choice(old.namelist())])
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == chosen else old.read(name))
    return buffer.getvalue()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    seed, end, bugs = options.seed, time.monotonic() + options.seconds, set()
    with tempfile.TemporaryDirectory() as folder:
        cases = samples(Path(folder))
        while time.monotonic() < end:
            rng = random.Random(seed)
            suffix, content, read = rng.choice(cases)
            file = Path(folder, "case" + suffix)
            content = (mutate_workbook if content.startswith(b"PK") else mutate)(content, rng)
            file.write_bytes(gzip.compress(content) if rng.random() < 0.1 else content)
            try:
                read(file)
            except InputError:
                pass
            except Exception as error:
                if (where := str(traceback.extract_tb(error.__traceback__)[-1])) not in bugs:
                    print(f"seed {seed}: {error!r} at {where}\n{file.read_bytes()[:300]!r}")
                bugs.add(where)
            seed += 1
    print(f"{seed - options.seed:,} cases, {len(bugs)} bugs")
    return bool(bugs)


if __name__ == "__main__":
    raise SystemExit(main())
