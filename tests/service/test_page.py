"""The page in real Chromium."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect
from shapely.geometry import box, mapping

from benchmarks.stack import Listener, Stack, free_port, replaying, until
from tests.service.browsing import SIZES, Visitor, signed_in


@pytest.fixture(scope="module")
def stack(tmp_path_factory, demo):
    from remezon.readers.region import SHIPPED

    folder, port = tmp_path_factory.mktemp("page"), free_port()
    shutil.copytree(SHIPPED / "lima", folder / "lima")
    shipped = re.sub(r"(?m)^(facilities|district_seats) = .*", "", (folder / "lima/region.toml").read_text())
    (folder / "lima/facilities.csv").write_text(
        "name,type,lat,lon,threshold_pga_gal\n<img src=x "
        "onerror=alert(1)>,hospital,-12.06,-77.04,60\nPuente,bridge,-12.2,-76.95,\n"
    )
    outlines = {"Norte": box(-77.1, -12, -76.9, -11.85), "Sur": box(-77, -12.3, -76.8, -12.1), "Sin forma": None}
    features = [
        {"type": "Feature", "properties": {"name": name, "population": 250_000}, "geometry": shape and mapping(shape)}
        for name, shape in outlines.items()
    ]
    (folder / "lima/districts.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "lima/region.toml").write_text(
        'facilities = "facilities.csv"\ndistricts = "districts.geojson"\n' + shipped
    )
    with Stack(
        folder, regions=folder / "lima", seedlink=f"127.0.0.1:{port}", inventory=demo / "simulated-stations.xml"
    ) as running:
        running.replay_port = port
        yield running


@pytest.fixture(scope="module")
def event(browser, stack, axe, demo):
    """Two visitors watch the empty page turn into a growing map, with no reload and without losing the view."""
    visitors = [Visitor(browser, stack, axe, size) for size in ("laptop", "phone")]
    for visitor in visitors:
        expect(visitor.open().get_by_role("heading", level=1)).to_have_text("No earthquake has been mapped yet")
        visitor.check("empty")
    with replaying(*demo.glob("*.mseed"), "--speed", 3, port=stack.replay_port):
        views = []
        for visitor in visitors:
            expect(visitor.page.locator(".tag.preliminary")).to_be_visible()
            visitor.page.get_by_role("button", name="Zoom in").click()
        for visitor in visitors:
            expect(visitor.page.locator("#trust")).to_contain_text("may rise or fall")
            visitor.check("growing")
            views.append(visitor.page.url)
        until(lambda: stack.events()[0]["status"] == "final", 90)
    stack.settle()
    (found,) = stack.events()
    for visitor, view in zip(visitors, views, strict=True):
        expect(visitor.page.locator("#version")).to_have_text(
            f"Version {found['map_version']} of {found['map_version']}"
        )
        expect(visitor.page.locator(".tag.drill")).to_be_visible()
        kept, now = (map(float, re.search("map=(.*)", url)[1].split("%2C")) for url in (view, visitor.page.url))
        assert list(now) == pytest.approx(list(kept), abs=0.002)  # a pixel
        assert sum(each.resource_type == "document" for each in visitor.requests) == 1
        visitor.page.close()
    return found


def test_a_quiet_wall_says_that_its_stations_are_a_drills(event, visit):
    page = (visitor := visit("desktop")).page
    page.route("**/foremost", lambda route: route.fulfill(json=route.fetch().json() | {"holds_the_wall": False}))
    visitor.open("#/wall")
    expect(page.locator("#lead")).to_contain_text(re.compile(r"of (\d+) live stations.*Simulated: \1 of them"))


def test_a_replayed_earthquake_grows_by_itself(event, stack):
    versions = stack.get(f"/events/{event['id']}")["versions"]
    assert len(versions) > 2 and versions[0]["max_pga_gal"] < versions[-1]["max_pga_gal"]


@pytest.mark.parametrize("size", SIZES)
def test_a_tapped_value_equals_the_apis_and_the_first_view_is_light(visit, stack, event, size):
    page = (visitor := visit(size)).open()
    expect(page.locator("img.shaking")).to_be_visible()
    visitor.check("event")
    total = sum(
        sum(each.sizes()[f"response{part}Size"] for part in ("Body", "Headers"))
        for each in visitor.requests
        if not re.search(r"/stream|/maps/|/backdrop", each.url)  # the map's own data
    )
    print(f"the first view took {total} bytes")
    assert 50_000 < total < 400_000
    assert f"/events/{event['id']}" in page.url  # a copy of the address names what it showed
    page.locator("#map").focus()
    page.keyboard.press("Enter")
    expect(page.locator("#place")).to_be_visible()
    page.get_by_role("button", name="Close").click()
    area = page.locator("#map").bounding_box()  # east of its middle is land with no station
    page.mouse.click(area["x"] + area["width"] / 2 + area["height"] / 7, area["y"] + area["height"] / 2)
    page.wait_for_timeout(1000)
    latitude, longitude = re.search(r"at=([-\d.]+)%2C([-\d.]+)", page.url).groups()
    value = stack.get(f"/events/{event['id']}/point", lat=latitude, lon=longitude)["pga_gal"]
    expect(page.locator("#place")).to_contain_text(f"PGA{value:.3g} gal")
    visitor.check("value")
    page.get_by_role("button", name="Close").click()
    width = page.locator("img.shaking").bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").click()  # after popups came and went
    until(lambda: page.locator("img.shaking").bounding_box()["width"] == pytest.approx(2 * width, rel=0.02), 10)
    assert page.locator("#panel").bounding_box()["height"] > 150 and not visitor.errors


def test_every_view_is_sound_in_spanish(visit, event):
    visitor, here = visit("laptop", "es-PE"), f"#/events/{event['id']}"
    views = {
        "districts": (here, "1. Sur"),
        "pga": (f"{here}?layer=pga&tab=facilities", "<img src=x onerror=alert(1)>"),
        "uncertainty": (f"{here}?layer=uncertainty&tab=details", "La malla de sitio es provisional"),
        "first-version": (f"{here}?v=1&tab=stations", "Esta no es la última versión"),
        "station": (f"{here}?tab=stations&station=SY.DHN", "Espectro de respuesta"),
        "events": ("#/events", "Simulacro"),
        "unconfirmed": ("#/events?confirmed=false", "No hay resultados"),
        "damage": (f"{here}?tab=damage", "Sur"),
        "wall": ("#/wall", "Simulacro"),
        "sign-in": ("#/operator", "Ingresar"),
    }
    for name, (place, words) in views.items():
        expect(visitor.open(place).locator("main")).to_contain_text(words)
        visitor.check_sizes(name)
        if name == "station":
            visitor.page.get_by_role("img", name="Espectro de respuesta").scroll_into_view_if_needed()
            visitor.check_sizes("plots")
    visitor.page.go_back()
    expect(visitor.page.locator("body.wall")).to_be_attached()
    visitor.open("#/events").get_by_label("Idioma").select_option("en")
    expect(visitor.page.get_by_role("heading", level=1)).to_have_text("Events")


def test_an_operator_uploads_starts_a_drill_and_corrects_it(visit, stack, event, tmp_path):
    page = signed_in(visitor := visit("desktop"), stack)
    (tmp_path / "notes.txt").write_text("no record")
    page.locator("input[type=file]").set_input_files(tmp_path / "notes.txt")
    page.get_by_role("button", name="Upload records").click()
    expect(page.locator("#panel")).to_contain_text("Rejected: notes.txt: The format is not recognised")
    with Listener() as listener:
        stack.send("POST", "/webhooks", json={"url": f"{listener.url}/", "drills": True})
        page.reload()
        expect(page.locator("#panel")).to_contain_text("notes.txt: The format is not recognised")
        visitor.check_sizes("operator")
        page.get_by_label("Latitude").fill("-13.5")
        page.get_by_role("button", name="Start a drill").click()
        visitor.agree()
        page.evaluate(
            "new MutationObserver(() => (window.erred ||= /cannot be shown/.test(document.body.textContent)))"
            ".observe(document.body, { childList: true, subtree: true })"
        )
        expect(page.locator(".tag.predicted")).to_be_visible()
        expect(page.locator("#panel")).to_contain_text(re.compile(r"2\d\d\s\d{3}"))
        assert not page.evaluate("window.erred")
        visitor.check("predicted")
        page.get_by_role("link", name="Correct").click()
        page.get_by_label("Magnitude").fill("8.4")
        page.get_by_role("button", name="Correct the origin").click()
        visitor.agree()
        expect(page.locator("#lead")).to_contain_text("M 8.4")
        until(lambda: listener.messages()[-1]["data"].get("version") == 2)
        visitor.press("Undo", "#outcome")  # to the operator's own origin before it
        visitor.agree()
        expect(page.locator("#origin")).to_contain_text("M 8.0")
    stack.send("DELETE", f"/webhooks/{stack.send('GET', '/webhooks').json()['items'][0]['id']}")


def test_the_api_docs_need_no_other_host(visit):
    visitor = visit("desktop")
    expect(visitor.open("docs").get_by_text("/api/v1/events").first).to_be_visible()
    assert visitor.requests and visitor.errors == []
    assert all("127.0.0.1" in each.url or each.url.startswith("data:") for each in visitor.requests)


def test_a_lost_server_is_obvious_and_the_page_recovers(visit, stack, event):
    page = (visitor := visit("laptop")).open()
    expect(page.locator("#version")).to_be_visible()
    stack.stop()
    expect(page.locator("#alerts")).to_contain_text("No connection to the server")
    visitor.errors[:] = [each for each in visitor.errors if "net::ERR" not in each]  # the browser's own report of it
    page.on("console", lambda line: "net::ERR" in line.text and visitor.errors.clear())
    visitor.check_sizes("offline")
    stack.start()
    expect(page.locator("#alerts")).not_to_contain_text("No connection")
