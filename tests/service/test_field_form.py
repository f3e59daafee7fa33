"""A brigade's phone and the centre's page, in Chromium."""

import time

import pytest
from playwright.sync_api import expect

from benchmarks.stack import Stack, until
from remezon.domain.event import iso_time
from tests.service.browsing import signed_in


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("field"), regions="lima") as running:
        yield running


@pytest.fixture(scope="module")
def event(stack):
    body = {"time": iso_time(time.time() - 3600), "latitude": -12.3, "longitude": -77.8, "magnitude": 8.4}
    path = f"/events/{stack.send('POST', '/events', json=body).json()['id']}"
    until(lambda: stack.get(path)["map_version"])
    return path


def reports(stack, event):
    return stack.send("GET", f"{event}/field-reports").json()["items"]


def fill(page, district, destroyed):
    page.get_by_role("combobox", name="Distrito").select_option(label=district)
    page.get_by_label("Viviendas destruidas").fill(destroyed)
    page.get_by_label("No: hay al menos estos").check()
    page.get_by_label("Quién contó").fill("Brigada <7>")
    page.get_by_role("button", name="Enviar").click()


def test_a_report_outlasts_a_lost_signal_a_reload_and_a_wrong_clock(visit, stack, event):
    page = (visitor := visit("phone", "es-PE")).page
    page.clock.set_system_time(time.time() + 2 * 86_400)
    visitor.open("field").get_by_label("Token de su brigada").fill(stack.auth["Authorization"].split()[1])
    page.get_by_role("button", name="Entrar").click()
    expect(page.get_by_label("Quién contó")).to_be_visible()
    visitor.check("field")
    page.evaluate("navigator.serviceWorker.ready.then(() => 0)")
    page.context.set_offline(True)
    page.reload()
    fill(page, "Comas", "1.250")
    fill(page, "Ancón", "9000000")
    page.reload()
    expect(page.get_by_text("AÚN NO ENVIADO")).to_have_count(2)
    page.context.set_offline(False)
    expect(page.get_by_text("Recibido por el centro")).to_have_count(1)
    expect(page.get_by_text("RECHAZADO")).to_contain_text("mucho más")
    (kept,) = reports(stack, event)
    assert (kept["district"], kept["dwellings_destroyed"], kept["complete"]) == ("Comas", 1250, False)
    page.evaluate("confirm = () => true; 0")
    page.get_by_role("button", name="Anular").click()
    expect(page.get_by_text("Anulado.", exact=True)).to_be_visible()
    assert reports(stack, event)[0]["taken_back_by"]
    visitor.errors.clear()
    visitor.check("field-sent")


def test_the_centre_enters_a_count_sets_a_state_and_issues_a_situation_report(visit, stack, event):
    page = signed_in(visitor := visit("desktop"), stack)
    visitor.open(f"#{event}?tab=damage")
    expect(page.locator("#ask")).to_contain_text("San Juan de Lurigancho")
    page.locator("summary", has_text="Add a field report").click()
    page.locator("[name=district]").select_option(label="Ate")
    for name, text in {"dwellings_destroyed": "700", "dwellings_uninhabitable": "534", "by": "COE"}.items():
        page.locator(f"[name={name}]").fill(text)
    page.locator("[name=complete]").select_option("true")
    page.get_by_role("button", name="Add a field report").click()
    expect(page.get_by_role("row", name="Ate")).to_contain_text("1\u202f234counted")
    expect(page.get_by_role("row", name="Callao")).to_contain_text("no report yet")
    page.locator("summary", has_text="Add a field report").click()
    page.locator("summary", has_text="Situation reports").click()
    page.get_by_role("button", name="Issue the next one").click()
    visitor.agree()
    address = page.get_by_role("link", name="PDF").evaluate("link => link.href")
    assert page.context.request.get(address).body().startswith(b"%PDF")
    visitor.check_sizes("damage")
    visitor.open(f"#{event}?tab=facilities").locator("#panel select").first.select_option("out")
    until(lambda: stack.send("GET", f"{event}/facilities").json()["items"][0].get("state") == "out")
    visitor.check_sizes("states")
    public = (passer_by := visit("phone", "es-PE")).open(f"#{event}?tab=damage")
    expect(public.get_by_role("row", name="Ate")).to_contain_text("reportado")
    assert "234" not in public.inner_text("#panel")
    passer_by.check("damage")
