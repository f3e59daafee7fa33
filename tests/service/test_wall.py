"""The page as a duty operator sees it, on the wall and on a phone; and the questionnaire."""

import re
import time

import numpy as np
import obspy
import pytest
from playwright.sync_api import expect

from benchmarks.cases import archive
from benchmarks.stack import Stack, until
from remezon.domain.measure import MMI, PGA
from remezon.products.scales import colours_of
from tests.kit import event_xml, peak_table

VIEWS = {"desktop": "#/wall", "phone": "#/"}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("wall"), regions="lima", felt="true") as running:
        yield running


def origin(stack, ago_s, magnitude):
    when = obspy.UTCDateTime(time.time() - ago_s).isoformat() + "Z"
    body = {"time": when, "latitude": -12.3, "longitude": -77.8, "depth_km": 25, "magnitude": magnitude}
    event = stack.send("POST", "/events", json=body).json()
    return until(lambda: stack.get(f"/events/{event['id']}")["map_version"] and event)


def assert_answers_in_sight(visitor, name):
    for part in ("h1", "#origin", "#people", "#first", "#trust", *["#tsunami"] * (name == "great")):
        expect(visitor.page.locator(part)).to_be_in_viewport(ratio=1)
    expect(visitor.page.locator(".town span").first).to_be_attached()
    visitor.check(name)


def test_a_quiet_day_then_one_station_then_mala(visit, stack, data, tmp_path):
    visitors = [visit(size) for size in VIEWS]
    for visitor in visitors:
        expect(visitor.open(VIEWS[visitor.size]).locator("h1")).to_contain_text(
            re.compile("No live stations|has been mapped yet")
        )
        visitor.check("quiet")
    wall = visitors[0].page
    wall.evaluate("window.tones = 0; OscillatorNode.prototype.start = OscillatorNode.prototype.stop = () => tones++; 0")
    wall.mouse.click(300, 600)
    if (button := wall.get_by_role("button", name="Sound is off")).count():
        button.click()
    expect(button).to_have_count(0)
    wall.evaluate("window.tones = 0")

    stack.drop([peak_table(tmp_path / "one.csv", [-12.05], [-77.03], [30.0])])
    for visitor in visitors:
        expect(visitor.page.locator(".tag.unconfirmed")).to_be_visible()
        assert_answers_in_sight(visitor, "unconfirmed")
    assert wall.evaluate("tones") == 0
    stack.send("PUT", f"/events/{stack.events()[0]['id']}/withdrawn")

    mala = next(case for case in archive("peru") if case.name == "20210623-025418")
    gal, places = [each.values[PGA] for each in mala.stations], mala.places
    table = peak_table(tmp_path / "mala.csv", places.latitudes, places.longitudes, gal)
    event = event_xml(tmp_path / "mala.xml", obspy.UTCDateTime() - 3600, mala.event.epicentre, 50, 5.9, "Mala")
    stack.send("POST", "/records", files=[("files", (f"mala/{p.name}", p.read_bytes())) for p in (event, table)])
    for visitor in visitors:
        expect(visitor.page.locator("#origin")).to_contain_text(re.compile(r"M 5\.9.*km south-east of Lima"))
        expect(visitor.page.locator("#trust")).to_contain_text(re.compile("Measured at.*is provisional"))
        assert_answers_in_sight(visitor, "mala")
        expect(visitor.page.locator(".value span").first).to_have_text(re.compile(r"^\d\.\d$"))
    assert wall.evaluate("tones") > 0


@pytest.fixture(scope="module")
def great(stack):
    main_shock, _, _ = (origin(stack, *each) for each in ((2000, 8.8), (1200, 6.1), (600, 5.0)))
    return main_shock


@pytest.mark.parametrize("size", VIEWS)
def test_small_aftershocks_leave_the_main_shock_in_front(visit, great, size):
    page = (visitor := visit(size, "es-PE")).open(VIEWS[size])
    expect(page.locator(".magnitude")).to_have_text("M 8.8")
    expect(page.locator("#strip a").first).to_contain_text("M 5.0")
    expect(page.locator("#deaths")).to_have_count(0)
    assert_answers_in_sight(visitor, "great")


