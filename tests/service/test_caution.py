"""The tsunami caution as a state of its own, and what CAP 1.2 makes of each change."""

import pytest
from lxml import etree

from benchmarks.stack import until
from remezon_workers.lanes import Worker
from tests.service.people import HOUR_S, Clock, Town, write_city

CALI, HIGHLANDS = [-76.6, 3.3, -76.45, 3.52], [-75.3, -12.15, -75.15, -12.0]
# In the order of the standard's schema.
INFO = "language category event responseType urgency severity certainty onset expires senderName headline description "
INFO += "instruction web parameter area"


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


def cap_of(town, event):
    event = town.get(f"/events/{event['id']}")
    latest = town.http.get(f"/events/{event['id']}/maps/latest/cap.xml").content if event["state"] != "active" else b""
    root = etree.fromstring(latest or town.product(event, "cap.xml"))
    for info in root.findall("{*}info"):
        tags = [etree.QName(each).localname for each in info]
        assert tags == sorted(tags, key=INFO.split().index) and len(info.findtext("{*}headline")) <= 160
    found = {etree.QName(each).localname: each.text for each in (*root, *root.findall("{*}info")[1])}
    return found | {"references": [each.split(",")[1][-2:] for each in found.get("references", "").split()]}


def test_everyone_on_the_coast_is_cautioned_whatever_they_felt_and_no_one_inland(tmp_path):
    highlands = write_city(tmp_path, {"Huancayo": (-12.07, -75.21)}, "highlands", HIGHLANDS)
    town = Town(tmp_path, regions=[write_city(tmp_path), highlands])
    town.subscribe("coast@example.org", districts=["Surco"], min_mmi=10)
    town.subscribe("anywhere@example.org", min_mmi=2)
    town.subscribe("inland@example.org", districts=["Huancayo"], min_mmi=10)
    town.send("POST", "/webhooks", json={"url": "http://127.0.0.1:9/", "min_mmi": 10, "tsunami": True})
    town.shake(7.8)
    assert {each["region"]: bool(each["tsunami"]) for each in town.events()} == {"city": True, "highlands": False}
    assert [each.startswith("TSUNAMI POSSIBLE") for each in town.subjects("coast@example.org")] == [True]
    assert len(town.subjects("anywhere@example.org")) == 1 and town.subjects("inland@example.org") == []
    assert [each["region"] for each in town.told()].count("city") == 2


def test_cali_is_not_told_to_leave_a_coast_that_it_does_not_have(tmp_path):
    town = Town(tmp_path, regions=[write_city(tmp_path, {"Cali": (3.44, -76.52)}, "cali", CALI)])
    event = town.shake(8.0, latitude=3.3, longitude=-78.0)
    assert (event["tsunami"], event["summary"]["tsunami_caution"]) == (None, False)
    assert town.http.put(f"/events/{event['id']}/tsunami", json={"reason": "x"}, headers=town.auth).status_code == 422


@pytest.mark.parametrize(("more", "cautioned"), [("", False), ("tsunami_magnitude = 6.5", True)])
def test_a_region_sets_its_own_magnitude(tmp_path, more, cautioned):
    town = Town(tmp_path, regions=[write_city(tmp_path, more=more)])
    assert bool(town.shake(6.7)["tsunami"]) == cautioned


def test_only_an_operator_ends_it_and_only_a_larger_earthquake_raises_it_again(town):
    town.subscribe(min_mmi=10)
    event = town.shake(7.8, depth_km=60)
    path = f"/events/{event['id']}"
    for revised in (town.revise(event, 7.8, depth_km=105), town.revise(event, 6.0)):
        assert (revised["tsunami"]["state"], revised["summary"]["tsunami_caution"]) == ("raised", True)
    cap = cap_of(town, event)
    assert [cap[key] for key in ("urgency", "responseType", "severity")] == ["Immediate", "Evacuate", "Severe"]
    assert cap["references"] == ["v1", "v2"] and cap["web"].endswith(f"/#{path}") and "tsunami" in cap["headline"]

    for uncited in ({}, {"authority": "  "}):
        assert town.http.put(f"{path}/tsunami/ended", json=uncited, headers=town.auth).status_code == 422
    town.send("PUT", f"{path}/tsunami/ended", json={"authority": "DHN bulletin 3"})
    assert town.http.put(f"{path}/tsunami/ended", json={"authority": "x"}, headers=town.auth).status_code == 422
    ended = town.revise(event, 7.9)["tsunami"]
    assert [ended[key] for key in ("state", "raised_by", "ended_by", "authority")] == [
        "ended",
        "",
        "tester",
        "DHN bulletin 3",
    ]
    cap = cap_of(town, event)
    assert (cap["responseType"], "DHN bulletin 3" in cap["instruction"]) == ("Monitor", True)
    assert "DHN bulletin 3" in town.letters()[-1].lines[1] and town.told("tsunami.ended")

    assert town.revise(event, 8.3)["tsunami"]["state"] == "raised"
    assert [row.kind for row in town.rows()] == ["tsunami", "tsunami.ended", "tsunami"]
    assert [kind for kind in town.log(event) if "tsunami" in kind] == [
        "tsunami_raised",
        "tsunami_ended",
        "tsunami_raised",
    ]


