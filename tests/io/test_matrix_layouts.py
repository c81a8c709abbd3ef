"""One matrix, saved in each way that people and programs save it."""

import io
import json
import warnings
from datetime import timedelta

import numpy as np
import openpyxl
import pytest

from routekit import InputError, load_instance

IDS = ["Depot", "Mill", "Quarry", "Farm"]
ONE_WAY = [[0, 11, 12, 13], [21, 0, 23, 24], [31, 32, 0, 34.5], [41, 42, 43, 0]]
BOTH_WAYS = [[0, 5, 6, 7], [5, 0, 8, 9], [6, 8, 0, 10.5], [7, 9, 10.5, 0]]
SHUFFLED = [2, 0, 3, 1]


def csv(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def labelled(matrix, ids=IDS, corner=""):
    return [[corner, *ids], *([name, *row] for name, row in zip(ids, matrix, strict=True))]


def shuffled(matrix):
    return [[matrix[one][other] for other in SHUFFLED] for one in SHUFFLED]


def roads(matrix, ids=IDS):
    return [[ids[i], ids[j], matrix[i][j]] for i in range(4) for j in range(4) if i != j]


def savetxt(**options):
    text = io.StringIO()
    np.savetxt(text, ONE_WAY, **options)
    return text.getvalue()


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def heard(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load_instance(path, salesmen=1, **options)
    return instance, "\n".join(str(warning.message) for warning in caught)


def load(folder, content, ids=IDS, suffix=".csv"):
    """The matrix and the warnings."""
    stops, times = folder / "stops.json", folder / f"times{suffix}"
    stops.write_text(json.dumps({"cities": [{"id": name} for name in ids], "depot": ids[0]}))
    if suffix == ".xlsx":
        save_book(times, Sheet=content)
    else:
        times.write_text(content if isinstance(content, str) else csv(content))
    instance, said = heard(stops, matrix=times)
    return instance.matrix, said


MIXED = labelled(shuffled(ONE_WAY), [IDS[at] for at in SHUFFLED])
SQUARES = {
    "both ways": (MIXED, ""),
    "under a title": ([["Minutes by van"], [], *MIXED], ""),
    "columns only": ([row[1:] for row in MIXED], ""),
    "rows only": (MIXED[1:], "order of the rows"),
    "rows' labels last": ([[*row[1:], row[0]] for row in MIXED], ""),
    "numbered from 0": (labelled(ONE_WAY, range(4)), "by position"),
    "numbered from 1": (labelled(ONE_WAY, range(1, 5)), "by position"),
    "numbered header": ([range(4), *ONE_WAY], "by position"),
    "numbered rows": ([[at, *row] for at, row in enumerate(ONE_WAY)], "by position"),
    "pandas' index": (
        [MIXED[0], *([at, *row[1:]] for at, row in enumerate(MIXED[1:]))],
        "numbered rows",
    ),
    "size first": ([[4], *ONE_WAY], ""),
    "long": ([["from", "to", "minutes"], *roads(ONE_WAY)], ""),
    "long, target first": (
        [["Nach", "Von", "Fahrzeit"], *([to, start, time] for start, to, time in roads(ONE_WAY))],
        "",
    ),
    "long, in seconds": (
        [
            ["origin_id", "destination_id", "km", "duration (s)"],
            *([start, to, 1, time * 60] for start, to, time in roads(ONE_WAY)),
        ],
        "turned into minutes",
    ),
    "long, no header": (roads(ONE_WAY), "origin, destination and time"),
    "long, by position": ([["i", "j", "time"], *roads(ONE_WAY, range(4))], "by position"),
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", SQUARES)
def test_layouts(tmp_path, layout, suffix):
    rows, warning = SQUARES[layout]
    matrix, said = load(tmp_path, rows, suffix=suffix)
    assert matrix == ONE_WAY
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    "text",
    [
        savetxt(),
        savetxt(delimiter=",", header=",".join(IDS)),
        savetxt(fmt="%7.2f", header="minutes by van"),
        str(np.array(ONE_WAY)),
        repr(np.array(ONE_WAY)),
        json.dumps(ONE_WAY),
        csv([IDS, *labelled(ONE_WAY)[1:]], " "),
        csv([[f"V{at}" for at in range(1, 5)], *labelled(ONE_WAY, range(1, 5))[1:]]),
    ],
)
def test_text_of_numpy_and_r(tmp_path, text):
    assert load(tmp_path, text, suffix=".txt")[0] == ONE_WAY


@pytest.mark.parametrize(
    ("written", "suffix"),
    [
        (lambda time: f"{time} min", ".csv"),
        (lambda time: str(timedelta(minutes=time)), ".csv"),
        (lambda time: timedelta(minutes=time), ".xlsx"),
    ],
)
def test_durations_become_minutes_once(tmp_path, written, suffix):
    times = [list(map(written, row)) for row in ONE_WAY]
    for rows in (times, labelled(times), [["from", "to", "hours"], *roads(times)]):
        matrix, said = load(tmp_path, rows, suffix=suffix)
        assert matrix == ONE_WAY
        assert "minutes" in said


def test_a_zero_in_the_corner_is_no_position(tmp_path):
    assert load(tmp_path, labelled(ONE_WAY, "1234", 0), "1234") == (ONE_WAY, "")


def triangle(keep, filler):
    cells = (
        [time if keep(i, j) else filler for j, time in enumerate(row)]
        for i, row in enumerate(BOTH_WAYS)
    )
    return [[cell for cell in row if cell is not None] for row in cells]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("has_labels", [True, False])
@pytest.mark.parametrize("filler", [0, "", "-", None])
@pytest.mark.parametrize("keep", ["lt", "le", "gt", "ge"])
def test_triangles_are_mirrored_aloud(tmp_path, keep, filler, has_labels, suffix):
    rows = triangle(getattr(int, f"__{keep}__"), filler)
    matrix, said = load(tmp_path, labelled(rows) if has_labels else rows, suffix=suffix)
    assert matrix == BOTH_WAYS
    assert "triangle" in said


def test_a_list_of_one_direction_is_mirrored_aloud(tmp_path):
    rows = [row for row in roads(BOTH_WAYS) if row[0] < row[1]]
    matrix, said = load(tmp_path, [["from", "to", "time"], *rows])
    assert matrix == BOTH_WAYS
    assert "symmetric" in said


def test_a_road_that_a_list_lacks_is_closed_aloud(tmp_path):
    matrix, said = load(tmp_path, [["from", "to", "time"], *roads(ONE_WAY)[1:]])
    assert matrix == [[0, None, 12, 13], *ONE_WAY[1:]]
    assert "from 'Depot' to 'Mill'" in said


def test_a_half_that_is_closed_in_words_stays_closed(tmp_path):
    assert load(tmp_path, triangle(int.__le__, "inf"))[0][3] == [None, None, None, 0]


def test_zero_is_named_unless_two_cities_share_an_address(tmp_path):
    matrix, said = load(tmp_path, [[0, 11, 0, 13], *ONE_WAY[1:]])
    assert matrix[0][2] == 0
    assert "zero on 1 road, such as from 'Depot' to 'Quarry'" in said
    assert not load(tmp_path, [[0, 5, 5, 7], [5, 0, 0, 9], [5, 0, 0, 9], [7, 9, 9, 0]])[1]


def test_ids_that_are_numbers_win_over_positions(tmp_path):
    rows = labelled(shuffled(ONE_WAY), [f"{at + 1}.0" for at in SHUFFLED])
    assert load(tmp_path, rows, ["1", "2", "3", "4"]) == (ONE_WAY, "")


@pytest.mark.parametrize(
    ("rows", "ids", "message"),
    [
        (labelled(ONE_WAY, [11, 12, 13, 14]), ["11", "12", "13", "14", "15"], "'15'"),
        (labelled(ONE_WAY), [*IDS[:3], "Farms"], "no column for 'Farms'"),
        ([[0, '"1,400 min"'], [900, 0]], IDS[:2], "row 1, column B.*1400"),
        ([["from", "to", "time"], *roads(ONE_WAY), ["", "Mill", 1]], IDS, "row 14, column A"),
        (triangle(int.__ge__, None), [*IDS, "Inn"], "for 5 cities"),
        ([["from", "to", "time"], *roads(ONE_WAY), ["Depot", "Mill", 1]], IDS, "row 14.*row 2"),
        ([["from", "to", "car time", "bike time"], ["Depot", "Mill", 1, 2]], IDS, "keep one"),
    ],
)
def test_doubt_is_refused(tmp_path, rows, ids, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, rows, ids)


def test_one_workbook_holds_stops_and_times(tmp_path):
    stops = [["id", "role"], [IDS[0], "depot"], *([name] for name in IDS[1:])]
    book = save_book(tmp_path / "day.xlsx", Stops=stops, Times=MIXED)
    instance, said = heard(book, matrix=book)
    assert instance.matrix == ONE_WAY
    assert "sheet 'Times'" in said
    save_book(book, Stops=stops, Times=MIXED, Distances=MIXED)
    with pytest.raises(InputError, match=r"'Times'.*'Distances'"):
        heard(book, matrix=book)


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        (labelled(ONE_WAY), IDS),
        (labelled(ONE_WAY, corner="id"), IDS),
        (labelled(ONE_WAY, [7, 8, 9, 10]), ["7", "8", "9", "10"]),
        ([IDS, *ONE_WAY], IDS),
        ([*labelled(ONE_WAY), ["Total", 93, 85, 78, 71.5]], IDS),
        ([["from", "to", "time"], *roads(ONE_WAY), ["Total", "", 327.5]], IDS),
        ([["from", "to", "time"], *roads(ONE_WAY)[:-1], ["farm", "QUARRY", 43]], IDS),
        (labelled(ONE_WAY)[1:], IDS),
        (ONE_WAY, ["1", "2", "3", "4"]),
        ([["from", "to", "time"], *roads(ONE_WAY)], IDS),
        ([["origin", "destination", "duration"], *roads(ONE_WAY)], IDS),
    ],
)
def test_a_matrix_alone_is_an_instance(tmp_path, rows, ids):
    (tmp_path / "times.csv").write_text(csv(rows))
    for path in (tmp_path / "times.csv", save_book(tmp_path / "times.xlsx", Sheet=rows)):
        instance, said = heard(path)
        assert [city.id for city in instance.cities] == ids
        assert (instance.matrix, instance.depot) == (ONE_WAY, ids[0])
        assert "the first is the depot" in said
        assert heard(path, depot=ids[2])[0].depot == ids[2]


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\nD,0,0\nA,0,3\nB,4,0\n",
        "id,x,y\nx,0,0\ny,0,3\n",
        "id,x,y,from,to,duration\nD,0,0,8,9,0\nA,0,3,9,8,0\n",
        "D,0,0\nA,0,3\n",
        "1 0 0\n2 0 3\n3 4 0\n",
    ],
)
def test_stops_that_make_a_square_are_no_matrix(tmp_path, text):
    (tmp_path / "stops.csv").write_text(text)
    first = text.splitlines()[-1][0]
    assert heard(tmp_path / "stops.csv", depot=first)[0].matrix is None
