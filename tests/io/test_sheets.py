import csv
import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from routekit import InputError, InputWarning, load_instance

SAMPLE = Path(__file__).parents[2] / "instances/stops.csv"
TEXT = SAMPLE.read_text("utf-8")
ROWS = list(csv.reader(TEXT.splitlines()))
WAYS = {
    "clean": TEXT,
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "sep": "sep=;\n" + TEXT.replace(",", ";"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', TEXT),
    "title": "Stops; Monday, week 2\n\n" + TEXT,
    "gaps": "".join(f",{line},\n,,\n" for line in TEXT.splitlines()),
    "spaces": TEXT.replace(",", " , ").replace("|", " | "),
    "no-break space": TEXT.replace("|Dąbrowa ", "|Dąbrowa\xa0"),
    "case": TEXT.replace("id,lat,lon", "Name,LATITUDE,Lng").replace("head office", "Head Office"),
}


def load(path, **options):
    return load_instance(path, salesmen=2, **options)


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_one_answer(tmp_path, way, encoding):
    (tmp_path / "stops.csv").write_bytes(WAYS[way].encode(encoding))
    assert load(tmp_path / "stops.csv") == load(SAMPLE)


def test_a_workbook_gives_it_too(tmp_path):
    typed = [[float(cell) if cell[:1].isdigit() else cell for cell in row] for row in ROWS]
    file = save_book(tmp_path / "stops.xlsx", text=[["Title"], [], *ROWS], typed=typed)
    assert load(file, sheet="text") == load(file, sheet="Typed") == load(SAMPLE)
    assert load(SAMPLE).companies[0].name == "Żuraw Tools"
    with pytest.raises(InputError, match="--sheet"):
        load(file)


def test_faults_come_together_with_their_cells(tmp_path):
    (tmp_path / "a.csv").write_text('id,x,y,after,note\nD,0,0,\nA,ten,1,Z\nA,"1,234",2.5,\n')
    with pytest.warns(InputWarning, match="'note'"), pytest.raises(InputError) as caught:
        load(tmp_path / "a.csv", depot="D")
    places = [problem.split(" (")[0] for problem in caught.value.problems]
    assert places == ["row 3, column B", "row 4, column B", "row 4, column A", "row 3, column D"]


def test_formulas_and_dates_are_named(tmp_path):
    rows = [["id", "x", "y"], [7, "=1+1", datetime.date(2024, 5, 1)]]
    with pytest.raises(InputError, match=r"(?s)column B.*formula.*column C.*date"):
        load(save_book(tmp_path / "a.xlsx", stops=rows), depot=7)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000), compresslevel=1)
    with pytest.raises(InputError, match="unpacks"):
        load(tmp_path / "a.xlsx")
