"""Each act on an earthquake, in Spanish and by keyboard, with another earthquake arriving in the middle."""

import re
import time

import obspy
import pytest
from playwright.sync_api import expect

from benchmarks.stack import Stack, until
from tests.kit import event_xml, peak_table
from tests.service.browsing import Visitor, signed_in

LATITUDES, LONGITUDES = [-12.05, -12.1, -12.0, -12.15, -11.95], [-77.03, -77.0, -77.06, -76.97, -77.05]


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("acts"), regions="lima") as running:
        yield running


@pytest.fixture(scope="module")
def operator(browser, stack, axe):
    signed_in(visitor := Visitor(browser, stack, axe, "laptop", "es-PE"), stack)
    yield visitor
    visitor.page.close()


def recorded(stack, folder, ago_s, magnitude):
    """A new earthquake that five stations recorded."""
    before, name = {each["id"] for each in stack.events()}, f"ago{ago_s}"
    table = peak_table(folder / f"{name}.csv", LATITUDES, LONGITUDES, [30.0, 41.0, 25.0, 36.0, 22.0])
    origin = event_xml(folder / f"{name}.xml", obspy.UTCDateTime() - ago_s, (-12.3, -77.4), 40, magnitude, "Mar")
    stack.send("POST", "/records", files=[("files", (f"{name}/{p.name}", p.read_bytes())) for p in (origin, table)])
    return mapped(stack, until(lambda: [each for each in stack.events() if each["id"] not in before])[0]["id"])


def reported(stack, ago_s, magnitude):
    when = obspy.UTCDateTime(time.time() - ago_s).isoformat() + "Z"
    body = {"time": when, "latitude": -12.3, "longitude": -77.8, "depth_km": 25, "magnitude": magnitude}
    return mapped(stack, stack.send("POST", "/events", json=body).json()["id"])


def mapped(stack, event_id):
    until(lambda: stack.get(f"/events/{event_id}")["map_version"])
    stack.settle()
    return f"/events/{event_id}"


def test_what_was_taken_for_no_earthquake_is_listed_and_can_be_confirmed(operator, stack, tmp_path):
    stack.drop([peak_table(tmp_path / "one.csv", [-12.2], [-76.9], [30.0])])
    page = operator.open("#/events?confirmed=false")
    (event,) = until(lambda: [each for each in stack.events(confirmed=False) if each["map_version"]])
    page.locator(f"#panel a[href$='{event['id']}']").press("Enter")
    operator.press("Corregir", role="link")
    operator.press("Confirmar el sismo y enviar las alertas")
    operator.agree()
    expect(page.locator(".tag.unconfirmed")).to_have_count(0)
    operator.check("confirmed")
    stack.send("PUT", f"/events/{event['id']}/withdrawn")


def test_an_act_stays_on_its_earthquake_and_is_refused_once_that_has_changed(operator, stack, tmp_path):
    first, page = recorded(stack, tmp_path, 3000, 5.4), operator.open("#/")
    operator.press("Corregir", role="link")
    page.get_by_label("Magnitud").clear()
    page.keyboard.type("5,7")
    second = reported(stack, 30, 6.6)
    expect(page.locator("#alerts")).to_contain_text("Hay un sismo más reciente")
    expect(page.get_by_label("Magnitud")).to_have_value("5.7")
    operator.check_sizes("correct")
    page.get_by_label("Magnitud").press("Enter")
    assert "tsunami" in operator.agree()
    expect(page.locator("#outcome")).to_contain_text(re.compile(r"(GMT-5|PET).*Se fijó el origen.*Salió la versión"))
    assert (stack.get(first)["magnitude"], stack.get(second)["magnitude"]) == (5.7, 6.6)
    operator.check_sizes("outcome")
    operator.press("Deshacer", "#outcome")
    operator.agree()
    expect(page.locator("#origin")).to_contain_text("M 5.4")
    stack.settle()

    page.get_by_label("Latitud").fill("12.3")  # its sign forgotten
    page.get_by_label("Latitud").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text(re.compile(r"a 2\s?73\d km del anterior"))
    operator.check_sizes("question")
    page.keyboard.press("Escape")
    expect(page.locator("#panel")).to_contain_text("No se cambió nada")

    page.get_by_label("Latitud").fill("-12.35")
    version = stack.get(first)["map_version"]
    stack.send("PUT", f"{first}/exclusions/{stack.get(f'{first}/stations')['items'][0]['station']}")
    expect(page.locator("#version")).to_contain_text(f"Versión {version + 1} de")
    page.get_by_label("Latitud").press("Enter")
    operator.agree()
    expect(page.locator("#panel")).to_contain_text("No se hizo nada, porque el evento cambió")
    operator.expect_refusal(409)
    assert stack.get(first)["latitude"] == -12.3


