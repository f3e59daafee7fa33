"""Acts name what the operator saw, say when they did nothing, and can be undone. Errors are in every language."""

import re

import pytest

from remezon.domain.catalogue import LANGUAGES
from tests.service.kit import Quake
from tests.service.people import OFFSHORE, Town


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


def ask(town, method, path, **options):
    return town.http.request(method, path, headers=town.auth, **options)


def refusal(reply):
    return reply.status_code, reply.json()["code"]


BODIES = {
    "origin": OFFSHORE | {"magnitude": 5},
    "merge": {"into": "other"},
    "split": {},
    "tsunami": {"reason": "DHN"},
    "ended": {"authority": "DHN"},
    "waves": {"waves": "body"},
    "field-reports": {"district": "Callao", "injured": 1},
    "{facility}": {"state": "closed"},
    "notes": {"text": "A note"},
}


def test_every_write_on_an_event_is_refused_for_a_version_that_has_passed(town):
    event = town.revise(town.shake(6.0), 6.3)
    schema, logged = town.http.app.openapi(), town.log(event)
    bodies = BODIES | {"{facility}": {"state": schema["components"]["schemas"]["FacilityState"]["enum"][0]}}
    own = {path: ways for path, ways in schema["paths"].items() if "/events/{event_id}/" in path}
    writes = [(method, path) for path, ways in own.items() for method in ways if method != "get"]
    assert event["map_version"] == 2 and len(writes) >= 26
    for method, path in writes:
        last = path.rpartition("/")[2]
        body = {"content": "distrito,heridos\nCallao,3\n"} if last == "table" else {"json": bodies.get(last)}
        address = re.sub(r"{\w+}", "1", path.removeprefix("/api/v1").replace("{event_id}", event["id"]))
        assert refusal(ask(town, method, address, params={"version": 1}, **body)) == (409, "event_changed"), path
    assert town.log(event) == logged


def test_a_withdrawn_event_takes_only_its_reinstatement(town):
    here = f"/events/{town.shake(6.0)['id']}"
    town.send("PUT", f"{here}/withdrawn?version=1")
    town.send("PUT", f"{here}/withdrawn")
    assert refusal(ask(town, "PUT", f"{here}/versions/1/reviewed?version=1")) == (409, "event_changed")
    assert refusal(ask(town, "PUT", f"{here}/confirmed")) == (409, "reinstate_first")
    assert refusal(ask(town, "POST", f"{here}/remake")) == (409, "reinstate_first")
    town.send("DELETE", f"{here}/withdrawn?version=1")
    assert town.get(here)["state"] == "active"
    assert refusal(ask(town, "PUT", f"{here}/felt/accepted")) == (409, "no_felt_waiting")


def test_latest_follows_the_newest_real_earthquake_and_is_never_cached_or_written(town):
    assert refusal(town.http.get("/events/latest/districts")) == (404, "absent_earthquake")
    for ago_s in (7200, 60):
        event = town.shake(6.0, ago_s)
        town.shake(6.0, ago_s - 30, simulated=True)
        by_id, latest = (town.http.get(f"/events/{name}/maps/1/pga.tif") for name in (event["id"], "latest"))
        assert latest.content == by_id.content and town.get("/events/latest/maps/latest")["event_id"] == event["id"]
        assert "immutable" in by_id.headers["cache-control"] and latest.headers["cache-control"] == "public, no-cache"
    assert town.get("/events/latest/log") == town.get(f"/events/{event['id']}/log")
    assert refusal(ask(town, "PUT", "/events/latest/withdrawn")) == (404, "latest_is_for_reading")


def test_a_confirmation_and_an_origin_can_be_taken_back(town, tmp_path):
    quake = Quake(tmp_path, 1, (-12.05, -77.03))
    town.upload(quake.metadata, *quake.records())
    here = f"/events/{town.events()[0]['id']}"
    town.send("PUT", f"{here}/confirmed")
    assert town.get(here)["summary"]["confirmed"]
    for _ in range(2):
        town.send("DELETE", f"{here}/confirmed")
        assert not town.get(here)["confirmed"] and not town.get(here)["summary"]["confirmed"]
    town.send("PUT", f"{here}/origin", json=OFFSHORE | {"magnitude": 5})
    town.send("DELETE", f"{here}/origin")
    assert (town.get(here)["located"], town.get(here)["state"]) == (False, "active")
    town.upload(quake.origin)
    agency = town.get(here)["magnitude"]
    assert refusal(ask(town, "DELETE", f"{here}/confirmed")) == (409, "confirmed_otherwise")
    assert town.revise(town.get(here), 4.4)["magnitude"] == 4.4 != agency
    town.send("DELETE", f"{here}/origin")
    assert town.get(here)["magnitude"] == agency


def test_a_review_can_be_taken_back_but_not_an_only_origin(town):
    here = f"/events/{town.shake(6.0)['id']}"
    assert refusal(ask(town, "DELETE", f"{here}/origin")) == (409, "origin_is_all")
    for method, reviewer in (("PUT", "tester"), ("PUT", "tester"), ("DELETE", None), ("DELETE", None)):
        town.send(method, f"{here}/versions/1/reviewed")
        assert town.get(here)["versions"][0]["reviewed_by"] == reviewer
    assert len(town.told("map.reviewed")) == len(town.told("map.review_taken_back")) == 1
    assert town.get(here)["located"]


def test_errors_come_in_every_language(town):
    invalid = ask(town, "POST", "/events", json={"latitude": 95, "longitude": "west", "time": "0900-01-01T00:00:00Z"})
    assert invalid.json()["detail_es"] == (
        "time: El año está fuera de rango. latitude: Indique 90 o menos. longitude: Indique un número."
        " magnitude: Es obligatorio."
    )
    others = [town.http.get(path) for path in ("/events/none", "/nowhere", "/subscribers", "/events?regoin=a")]
    for said in (reply.json() for reply in (invalid, *others)):
        assert said["code"] and all(said[f"detail_{each}"] != said["detail"] for each in LANGUAGES if each != "en")
