"""Subscribers and webhooks: changing, searching, and a spreadsheet in and out."""

import io

import openpyxl
import pytest

from tests.service.people import DISTRICTS, Town, write_city

PLACES = DISTRICTS | {"Breña": (-12.06, -77.05), "=Rímac (río)": (-12.03, -77.04)}
EXCEL = """Lista de guardia;;;;;;\r
Nombre;Dirección;Correo electrónico;Idioma;Intensidad mínima;Distritos;Simulacros\r
Ana;Av. Uno 1;ana@example.org;Español;VI;"brena; Callao";Sí\r
Luis;;luis@example.org;EN;5;;FALSO\r
;;;;;;\r
Eva;;eva@example;es;4;;no\r
Paz;;paz@example.org;es;4;Calao;no\r
Sol;;sol@example.org;es;11;;no\r
Luis;;LUIS@example.org;en;V;;no\r
""".encode("cp1252")


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path, [write_city(tmp_path, PLACES)], channels="chat=json://127.0.0.1:9/{to}")


def listed(town, path="/subscribers", **params):
    return town.send("GET", path, params=params).json()


def outcomes(town, content, path="/subscribers/import"):
    return [row["outcome"] for row in town.send("POST", path, content=content).json()["rows"]]


def test_a_change_touches_only_what_it_names(town):
    before = town.subscribe(districts=["Callao"], regions=["city"], drills=True)
    here = f"/subscribers/{before['id']}"
    after = town.send("PATCH", here, json={"min_mmi": 7, "districts": ["surco"]}).json()
    assert after == listed(town, here) == before | {"min_mmi": 7, "districts": ["Surco"]}
    for wrong in ({"districts": ["Nowhere"]}, {"address": ""}, {"min_mmi": None}, {"channel": "sms"}, {"owner": "me"}):
        assert town.http.patch(here, json=wrong, headers=town.auth).status_code == 422
    assert listed(town, here) == after


def test_a_new_address_gets_none_of_the_old_ones_mail_but_hears_of_a_standing_caution(town):
    here = f"/subscribers/{town.subscribe('old@example.org')['id']}"
    town.send("POST", f"{here}/test")
    town.shake(8.4)
    old = {row.message_id for row in town.rows()}
    town.send("PATCH", here, json={"address": "OLD@example.org"})
    assert len(old) == 2 and {row.message_id for row in town.rows()} == old
    town.send("PATCH", here, json={"address": "new@example.org"})
    (row,) = town.rows()
    assert row.tsunami and row.message_id not in old and len(town.letters("new@example.org")) == 1


def test_search_is_blind_to_case_and_accents_and_rows_have_their_last_delivery(town):
    ids = [town.subscribe(f"p{n}@example.org", districts=["Breña" if n % 2 else "Callao"])["id"] for n in range(5)]
    tests = [town.send("POST", f"/subscribers/{ids[3]}/test").json()["delivery"] for _ in range(2)]
    first = listed(town, q="BRENA", limit=1)
    assert (first["total"], first["items"][0]["id"], first["items"][0]["last_delivery"]) == (2, ids[1], None)
    (row,) = listed(town, q="bréña P3")["items"]
    assert row["last_delivery"] == listed(town, f"/subscribers/{ids[3]}/deliveries/{tests[1]}")
    assert row["last_delivery"]["next_attempt"] and listed(town, q="%")["total"] == 0


def test_an_import_reports_each_row_and_a_second_changes_nothing(town):
    town.subscribe("luis@example.org", daily=True)
    preview = town.send("POST", "/subscribers/import/preview", content=EXCEL).json()
    assert listed(town)["total"] == 1 and preview["unread_columns"] == ["Nombre", "Dirección"]
    assert [
        (row["row"], row["outcome"], row["changes"] or (row["reason"] and row["reason"]["code"]))
        for row in preview["rows"]
    ] == [
        (3, "new", None),
        (4, "changed", ["min_mmi"]),
        (6, "refused", "bad_address"),
        (7, "refused", "nearly_setting"),
        (8, "refused", "in_field"),
        (9, "refused", "roster_repeats"),
    ]
    assert town.send("POST", "/subscribers/import", files={"file": EXCEL}).json() == preview | {"applied": True}
    luis, ana = after = listed(town)["items"]
    assert (luis["min_mmi"], luis["daily"]) == (5, True)
    assert (ana["min_mmi"], ana["language"], ana["districts"], ana["drills"]) == (6, "es", ["Breña", "Callao"], True)
    assert outcomes(town, EXCEL) == ["unchanged"] * 2 + ["refused"] * 4 and listed(town)["items"] == after


def test_a_workbook_and_a_single_column_are_read(town):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["E-mail", "Intensity", "Drills"], ["a@example.org", 6, True]):
        book.active.append(row)
    book.save(stream)
    assert outcomes(town, stream.getvalue()) == ["new"]
    assert outcomes(town, "correo\r\na@example.org\r\nb@example.org".encode("utf-16")) == ["unchanged", "new"]
    for junk in (b"", b"PK\x03\x04junk", b"a@example.org\n"):
        assert town.http.post("/subscribers/import", content=junk, headers=town.auth).status_code == 422


def test_an_export_is_safe_and_imports_again_even_with_a_place_that_is_gone(town, tmp_path):
    town.subscribe(districts=["=Rímac (río)", "Breña"], min_mmi=6)
    town.subscribe(districts=["Surco"])
    town.subscribe("@duty", channel="chat")
    before, table = listed(town)["items"], town.send("GET", "/subscribers/export.csv").content
    assert b",'=R" in table and b"\n'@duty" in table
    for each in before:
        town.send("DELETE", f"/subscribers/{each['id']}")
    assert outcomes(town, table) == ["new"] * 3
    assert [each | {"id": 0} for each in listed(town)["items"]] == [each | {"id": 0} for each in before]
    town.restart(regions=[write_city(tmp_path)])
    assert listed(town, lost=True)["total"] == 1
    assert outcomes(town, town.send("GET", "/subscribers/export.csv").content) == ["unchanged"] * 3


def test_webhooks_are_changed_searched_imported_and_exported(town):
    table = "URL;Intensidad mínima;Regiones\nhttp://127.0.0.1:9/a;5,5;city\nftp://127.0.0.1/;;\n"
    new, refused = town.send("POST", "/webhooks/import", content=table).json()["rows"]
    assert new["secret"].startswith("whsec_") and refused["reason"]["code"] == "bad_target"
    (hook,) = listed(town, "/webhooks", q="CITY")["items"]
    export, here = town.send("GET", "/webhooks/export.csv").content, f"/webhooks/{hook['id']}"
    assert b"whsec" not in export and outcomes(town, export, "/webhooks/import") == ["unchanged"] * 2
    town.send("POST", f"{here}/test")
    assert hook["min_mmi"] == 5.5 and town.send("PATCH", here, json={"min_mmi": None}).json()["last_delivery"]
    moved = town.send("PATCH", here, json={"url": "http://127.0.0.1:9/b"}).json()
    assert moved == hook | {"url": "http://127.0.0.1:9/b", "min_mmi": None} and town.told("test") == []
