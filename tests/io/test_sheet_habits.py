"""Sheets as people write them: each gives the clean answer, or names what is in doubt."""

import datetime
import unicodedata
import warnings

import odfdo
import openpyxl
import pytest
import xlwt

from routekit import InputError, load_instance
from routekit.cli.options import Reading
from routekit.io.vocabulary import ROLES, keys

HEADINGS = "id,lat,lon,company,role,service,after"
BODY = "D,50.1,19.5,,depot,,/A,50.25,19.25,Acme,head office,15,/B,50.5,19.75,Acme,branch,90,/"
BODY += "C,50.75,19.1,,,,A|B"
CLEAN = f"{HEADINGS}/{BODY}"
ROWS = [
    [float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")]
    for line in CLEAN.split("/")
]


def heard(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load_instance(path, salesmen=2, **options)
    return instance, [str(warning.message) for warning in caught]


@pytest.fixture
def read(tmp_path):
    """Reads a CSV whose lines are written between slashes."""

    def read(text, **options):
        (tmp_path / "stops.csv").write_text(text.replace("/", "\n"), "utf-8")
        return heard(tmp_path / "stops.csv", **options)

    return read


@pytest.fixture
def clean(read):
    instance, said = read(CLEAN)
    assert not said
    assert [city.service for city in instance.cities] == [0, 15, 90, 0]
    return instance


@pytest.mark.parametrize(
    "headings",
    [
        "Stop Name,Latitude (deg),Long,Organisation,Type,Service time (min),Depends on",
        "Kunde,Breitengrad,Laengengrad,Firma,Rolle,Dauer in Minuten,Vorgänger",
        "Nom,Latitude,Longitude,Société,Rôle,Durée [min],Après",
        "Nombre,Latitud,Longitud,Empresa,Tipo,Duración,Predecesores",
        "Nazwa,Szerokosc geograficzna,DŁUGOŚĆ GEOGRAFICZNA,Firma,Rola,Czas obsługi,Poprzedniki",
        "customerId,customer_lat,customer_lng,companyName,role,serviceTime,predecessors",
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_other_headings_are_read_and_told_in_one_line(read, clean, headings, form):
    instance, (line,) = read(f"{unicodedata.normalize(form, headings)}/{BODY}")
    assert instance == clean
    assert " as id" in line
    assert " as service" in line


def test_no_heading_has_two_sure_roles():
    # A pair of coordinates is told from a name by its cells.
    single = [role for role in ROLES.values() if role.kind != "pair"]
    words = [key for role in single for key in keys(f"{role.documented},{role.synonyms}")]
    assert len(words) == len(set(words))


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("50.25,19.25", "50°15'N,19°15'00\u2033 E", "degrees, minutes"),
        ("50.25,19.25", "50.25°,E 19.25", ""),
        (",90,", ",1h30,", "turned into minutes"),
        (",90,", ",1.5 Std.,", "turned into minutes"),
        (",90,", ",5400 s,", "turned into minutes"),
        (",90,", ",1:30,", "h:mm"),
        ("head office", "HQ", "'HQ' as head office"),
        ("A|B", '"A, B"', ""),
        ("A|B", "a and b", ""),
        ("A|B", "\"['A', 'B']\"", ""),
        ("Acme,branch", "ACME.,branch", "one company"),
        ("Acme,branch", "ditto,", "the company above"),
        (",,depot,,/", ",,depot,,/" + HEADINGS + "/", "repeated headings"),
        ("A|B", "A|B/Total,,,,,105,", "row 6 as a total"),
        ("A|B", "A|B/Summe,201.6,77.6,,,105,", "row 6 as a total"),
        ("A|B", "A|B/,,,,,105,", "row 6 as a total"),
    ],
)
def test_cells_and_rows_give_the_clean_answer(read, clean, old, new, told):
    instance, said = read(CLEAN.replace(old, new))
    assert instance == clean
    assert len(said) == bool(told)
    assert told in "".join(said)


@pytest.mark.parametrize(("unit", "minutes"), [("h", 180), ("sec", 0.05), ("days", 4320)])
def test_a_headings_unit_is_applied(read, unit, minutes):
    instance, _ = read(f"id,x,y,Service,Duration ({unit})/Depot,0,0,,/A,1,1,repair,3")
    assert instance.cities[1].service == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("heading", "cell", "place"),
    [
        ("GPS", "50.5, 19.5", {"lat": 50.5, "lon": 19.5}),
        ("lon_lat", "19.5 50.5", {"lat": 50.5, "lon": 19.5}),
        ("WKT", "POINT (19.5 50.5)", {"lat": 50.5, "lon": 19.5}),
        ("Position", "19.5W, 50.5S", {"lat": -50.5, "lon": -19.5}),
        ("Coordinates", "[-122.5, 37.5]", {"lat": 37.5, "lon": -122.5}),
        ("Coordinates", "(3, 4)", {"x": 3, "y": 4}),
        ("Coordinates", "(30.5, 400.5)", {"x": 30.5, "y": 400.5}),
    ],
)
def test_coordinates_in_one_cell(read, heading, cell, place):
    instance, said = read(f'id,{heading}/Depot,"{cell}"')
    assert {axis: getattr(instance.cities[0], axis) for axis in place} == place
    assert "each pair of coordinates as" in said[0]


def test_an_id_is_found_as_a_float_or_with_other_accents(read):
    apart = unicodedata.normalize("NFD", "Łódź")
    instance, _ = read(f"id,x,y,after/0,0,0,/1,1,1,/Łódź,2,2,1.0/3,3,1,{apart}", depot="0")
    assert list(map(tuple, instance.precedences)) == [("1", "Łódź"), ("Łódź", "3")]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (CLEAN.replace("Acme,branch", "Acme Ltd,"), "read as two companies"),
        (CLEAN.replace("Acme,branch", "Acne,"), "read as two companies"),
        (CLEAN.replace("lat,lon", "y,x"), "look like degrees"),
        (CLEAN.replace("/C,", "/Total,"), "row 5 is read as a stop"),
        ("id,x (km),y (m)/Depot,0,0/A,1,1000", "as if in one unit"),
        ("id,x,y/Depot,0,0/A,1.200,900", "not as thousands"),
    ],
)
def test_a_doubt_is_named(read, text, told):
    assert told in "".join(read(text)[1])


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (CLEAN.replace("19.1,,,", "19.1,,depot,"), "row 5.*there is one depot"),
        (CLEAN.replace(",15,", ",15:00,"), "may be h:mm or m:ss"),
        (CLEAN.replace("50.25", "50.25 E"), "N or S"),
        (CLEAN.replace("lat,lon", "Up,Across"), "'Up', 'Across'.*--column lat="),
        ("id;x;y/Depot;0;0/A;1.200;900", "may be 1200"),
        (CLEAN.replace("Acme,branch", '"Acme,branch'), "row 4.*remove the quote"),
    ],
)
def test_a_refusal_names_the_cause(read, text, told):
    with pytest.raises(InputError, match=told):
        read(text)


