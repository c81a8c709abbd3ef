import pytest

from routekit.report.formats import Table, escape_latex, escape_markdown, to_csv
from routekit.report.workbook import to_xlsx
from tests.report.reading import read_csv, read_xlsx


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
