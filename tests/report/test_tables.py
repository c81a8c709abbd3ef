import pytest

import routekit as rk
from routekit.report.tables import format_comparison
from routekit.report.timetable import format_timetable
from tests.report import samples
from tests.report.reading import read_csv, read_xlsx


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


@pytest.mark.parametrize(("bound", "gap"), [(10.0, ["0.25", "at most"]), (12.5, ["0", "exact"])])
def test_csv_tells_a_proven_gap_from_an_upper_limit(bound, gap):
    assert read_csv(format_comparison(samples.comparison(bound=bound), ".csv"))[1][4:6] == gap


def test_a_comparison_for_people_has_the_terminals_words():
    comparison = samples.comparison("my_own")
    page = format_comparison(comparison, ".md").decode()
    assert r"| my\_own | 12.50 | ≤ 25.0% | feasible | 1.00 |  |" in page
    assert "at most 25.0% above the optimum" in page
    lines = format_comparison(comparison, ".tex").decode().splitlines()
    assert r"my\_own & 12.50 & $\leq$ 25.0\% & feasible & 1.00 &  &  \\" in lines
    assert all(line[0] == "%" for line in lines[: lines.index(r"\begin{tabular}{lrrlrrl}")])
