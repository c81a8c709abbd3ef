"""Seeded mutation fuzzing of the readers. Anything but a value or an InputError is a bug."""

import argparse
import csv
import faulthandler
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
from collections import Counter
from functools import partial
from pathlib import Path

import openpyxl
import xlwt

from routekit import InputError, load_instance, load_plan, save_timetable

INSTANCES = Path(__file__).parents[1] / "instances"
SAVED = Path(__file__).parent / "cases" / "files"
ROUTING = Path(__file__).parent / "cases" / "routing"
SHEET = b"id;x;y;role;company;after\n1;0;0;depot;;\n2;1,5;2;head office;A;\n3;4;4;;A;2\n"
DAY = b"""id;lat;lon;after;earliest;latest;Time window;demand;skills;together;delay;Phone
depot;50;19;;;;;;;;;
2;50.1;19;;9.30;2 pm;;4;gas|roof;g;;+44 1
3;50.2;19;2;;;9:00-10:30;1,5;;g;1h;007
"""
TEAM = (
    b"id,start,end,Shift,capacity,max_stops,skills,first\nvan,,,8:00-16,9,2,gas,2\ncar,1,1,,,,,\n"
)
TIMES = [[0, 60, None], [60.5, 0, 30], [90, 30, 0]]
OLE = b"\xd0\xcf\x11\xe0"
HANG_SECONDS = 30
MATRICES = [
    b"from,to,duration (s)\n1,2,60\n1,3,1 min\n2,1,0:02\n2,3,\n3,1,5\n3,2,7\n",
    b"0\n5 0\n6 7.5 0\n",
    b",0,1,2\n0,0,5,6\n1,0,0,7\n2,0,0,0\n",
    b"0;5;-;1\n5;0;7;2\n6;7;0;3\n",
    json.dumps(TIMES).encode(),
]
WORDS = [
    *b'" , ; | [ ] { } : - . 0 -1 1e999 NaN null true [] {} "" 1,234 depot sep= \\ud800'.split(),
    *b"pm 25:00 0.375 9.5 noon by 2030-01-05".split(),
    *"° ' N min 1:30 1.200 Total inf ² ٣".encode().split(),
    *(b"", b" ", b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xa3", b"9" * 400, b"1048577"),
]


def workbook() -> bytes:
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(SHEET.decode().splitlines(), delimiter=";"):
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


def old_workbook() -> bytes:
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("stops")
    for at, row in enumerate(csv.reader(SHEET.decode().splitlines(), delimiter=";")):
        for column, cell in enumerate(row):
            sheet.write(at, column, int(cell) if cell.isdigit() else cell)
    sheet.write_merge(2, 3, 6, 6, "note")
    book.save(buffer)
    return buffer.getvalue()


def read_saved(args, changed, file):
    """Read a saved case's files as its command does, with `file` for the one at `changed`."""
    paths = [file if at == changed else SAVED / word for at, word in enumerate(args)]
    instance = load_instance(
        paths[1],
        salesmen=2,
        depot=args[args.index("--depot") + 1] if "--depot" in args else None,
        matrix=paths[args.index("--matrix") + 1] if "--matrix" in args else None,
    )
    if args[0] == "check" and changed == 2:
        load_plan(file, instance)


def saved_files():
    """Each file of the saved cases, beside those that it belongs with: others would refuse it."""
    readers = {}
    for case in json.loads((SAVED / "expected.json").read_text("utf-8")):
        for at, word in enumerate(case["args"]):
            if (SAVED / word).is_file():
                readers[word, at] = partial(read_saved, case["args"], at)
    return [
        (Path(name).suffix, (SAVED / name).read_bytes(), read)
        for (name, _), read in readers.items()
    ]


def samples(folder):
    """A suffix, a sound file and its reader."""
    stops = folder / "stops.csv"
    stops.write_bytes(SHEET)
    instance = load_instance(stops, salesmen=2)
    readers = {
        "instance": lambda file: load_instance(file, salesmen=2),
        "columns": lambda file: load_instance(
            file, salesmen=2, columns={"id": "A", "y": "x", "x": "C"}
        ),
        "alone": lambda file: load_instance(file, salesmen=2, depot=1),
        "stops": lambda file: load_instance(file, salesmen=2, matrix=folder / "times.csv"),
        "matrix": lambda file: load_instance(stops, salesmen=2, matrix=file),
        "plan": lambda file: load_plan(file, instance),
        "day": load_instance,
        "team": lambda file: load_instance(stops, team=file),
        "team's plan": lambda file: load_plan(file, day),
    }
    (folder / "team.csv").write_bytes(TEAM)
    day = load_instance(stops, team=folder / "team.csv")
    save_timetable([["2", "3"], []], folder / "timetable.xlsx", day)
    team = [{"id": "van", "start": 1, "latest": "16:00", "skills": ["gas"]}]
    (folder / "times.csv").write_bytes(labelled := b",1,2,3\n1,0,1,\n2,1,0,2\n3,3,2,0\n")
    points = [{"location": [19, 50]}, None, {"lat": 50, "lon": 19}]
    verbose = [
        [{"from_index": i, "to_index": j, "time": cell} for j, cell in enumerate(row)]
        for i, row in enumerate(TIMES)
    ]
    routes = [
        {"originIndex": i, "destinationIndex": j, "status": {}, "duration": f"{cell or 0}s"}
        for i, row in enumerate(TIMES)
        for j, cell in enumerate(row)
    ]
    weights = b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    planar = b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 2\n3 4 4\n"
    records = [{"id": 1, "x": 0, "y": 0, "role": "depot"}, {"id": 2, "x": 1, "y": 2, "after": [1]}]
    found = [
        (".json", json.dumps({"stops": records, "depot": 1}).encode(), "instance"),
        (".txt", b"3\nid x y\n1 0 0\n2 1,5 2\n3 4 4\nEOF\n", "instance"),
        (".csv", b"Salesman,Stop,City\n1,1,2\n1,,1\n2,1,3\n", "plan"),
        *((".json", path.read_bytes(), "instance") for path in sorted(INSTANCES.glob("*/*.json"))),
        *((".csv", SHEET, reader) for reader in ("instance", "stops", "columns")),
        *((".tsp", planar, reader) for reader in ("instance", "stops")),
        (".json", instance.model_dump_json().encode(), "stops"),
        (".csv", (INSTANCES / "stops.csv").read_text("utf-8").encode("cp1250"), "instance"),
        (".xlsx", workbook(), "instance"),
        (".xls", old_workbook(), "instance"),
        *((path.suffix, path.read_bytes(), "instance") for path in sorted(ROUTING.iterdir())),
        (".sop", weights + b"EDGE_WEIGHT_SECTION\n0 1 9\n-1 0 2\n-1 -1 0\n", "instance"),
        (".csv", labelled, "matrix"),
        *((".txt", text, reader) for text in MATRICES for reader in ("matrix", "instance")),
        (".csv", b"0;1,5;\n1;0;2\n3;2;0\n", "matrix"),
        (".json", json.dumps({"durations": TIMES, "sources": points}).encode(), "matrix"),
        (".json", json.dumps({"sources_to_targets": verbose}).encode(), "matrix"),
        *((".json", json.dumps(routes).encode(), reader) for reader in ("matrix", "alone")),
        (".csv", labelled, "alone"),
        (".json", b'{"routes": [["2"], [3]]}', "plan"),
        (".tour", b"TOUR_SECTION\n1 2 4 3 -1\n", "plan"),
        (".sol", b"Route #1: 1 2\n", "plan"),
        (".csv", DAY, "instance"),
        (".xlsx", (INSTANCES / "service-day.xlsx").read_bytes(), "day"),
        (".json", json.dumps({"stops": records, "team": team, "clock": "8:00"}).encode(), "day"),
        (".csv", TEAM, "team"),
        (".json", json.dumps(team).encode(), "team"),
        (".csv", b"Salesman,Stop,City\nvan,1,2\nvan,,1\n2,1,3\n", "team's plan"),
        (".xlsx", (folder / "timetable.xlsx").read_bytes(), "team's plan"),
        (".sol", b"Route #2: 1 2\n", "team's plan"),
    ]
    return saved_files() + [(suffix, content, readers[name]) for suffix, content, name in found]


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


def mutate_records(content, rng):
    """An xls file is full of offsets, so its length is kept."""
    changed = bytearray(content)
    for at in rng.sample([at for at, byte in enumerate(content) if 0 < byte < 255], 2):
        changed[at] = rng.choice([0, 1, 255, rng.randrange(256)])
    return bytes(changed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    seed, end, bugs = options.seed, time.monotonic() + options.seconds, set()
    tried, accepted = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        cases = samples(Path(folder))
        while time.monotonic() < end:
            rng = random.Random(seed)
            suffix, content, read = rng.choice(cases)
            file = Path(folder, "case" + suffix)
            mutation = {b"PK\x03\x04": mutate_workbook, OLE: mutate_records}.get(
                content[:4], mutate
            )
            content = mutation(content, rng)
            file.write_bytes(gzip.compress(content) if rng.random() < 0.1 else content)
            tried[suffix] += 1
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            try:
                read(file)
                accepted[suffix] += 1
            except InputError:
                pass
            except Exception as error:
                if (where := str(traceback.extract_tb(error.__traceback__)[-1])) not in bugs:
                    print(f"seed {seed}: {error!r} at {where}\n{file.read_bytes()[:300]!r}")
                bugs.add(where)
            seed += 1
    faulthandler.cancel_dump_traceback_later()
    print("read:", ", ".join(f"{accepted[end]:,} of {tried[end]:,} {end}" for end in sorted(tried)))
    print(f"{seed - options.seed:,} cases, {len(bugs)} bugs")
    return bool(bugs)


if __name__ == "__main__":
    raise SystemExit(main())