def test_an_operator_raises_it_for_a_slow_earthquake_and_it_expires_with_a_word(town, monkeypatch):
    town.subscribe(min_mmi=10)
    event, past = town.shake(5.5), town.shake(8.0, 100 * HOUR_S)
    assert town.http.put(f"/events/{past['id']}/tsunami", json={"reason": "x"}, headers=town.auth).status_code == 422
    for _ in range(2):
        town.send("PUT", f"/events/{event['id']}/tsunami", json={"reason": "The sea has drawn back"})
    town.shake(6.5, 2000)
    raised = town.front()["event"]
    assert (raised["id"], raised["tsunami"]["raised_by"], raised["map_version"]) == (event["id"], "tester", 2)
    town.mark_sent()
    Clock(monkeypatch).ahead_s = 25 * HOUR_S
    Worker(town.service).answer("webhooks")
    until(lambda: len(town.rows()) > 1, 10)  # the lane gives each job a thread
    expired = town.get(f"/events/{event['id']}")
    assert (expired["tsunami"]["state"], expired["map_version"]) == ("expired", 2)
    assert [row.kind for row in town.rows()] == ["tsunami", "tsunami.expired"] and "no all-clear" in town.subjects()[1]


def test_a_merge_hands_the_caution_on(town):
    town.subscribe(min_mmi=10)
    small, great = town.shake(5.5, 2000), town.shake(8.0)
    town.send("POST", f"/events/{great['id']}/merge", json={"into": small["id"]})
    (event,) = town.events()
    assert (event["tsunami"]["state"], town.summary(event)["tsunami_caution"]) == ("raised", True)
    assert [row.kind for row in town.rows()] == ["tsunami"]


def test_cap_never_says_that_nothing_need_be_done_and_a_cancel_can_be_read(town):
    weak, great = town.shake(5.0, 3000), town.shake(8.0)
    assert [cap_of(town, weak)[key] for key in ("msgType", "urgency", "responseType")] == [
        "Alert",
        "Unknown",
        "Monitor",
    ]
    town.revise(great, 8.1)
    town.send("PUT", f"/events/{great['id']}/withdrawn")
    cancel = cap_of(town, great)
    assert (cancel["msgType"], cancel["status"], cancel["references"]) == ("Cancel", "Actual", ["v1", "v2"])
    assert "is withdrawn" in cancel["headline"] and "On tsunami, follow" in cancel["instruction"]


def test_a_caution_that_a_merge_brings_back_is_told_again(town):
    town.subscribe(min_mmi=10)
    one, other = town.shake(8.0, 2000), town.shake(7.5)
    town.send("PUT", f"/events/{other['id']}/tsunami/ended", json={"authority": "DHN"})
    town.send("POST", f"/events/{one['id']}/merge", json={"into": other["id"]})
    assert town.subjects()[-1].startswith("TSUNAMI POSSIBLE") and town.log(other).count("tsunami_raised") == 3


def test_a_newcomer_hears_of_a_caution_that_stands_and_so_does_whoever_hears_that_its_event_is_back(town):
    event = town.shake(7.5)
    town.subscribe(min_mmi=10), town.subscribe()
    assert [row.kind for row in town.rows()] == ["tsunami"]
    town.send("PUT", f"/events/{event['id']}/withdrawn")
    assert "Leave the coast" not in town.get(f"/events/{event['id']}")["tsunami"]["message"]["message"]
    town.send("DELETE", f"/events/{event['id']}/withdrawn")
    assert [each.startswith("TSUNAMI POSSIBLE") for each in town.subjects()] == [True, False, True]
