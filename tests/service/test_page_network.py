"""The network's upkeep and its sensors, in real Chromium and in Spanish."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.console import plant_stations
from benchmarks.stack import Stack, replaying
from tests.service.browsing import signed_in
from tests.service.kit import Quake

QUIET_S = 3600
FAULTS = {
    "ZZ.N1999": {"heard_s": 1_700_000_000},
    "ZZ.N1998": {"heard_s": 1_600_000_000},
    "ZZ.N0700": {"flat_s": 600},
    "ZZ.N0007": {"latency_s": 300},
}
HOSTILE = "<img src=x onerror=alert(1)> Se cambió la batería.\nVolver en marzo."


@pytest.fixture(scope="module")
def quake(tmp_path_factory):
    return Quake(tmp_path_factory.mktemp("quake"), stations=3)


@pytest.fixture(scope="module")
def stack(tmp_path_factory, quake):
    """Three stations recorded an earthquake, and now send quiet ground."""
    folder = tmp_path_factory.mktemp("network")
    with (
        replaying(*quake.records(gal=0.01, later_s=600)) as port,
        Stack(folder, regions="lima", seedlink=f"127.0.0.1:{port}", quiet_seconds=QUIET_S) as running,
    ):
        running.drop([quake.metadata, quake.origin, *quake.records()])
        yield running


def test_the_layers_show_the_sites(visit):
    visitor = visit("laptop", "es-PE")
    for layer, words in {"fd": "publicada", "amplification": "Rayado: provisional"}.items():
        expect(visitor.open(f"#/network?layer={layer}").locator("main")).to_contain_text(words)
        visitor.check_sizes(f"network-{layer}")
    expect(visitor.page.locator("#map img[src*=amplification]")).to_be_visible()
    visitor.page.get_by_label("Idioma").select_option("en")
    expect(visitor.page.get_by_role("heading", level=1)).to_have_text("Network")


def test_an_operator_sees_a_trace_writes_a_note_and_corrects_and_moves_a_station(stack, visit, quake):
    page, name = signed_in(visitor := visit("laptop", "es-PE"), stack), f"XX.{quake.codes[0]}"
    visitor.open(f"#/network?station={name}").get_by_label("Nota").fill(HOSTILE)
    event = quake.mapped(stack)
    expect(page.locator("#trace canvas")).to_have_count(3)
    visitor.check_sizes("network-station")
    visitor.press("Agregar la nota")
    expect(page.locator("#notes article p")).to_have_text(HOSTILE)

    visitor.press("Corregir la época 1", role="link")
    visitor.press("Ver qué cambia")
    expect(page.locator("#epochs output")).to_contain_text("ningún valor difiere")
    page.locator("[name=gain]").fill("2")
    visitor.check_sizes("network-epoch")
    visitor.press("Ver qué cambia")
    expect(page.locator(f"#question a[href$='{event['id']}']")).to_be_visible()
    visitor.check_sizes("network-preview")
    assert stack.send("GET", f"/stations/{name}/epochs").json()["items"][0]["gain"] == 1
    visitor.press("Corregir su pasado", "dialog")
    expect(page.locator("#outcome")).to_contain_text("1 mapa está en cola")
    expect(page.locator("#epochs table")).to_contain_text("ganancia 2")

    visitor.press("Registrar un traslado", role="link")
    page.locator("[name=latitude]").fill("-12.1")
    visitor.press("Ver qué cambia")
    assert "no rehace ningún mapa" in visitor.agree()
    expect(page.locator("#epochs tbody tr")).to_contain_text(["-12.05, -77", "-12.1, -77"])
    visitor.press("Quitar", "#notes")
    visitor.agree()
    expect(page.locator("#notes article")).to_have_count(0)


def test_a_sensor_is_enrolled_corrected_and_revoked(stack, visit):
    page = signed_in(visitor := visit("laptop", "es-PE"), stack)
    visitor.open("#/devices")
    page.locator("[name=device]").fill("caja1")
    page.locator("[name=latitude]").fill("5")
    page.locator("#map").press("Enter")
    expect(page.locator("[name=latitude]")).to_have_value(re.compile("^-1"))
    visitor.press("Registrar")
    expect(page.locator("#lead code")).to_contain_text("rmzd_")
    visitor.press("caja1", "#panel", "link")
    expect(page.locator("#lead code")).to_have_count(0)
    page.locator("[name=latitude]").fill("-12.2")
    page.locator("[value=wasWrong]").check()
    visitor.check_sizes("devices")
    visitor.press("Continuar")
    visitor.agree()
    expect(page.locator("#outcome")).to_contain_text("No se rehace ningún mapa")
    (epoch,) = stack.send("GET", "/stations/caja1/epochs").json()["items"]
    assert epoch["latitude"] == pytest.approx(-12.2, abs=0.002)
    visitor.press("Revocar")
    visitor.agree()
    expect(page.locator("#panel")).to_contain_text("revocado")


def test_among_two_thousand_stations_the_faulty_come_first_and_any_is_found(stack, visit):
    plant_stations(stack, 2000, QUIET_S, FAULTS)
    page = (visitor := visit("laptop", "es-PE")).open("#/network")
    expect(page.locator("#lead")).to_contain_text("estaciones en vivo")
    expect(page.locator("#panel tr:nth-child(-n+4) a")).to_have_text(list(FAULTS))
    expect(page.locator("#panel tbody tr").first).to_contain_text(re.compile("desde el 14 nov.* 2023, 17:13"))
    visitor.check_sizes("network")
    page.get_by_role("searchbox").fill("n07 senal plana")
    expect(page.locator("#panel td a")).to_have_text(["ZZ.N0700"])
    visitor.press("ZZ.N0700", role="link")
    expect(page.get_by_role("heading", name="ZZ.N0700: señal plana")).to_be_focused()
    expect(page.locator("#panel")).to_contain_text("Ingrese con el permiso")
    page.go_back()
    expect(page.locator("#panel td a")).to_have_text(["ZZ.N0700"])
    visitor.open("#/network?map=15,-12.2,-77")
    page.locator("#map").click()
    expect(page.get_by_role("heading", name="ZZ.N0000")).to_be_visible()
    visitor.press("Sismos", "header", "link")
    expect(page.locator("#map canvas")).to_have_count(0)
    assert not visitor.errors
