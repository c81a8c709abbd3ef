import csv
import io

import openpyxl
import pytest

import routekit as rk
from routekit.report.formats import (
    Table,
    escape_latex,
    escape_markdown,
    to_csv,
    to_xlsx,
)
from routekit.report.tables import format_comparison, format_timetable
from tests.report import samples


def read_csv(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def read_xlsx(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.rows)


def timetable(suffix, **changes):
    instance = samples.instance(**changes)
    return format_timetable(instance, rk.check(instance, samples.ROUTES), suffix)


def test_a_timetable_has_each_stop_and_the_way_home():
    assert read_csv(timetable(".csv"))[1:] == [
        ["1", "1", "'=1+1", "0", "3", "3", "4.5", "0", ""],
        ["1", "", "yard", "4.5", "7.5", "", "", "", ""],
        ["2", "1", "Łódź $x^$", "4.5", "8.5", "8.5", "8.5", "4.5", "'=1+1"],
        ["2", "", "yard", "8.5", "12.5", "", "", "", ""],
    ]


def test_open_routes_have_no_way_home():
    assert len(read_csv(timetable(".csv", open_routes=True))) == 3


def test_a_workbook_holds_times_as_numbers():
    row = read_xlsx(timetable(".xlsx"))[1]
    assert [cell.value for cell in row] == [1, 1, "=1+1", 0, 3, 3, 4.5, 0, None]


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@x", " =A1"])
def test_csv_text_is_never_a_formula(text):
    table = Table([text, "n"], [[text, -1.5]])
    assert read_csv(to_csv(table)) == [[f"'{text}", "n"], [f"'{text}", "-1.5"]]


def test_workbook_text_stays_text():
    table = Table(list("abcd"), [["=A1", "#N/A", "007", "a\x00\uffff"]])
    row = read_xlsx(to_xlsx(table, "Sheet"))[1]
    assert [cell.value for cell in row] == ["=A1", "#N/A", "007", r"a\x00\uffff"]
    assert {cell.data_type for cell in row} == {"s"}


def test_markup_is_escaped():
    assert escape_markdown("a|*b*<i>$\n") == r"a\|\*b\*\<i\>\$\\n"
    assert escape_latex(r"[a]_\x{&}--%") == r"{[}a]\_\textbackslash{}x\{\&\}-{}-\%"


@pytest.mark.parametrize(("bound", "gap"), [(10.0, ["0.25", "at most"]), (12.5, ["0", "exact"])])
def test_csv_tells_a_proven_gap_from_an_upper_limit(bound, gap):
    assert read_csv(format_comparison(samples.comparison(bound=bound), ".csv"))[1][4:6] == gap


def test_a_comparison_for_people_has_the_terminals_words():
    comparison = samples.comparison("my_own")
    page = format_comparison(comparison, ".md").decode()
    assert r"| my\_own | 12.50 | ≤ 25.0% | feasible | 1.00 |  |" in page
    assert "at most 25.0% above the optimum" in page
    lines = format_comparison(comparison, ".tex").decode().splitlines()
    assert r"my\_own & 12.50 & $\leq$ 25.0\% & feasible & 1.00 &  \\" in lines
    assert all(line[0] == "%" for line in lines[: lines.index(r"\begin{tabular}{lrrlrl}")])
