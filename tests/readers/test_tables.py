import csv

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import remezon
from remezon.products.tables import as_csv
from tests.kit import only_row, stream

TABLES = {
    "clean": b"station,latitude,longitude,pga_gal\nA\xc3\x91O,-12.05,-77.1,98.0665\n",
    "Spanish": "Sismo de prueba;;;\r\n;;;\r\nEstación;Latitud;Longitud;PGA (cm/s²)\r\n;;;\r\n"
    "AÑO;-12,05;-77,1;98,0665\r\n".encode("cp1252"),
    "tabs in UTF-16, in g": "Station\tLat\tLon\tPGA [g]\nAÑO\t-12.05\t-77.1\t0.1\n".encode("utf-16"),
    "%g and hemispheres": "code,lat,lon,pga (%g)\nAÑO,12.05 S,77°06' W,10\nTotal,,,10\n".encode("utf-8-sig"),
    "a row of units": "station,lat,lon,PGA\n,deg,deg,m/s2\nAÑO,-12.05,-77.1,0.980665\n".encode(),
}
EXPECTED = ["AÑO", -12.05, -77.1, pytest.approx(98.0665), "used"]


def essentials(row):
    return [row[column] for column in ("station", "latitude", "longitude", "pga_gal", "status")]


@pytest.mark.parametrize("name", TABLES)
def test_tables_read_the_same_however_they_were_saved(tmp_path, name):
    (tmp_path / "table").write_bytes(TABLES[name])
    assert essentials(only_row(tmp_path)) == EXPECTED


def test_xlsx_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Informe"])
    sheet = book.create_sheet("Datos")
    for row in (["Picos"], [], [None, "Código", "Latitud", "Longitud", "PGA (g)"], [None, "AÑO", -12.05, -77.1, 0.1]):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert essentials(only_row(tmp_path)) == EXPECTED


def test_a_column_without_a_unit_is_never_guessed(tmp_path):
    (tmp_path / "t.csv").write_text("station,latitude,longitude,pga\nA,-12,-77,0.1\n")
    with pytest.raises(remezon.RemezonError, match=r"t.csv: The column 'pga' gives no unit"):
        remezon.measure_peaks(tmp_path)
    assert only_row(tmp_path, units="g")["pga_gal"] == pytest.approx(98.0665)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("B;-12,1;-77,1;1.234", "thousands"), ("B;-112,1;-77,1;5", "not a position"), ("B;-12,1;-77,1;-5", "impossible")],
)
def test_a_bad_row_is_rejected_alone(tmp_path, row, cause):
    (tmp_path / "t.csv").write_text(f"station;latitude;longitude;pga_gal\nA;-12,0;-77,0;3,5\n{row}\n")
    good, bad = remezon.measure_peaks(tmp_path).rows
    assert (good["status"], bad["status"]) == ("used", "rejected")
    assert cause in bad["reason"]


def test_the_output_of_peaks_is_an_input(tmp_path):
    first = remezon.measure_peaks(stream(), stream(code="BBB", position=(-12.1, -77)), exclude=["BBB"]).rows
    (tmp_path / "peaks.csv").write_text(as_csv(first))
    again = remezon.measure_peaks(tmp_path).rows
    assert [list(row.items())[:11] for row in again] == [list(row.items())[:11] for row in first]


@given(st.text("abcÑ =+-@\"',;<>", min_size=1, max_size=8).map(str.strip).filter(lambda name: "a" in name))
def test_any_station_name_survives_a_round_trip_and_is_no_formula(tmp_path, name):
    text = as_csv([{"station": name, "latitude": -12.0, "longitude": -77.0, "pga_gal": 5.0}])
    assert not next(csv.reader(text.splitlines()[1:]))[0].startswith(("=", "+", "-", "@"))
    (tmp_path / "t.csv").write_text(text)
    assert only_row(tmp_path)["station"] == " ".join(name.split())