@pytest.mark.parametrize(("heading", "name"), [("Firma", "Acme"), ("company", "-")])
def test_a_name_that_orders_nothing_is_no_company(read, heading, name):
    instance, said = read(f"id,x,y,{heading}/D,0,0,/A,1,1,{name}/B,2,1,{name}", depot="D")
    assert not instance.companies
    assert said


@pytest.mark.parametrize("heading", ["Roll", "Type", "Requires", "PO", "Position", "Länge"])
def test_a_heading_that_means_something_else_stays_unused(read, heading):
    instance, (line,) = read(f"id,x,y,{heading}/0,0,0,55/1,1,1,70/2,2,1,1", depot="0")
    assert instance == read("id,x,y/0,0,0/1,1,1/2,2,1", depot="0")[0]
    assert f"unused columns: '{heading}'" in line


def test_one_word_among_other_categories_makes_no_head_office(read):
    instance, _ = read("id,x,y,Firm,Category/Depot,0,0,,/A,1,1,Z,main/B,2,1,Z,food")
    assert not instance.companies


def test_columns_are_chosen_by_heading_or_letter(read, clean):
    text = CLEAN.replace("id,lat,lon", "Outlet,Up,Across")
    assert read(text, columns={"id": "outlet", "lat": "Up", "lon": "C"}) == (clean, [])
    lettered = dict(zip(HEADINGS.split(","), "ABCDEFG", strict=True))
    assert read(BODY, columns=lettered) == (clean, [])
    assert not read(CLEAN, columns={"after": ""})[0].precedences
    with pytest.raises(InputError, match="did you mean 'Across'"):
        read(text, columns={"lon": "Acros"})
    with pytest.raises(InputError, match="'colour' is no role"):
        read(text, columns={"colour": "Up"})


def test_the_option_gives_each_role_once():
    assert Reading(column=["id=a=b", "role="]).keywords()["columns"] == {"id": "a=b", "role": ""}
    for choices in (["id"], ["id=A", "id=B"]):
        with pytest.raises(InputError, match="give each role once"):
            Reading(column=choices).keywords()


def save_xlsx(path, rows):
    """Like the other two, merges D3:D4, hides row 5 and adds a sheet of notes."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("D3:D4")
    book.active.row_dimensions[5].hidden = True
    book.create_sheet("Notes").append(["C waits for A"])
    book.save(path)


def save_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Stops", cell_overwrite_ok=True)
    clock = xlwt.easyxf(num_format_str="h:mm")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime.timedelta):
                sheet.write(row, column, cell / datetime.timedelta(days=1), clock)
            else:
                sheet.write(row, column, cell)
    sheet.write_merge(2, 3, 3, 3, rows[2][3])
    sheet.row(4).hidden = True
    book.add_sheet("Notes").write(0, 0, "C waits for A")
    book.save(path)


def save_ods(path, rows):
    book = odfdo.Document("spreadsheet")
    book.body.clear()
    sheet, notes = odfdo.Table("Stops"), odfdo.Table("Notes")
    sheet.set_values(rows)
    sheet.set_span("D3:D4")
    sheet.get_elements("table:table-row")[4].set_attribute("table:visibility", "collapse")
    notes.set_values([["C waits for A"]])
    book.body.extend([sheet, notes])
    book.save(path)


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_every_kind_of_workbook_shows_what_a_csv_cannot(tmp_path, clean, save):
    rows = [list(row) for row in ROWS]
    rows[3][3:6] = None, None, datetime.timedelta(minutes=90)
    file = tmp_path / save.__name__.replace("save_", "stops.")
    save(file, rows)
    instance, (sheets, how) = heard(file)
    assert instance == clean
    assert "'Notes'" in sheets
    assert "merged cells 'D3:D4'" in how
    assert "row 5, though hidden" in how


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_a_workbook_cut_short_is_refused(tmp_path, save):
    file = tmp_path / save.__name__.replace("save_", "stops.")
    save(file, ROWS)
    file.write_bytes(file.read_bytes()[:1500])
    with pytest.raises(InputError, match="is damaged"):
        heard(file)
