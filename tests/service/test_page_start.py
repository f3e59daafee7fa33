"""First run in Chromium, in Spanish: from `remezon serve` on an empty folder to a drill's map, and no more."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.stack import MailServer, Stack, free_port, replaying, until
from tests.service.kit import Quake

APPLIED = "el servicio ya se reinició"


@pytest.fixture
def stack(tmp_path):
    with Stack(tmp_path, start=False) as stack:
        stack.launch("all", ["serve"])
        yield stack


def fill(page, step, **values):
    if page.locator(f"#step-{step}").get_attribute("open") is None:
        page.locator(f"#step-{step} > summary").press("Enter")
    for name, value in values.items():
        page.locator(f"#step-{step} [name={name}]").fill(str(value))


def applied(visitor, button):
    """While the API starts again, the browser reports the requests that found nobody."""
    page = visitor.page
    visitor.press(button)
    expect(page.locator("#outcome")).to_contain_text(APPLIED)
    visitor.press("Cerrar", "#outcome")
    expect(page.locator("body.offline")).to_have_count(0)
    visitor.errors[:] = [each for each in visitor.errors if not re.search("ERR_(CONNECTION|INCOMPLETE|EMPTY)", each)]


def test_from_an_empty_folder_to_a_drill(stack, visit, tmp_path):
    (place,) = until(lambda: re.findall(r"#/start\?key=\S+", (stack.folder / "log").read_text()), 120)
    assert stack.get("/about")["first_run"] and not any(stack.get("/setup").values())
    visitor = visit("laptop", "es-PE")
    page = visitor.open(place)
    page.locator("[name=name]").fill("guardia")
    visitor.check_sizes("start-key")
    visitor.press("Crear el token e ingresar")
    expect(page.locator("#lead code")).to_contain_text("rmz_")
    expect(page).to_have_url(re.compile(r"#/start\?step=region$"))

    visitor.press("Ya lo copié: ocultarlo")
    expect(page.locator("#lead code")).to_have_count(0)

    fill(page, "token", name="brigada")
    page.locator("[value=field]").check()
    visitor.press("Crear otro token")
    other = {"Authorization": f"Bearer {page.locator('#step-token output code').inner_text()}"}
    assert stack.http.post("/session", headers=other).json()["scopes"] == ["field", "read"]
    expect(page.locator("#step-token td", has_text="brigada")).to_be_visible()
    visitor.check_sizes("start-tokens")
    visitor.press("Revocar")
    assert "brigada" in visitor.agree()
    expect(page.locator("#outcome")).to_contain_text("Se revocó")
    assert stack.http.post("/session", headers=other).status_code == 401

    edges = {"startWest": -77.1, "startSouth": -12.15, "startEast": -76.9, "startNorth": -11.9}
    fill(page, "region", name="Villa Ñandú", zone="Lima", **edges)
    visitor.press("Crear la región")
    expect(page.locator("#step-region output.bad")).to_contain_text("zona horaria")
    visitor.expect_refusal(422)
    fill(page, "region", zone="America/Lima")
    applied(visitor, "Crear la región")
    assert [each["name"] for each in stack.get("/about")["regions"]] == ["Villa Ñandú"]
    expect(page.locator("[value='regions/villa-nandu']")).to_be_checked()
    visitor.check_sizes("start-region")

    quake, port, mappers = Quake(tmp_path, stations=3), free_port(), stack.playing("maps")
    fill(page, "source", seedlink=f"127.0.0.1:{port}", inventory=quake.metadata)
    applied(visitor, "Conectar por SeedLink")
    expect(page.locator("#heard .bad")).to_contain_text(f"127.0.0.1:{port} no envía")
    assert not stack.get("/setup")["source"]
    with replaying(*quake.records(gal=0.01), quake.metadata, "--speed", 4, port=port), MailServer() as mail:
        fill(page, "subscriber", server=mail.url, sender="sismos@example.org")
        applied(visitor, "Guardar el servidor de correo")
        assert mappers and stack.playing("maps") == mappers
        fill(page, "subscriber", address="ana@example.org")
        visitor.press("Suscribir y enviar una prueba")
        expect(page.locator("#step-subscriber")).to_contain_text("El servidor aceptó")
        assert [(each["From"], each["To"]) for each in mail.letters] == [("sismos@example.org", "ana@example.org")]
        visitor.check_sizes("start-subscriber")
        page.go_back()
        expect(page.get_by_role("link", name="Se reciben 3 estaciones")).to_be_visible()
        visitor.check_sizes("start-source")

        fill(page, "drill")
        visitor.check_sizes("start-drill")
        page.locator("#step-drill [type=submit]").press("Enter")
        visitor.agree()
        expect(page.locator("#map img[src*='/maps/']")).to_be_visible()
        until(lambda: len(mail.letters) > 1)
        assert all(stack.get("/setup").values()) and not stack.get("/about")["first_run"]
    assert not any("street-archive" in each.url for each in visitor.requests)
    assert "Traceback" not in (stack.folder / "log").read_text()
