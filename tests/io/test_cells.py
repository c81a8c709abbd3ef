from openpyxl.utils import get_column_letter

from routekit.io.cells import letters


def test_columns_are_named_as_spreadsheets_name_them():
    assert [letters(at) for at in range(800)] == [get_column_letter(at + 1) for at in range(800)]