def test_a_station_is_excluded_and_a_version_is_reviewed_and_both_are_undone(operator, stack, tmp_path):
    event = recorded(stack, tmp_path, 9000, 5.5)
    station = stack.get(f"{event}/stations")["items"][0]["station"]
    page = operator.open(f"#{event}?tab=stations")
    operator.press(station, "#panel", role="link")
    operator.press("Excluir esta estación")
    expect(page.locator("#outcome")).to_contain_text(re.compile(f"Se excluyó {station}.*Salió la versión"))
    assert stack.get(event)["excluded"] == [station]
    operator.press("Deshacer", "#outcome")
    expect(page.get_by_role("button", name="Excluir esta estación")).to_be_visible()
    stack.settle()
    operator.press("Corregir", role="link")
    operator.press(f"Marcar la versión {stack.get(event)['map_version']} como revisada")
    expect(page.locator(".tag.reviewed")).to_be_visible()
    operator.press("Deshacer", "#outcome")
    expect(page.locator(".tag.reviewed")).to_have_count(0)
    page.get_by_label("Nota").fill("<b>visto</b>")
    page.get_by_label("Nota").press("Enter")
    expect(page.locator("#panel li").filter(has_text="<b>visto</b>")).to_be_visible()
    operator.press("Rehacer el mapa con el archivo actual de la región")
    expect(page.locator("#outcome")).to_contain_text("Se registró el pedido")
    stack.settle()

    page.get_by_label("O solo estas estaciones").fill(station)
    page.get_by_label("O solo estas estaciones").press("Enter")
    before = len(stack.events())
    assert "¿Dividirlo en dos?" in operator.agree()
    until(lambda: len(stack.events()) == before + 1)
    operator.check("split")


def test_a_caution_is_raised_and_ended_and_an_earthquake_is_withdrawn_reinstated_and_merged(operator, stack):
    event, other = reported(stack, 600, 6.0), reported(stack, 900, 5.8)
    page = operator.open(f"#{event}?tab=act")
    page.get_by_label("Motivo").fill("El mar se retira")
    page.get_by_label("Motivo").press("Enter")
    assert "M 6.0" in operator.agree()
    expect(page.locator("#tsunami.tsunami")).to_be_visible()
    expect(page.locator("#outcome")).to_contain_text("Sus mensajes están en cola")
    operator.check_sizes("caution")
    operator.open("#/wall")
    operator.check_sizes("caution-wall")
    stack.settle()
    page.go_back()
    page.get_by_label("Boletín de la autoridad").fill("DHN 2")
    page.get_by_label("Boletín de la autoridad").press("Enter")
    operator.agree()
    until(lambda: stack.get(event)["tsunami"]["state"] == "ended")
    stack.settle()

    page.get_by_label("Nota").fill("a medias")
    operator.press("Retirar este sismo")
    operator.agree()
    expect(page.locator(".tag.withdrawn")).to_be_visible()
    operator.check_sizes("withdrawn")
    expect(page.get_by_label("Nota")).to_have_value("a medias")
    operator.press("Deshacer", "#outcome")
    assert "Se avisará" in operator.agree()
    expect(page.locator(".tag.withdrawn")).to_have_count(0)
    stack.settle()

    page.get_by_role("combobox", name="Sismo").select_option(other.rpartition("/")[2])
    operator.press("Unir a otro sismo")
    assert "M 5.8" in operator.agree()
    expect(page).to_have_url(re.compile(other))
    operator.check("merged")


def test_a_revoked_token_and_a_wrong_address_are_said_in_words(operator, stack):
    page, event = operator.open("#/operator"), stack.events()[0]["id"]
    operator.press("Salir")
    page.locator("[name=token]").fill(stack.command("token", "create", "turno").split()[0])
    page.locator("[name=token]").press("Enter")
    expect(page.locator("#lead nav")).to_be_visible()
    expect(page.locator("#outcome")).to_be_empty()
    operator.open(f"#/events/{event}?tab=act").get_by_label("Nota").fill("sin enviar")
    stack.command("token", "revoke", "turno")
    page.get_by_label("Nota").press("Enter")
    expect(page.locator("#outcome")).to_contain_text("No se hizo nada")
    expect(page.locator("#panel")).to_contain_text("Para corregir")
    expect(operator.open("felt").locator("[lang=es]")).to_contain_text("cuestionario")
