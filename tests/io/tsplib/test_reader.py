import random
from pathlib import Path

import pytest

from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.io.tsplib.reader import parse_document
from routekit.schema.instance import parse_instance

POINTS = """NAME: three
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 2.5
EOF
"""
SOP = """TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
0 1 2 1000000
-1 0 3 4
-1 -1 0 5
-1 -1 -1 0
"""
LAYOUTS = {
    "FULL_MATRIX": "9 1 2 3\n1 9 4 5 2 4\n9 6 3 5 6 9",
    "UPPER_ROW": "1 2 3\n4 5\n6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


def read(text, name="a.tsp"):
    return parse_instance(parse_document(text, Path(name)))


def explicit(layout, weights, size=4):
    return (
        f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\n"
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_matrix(layout):
    matrix = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert read(explicit(layout, LAYOUTS[layout])).matrix == matrix


def test_rows_of_a_full_matrix_are_origins():
    assert read(explicit("FULL_MATRIX", "-1 1 2 -1", size=2)).matrix == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "0 2.5", 3),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 0", 4),
        ("GEO", "0 1", 112),
        ("MAN_2D", "1.25 -1.25", 3),
        ("MAX_2D", "1 -2.5", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 -6", 11),
        ("MAX_3D", "2 3 -6", 6),
    ],
)
def test_distance_functions(kind, point, distance):
    origin = " 0" * len(point.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}"
    assert Problem.from_instance(read(text)).travel(0, 1) == distance


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (": ", ":"),
        (": ", "  :\t"),
        (": ", " "),
        ("\n", " \n\n  "),
        ("SECTION", "SECTION :"),
        ("EOF\n", ""),
        ("\nEOF", " EOF"),
        ("EOF", "EOF\nanything"),
        ("TSP", "TSP (a remark)"),
        ("three", "three.tsp"),
        ("TYPE: TSP", "COMMENT: one\nCOMMENT: EOF: two"),
        ("EUC_2D", "EUC_2D\nEDGE_WEIGHT_FORMAT: FUNCTION"),
        ("EDGE_WEIGHT_TYPE: EUC_2D", "edge_weight_type: euc_2d"),
        ("1 0 0\n2 3 4", "002 3.0e+00 4\n1 0 0"),
    ],
)
def test_other_spellings_read_the_same(old, new):
    assert read(POINTS.replace(old, new)) == read(POINTS)


@pytest.mark.parametrize("section", ["DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"])
def test_points_beside_a_matrix_are_kept_for_the_map(section):
    instance = read(explicit("UPPER_ROW", "7", size=2) + f"{section}\n1 0 0\n2 30 40")
    assert (instance.cities[1].x, instance.cities[1].y) == (30, 40)
    assert Problem.from_instance(instance).travel(0, 1) == 7