def test_a_slow_or_failing_part_holds_up_no_other(visit, great):
    page, held = (visitor := visit("desktop")).page, []
    page.route("**/backdrop.json", lambda route: held.append(route))
    page.route("**/view.json", lambda route: route.fulfill(status=503, json={}), times=1)
    visitor.open(f"#/events/{great['id']}")
    expect(page.locator("#panel")).to_contain_text("Trying again")
    expect(page.locator(".magnitude")).to_have_text("M 8.8")
    expect(page.locator("#first li")).to_have_count(3)
    page.get_by_role("link", name="Events").click()
    expect(page.locator("#panel")).to_contain_text("8.8")
    assert held


def test_a_version_that_comes_before_the_page_listens_is_shown_and_the_versions_play_in_order(visit, stack, great):
    event = stack.get(f"/events/{great['id']}")
    body = {key: event[key] for key in ("latitude", "longitude", "depth_km")} | {"magnitude": 8.7}
    page, held = (visitor := visit("desktop")).page, []
    page.route("**/stream", lambda route: held.append(route))
    expect(visitor.open(f"#/events/{great['id']}").locator("#version")).to_have_text("Version 1 of 1")
    stack.send("PUT", f"/events/{great['id']}/origin", json=body)
    until(lambda: stack.get(f"/events/{great['id']}")["map_version"] == 2)
    time.sleep(0.5)  # the API has told its listeners by now, and this page is not yet one
    held[0].continue_()
    expect(page.locator("#version")).to_have_text("Version 2 of 2")
    page.get_by_role("button", name="Play the versions").click()
    for number in (1, 2):
        expect(page.locator("#version")).to_have_text(f"Version {number} of 2")


def test_intensities_darken_at_every_step_with_red_green_blindness():
    """Machado et al. (2009), for full protanopia and deuteranopia."""
    rgb = (np.array([list(bytes.fromhex(each[1:])) for each in colours_of(MMI)]) / 255) ** 2.2
    for matrix in (
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    ):
        lightness = 116 * np.cbrt(np.clip(rgb @ np.transpose(matrix), 0, 1) @ [0.2126, 0.7152, 0.0722]) - 16
        assert (np.diff(lightness) < 0).all()
        assert (np.diff(lightness)[2:] < -5).all()


def test_the_questionnaire_is_light_and_keeps_an_answer_while_offline(visit, stack):
    page = (visitor := visit("phone", "es-PE")).open("felt")
    page.get_by_role("group", name="¿Sintió el sismo?").get_by_label("Sí").check()
    visitor.check("felt")
    assert sum(each.sizes()["responseBodySize"] for each in visitor.requests) < 50_000
    page.evaluate("navigator.serviceWorker.ready.then(() => 0)")
    page.context.set_offline(True)
    page.reload()
    page.get_by_role("group", name="¿Sintió el sismo?").get_by_label("Sí").check()
    page.get_by_label("¿Dónde estaba?").select_option(label="Comas")
    page.get_by_role("button", name="Enviar").click()
    expect(page.get_by_role("status")).to_be_empty()  # no time is filled in for them
    page.locator("[name=when][value=now]").check()
    page.get_by_label("Fuerte").check()
    page.get_by_role("button", name="Enviar").click()
    expect(page.get_by_role("status")).to_contain_text("Guardado")
    page.context.set_offline(False)
    expect(page.get_by_role("status")).to_contain_text("Su respuesta fue recibida")
    (cell,) = until(
        lambda: [c for e in stack.events() for c in stack.get(f"/events/{e['id']}/maps/latest/view.json")["felt"]]
    )
    assert (cell["position"], cell["mmi"]) == ([-11.955, -77.045], 3.1)  # 3.40 ln(5 + 4) - 4.38


def test_the_wall_says_that_it_has_lost_contact(visit, stack, great):
    page = (visitor := visit("desktop")).open("#/wall")
    expect(page.locator("#first")).to_be_visible()
    stack.stop()
    expect(page.locator("#alerts")).to_contain_text("No connection to the server")
    page.on("console", lambda _: visitor.errors.clear())
    visitor.errors.clear()
    assert_answers_in_sight(visitor, "lost")