@pytest.mark.parametrize("text", [SOP, SOP.replace("\n4\n", "\n"), SOP.replace("TYPE: SOP", "")])
def test_the_ends_of_an_sop_become_the_depot(text):
    instance = read(text, "a.sop")
    assert (instance.name, instance.salesmen, instance.depot) == ("a", 1, "1")
    assert instance.matrix == [[0, 1, 2], [4, 0, 3], [5, None, 0]]
    assert instance.precedences == [("2", "3")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file ends without EDGE_WEIGHT_TYPE"),
        ("\n1 0 0", "line 2: '1 0 0' is in no section"),
        (POINTS.replace("NODE_COORD_SECTION\n", ""), "line 5: '1 0 0' is in no section"),
        (POINTS.replace("DIMENSION", "DIMENSON"), "line 3: .*did you mean 'DIMENSION'"),
        (POINTS.replace("TYPE: TSP", "DIMENSION: 3"), "line 3: DIMENSION already stands on line 2"),
        (POINTS.replace(": 3", ": three"), "line 3: DIMENSION is 'three'"),
        (POINTS.replace(": 3", ": 0"), "line 3: .*at least 1"),
        (POINTS.replace(": 3", ": 999999999999"), "line 3: .*limit of 20,000"),
        (POINTS.replace(": 3", ": 5001").replace("EUC", "MAN"), "line 3: .*limit of 5,000"),
        (POINTS.replace(": 3", ": 4"), "line 5: .*lacks node 4"),
        (POINTS.replace("TSP", "HCP"), "line 2: TYPE 'HCP' is not supported"),
        (POINTS.replace("TSP", "TSP\nCAPACITY: 9"), "line 3: CAPACITY belongs to a VRP"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 9: FIXED_EDGES_SECTION"),
        (POINTS.replace("EOF", "EDGE_WEIGHT_SECTION\n1 2 3"), "line 9: .*would be ignored"),
        (POINTS.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE 'XRAY1'"),
        (POINTS.replace("1 0 0", "0 0 0"), "line 6: .*number the nodes from 1"),
        (POINTS.replace("2 3 4", "1 3 4"), "line 7: node 1 already stands on line 6"),
        (POINTS.replace("2 3 4", "2 3"), "line 7: 2 numbers"),
        (POINTS.replace("2.5", "2;5"), "line 8: '2;5' .*not a finite number"),
        (POINTS.replace("2.5", "nan"), "line 8: 'nan'"),
        (POINTS.replace("2.5", "1e300"), "line 8: .*past the limit"),
        (explicit("FULL_MATRIX", "0", size=5001), "line 1: .*limit of 5,000"),
        (explicit("FUNCTION", "1"), "line 3: EDGE_WEIGHT_FORMAT 'FUNCTION'"),
        (explicit("UPPER_ROW", "1 2 3"), "line 4: .*3 weights, but UPPER_ROW .* needs 6"),
        (explicit("UPPER_ROW", "1 2 3\n4 -5\n6"), "line 6: .*from node 2 to node 4 is -5"),
        (SOP.replace("0 3 4", "0 -2 4"), "line 8: .*from node 2 to node 3 is -2"),
        (SOP.replace("0 3 4", "0 -1 4"), "line [89]: .*cycle '[23]' -> '[23]'"),
        (SOP.replace("0 1 2", "0 -1 2"), "line 7: .*node 2 before node 1"),
        (SOP.replace("0 5", "0 -1"), "line 9: .*node 3 after node 4"),
        (SOP.replace("0 5", "0"), "line 5: .*15 weights"),
    ],
    ids=lambda value: value if value.startswith("line") else "",
)
def test_a_fault_names_the_file_and_the_line(text, message):
    with pytest.raises(InputError, match=f"^a.tsp: {message}"):
        read(text)


def test_a_long_stream_is_read_in_pieces():
    size = 300
    rows = [" ".join(str(row * size + cell) for cell in range(size)) for row in range(size)]
    matrix = read(explicit("FULL_MATRIX", "\n".join(rows), size)).matrix
    assert matrix[-1][:-1] == list(range(89_700, 89_999))
    with pytest.raises(InputError, match="line 304: '89999x'"):
        read(explicit("FULL_MATRIX", "\n".join(rows) + "x", size))


@pytest.mark.filterwarnings("error", "ignore:.*rounds distances")
@pytest.mark.parametrize(
    "text",
    [POINTS, POINTS.replace("EUC", "MAX"), SOP, explicit("LOWER_ROW", "1 2 4 3 5 6")],
    ids=["metric", "norm", "sop", "triangle"],
)
def test_a_damaged_file_is_read_or_refused_with_a_line(text):
    chance = random.Random(0)
    scraps = ["", "\n", " ", "-1", "-", "e99", "x", ":", "\0", "\x1c", "\u2028", "\u0663", "9" * 40]
    for _ in range(500):
        start = chance.randrange(len(text))
        damaged = text[:start] + chance.choice(scraps) + text[start + chance.randrange(4) :]
        try:
            read(damaged)
        except InputError as error:
            assert str(error).startswith("a.tsp: line "), damaged
