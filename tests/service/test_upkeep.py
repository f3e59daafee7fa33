"""Since when a station has been faulty, its recent trace, and operators' notes."""

import numpy as np
import pytest

from remezon.domain.event import iso_time
from remezon.settings import Settings
from remezon.store.backup import back_up, restore
from remezon.store.database import mark
from remezon.store.service import Service
from tests.service.sensor_town import RATE, Town, ground


def test_a_fault_is_dated_from_its_beginning(tmp_path, monkeypatch):
    town, quiet = Town(tmp_path, monkeypatch, 3), ground(0, 40)
    streams = ("s0", [np.zeros((3, RATE))] * 40, 0), ("s1", quiet, 0)
    began_s = town.now_s
    town.play(*streams, ("s2", quiet, 0))
    town.save()
    for _ in range(4):
        town.play(*streams)
        health = town.health()
    assert {code: (own["state"], own["since"]) for code, own in health.items()} == {
        "s0": ("flat", iso_time(began_s)),
        "s1": ("live", iso_time(began_s + 40)),
        "s2": ("silent", iso_time(began_s + 40)),
    }


def test_a_trace_is_drawn_only_while_it_is_asked_for_and_shows_its_peak_and_its_gap(tmp_path, monkeypatch):
    town, seconds = Town(tmp_path, monkeypatch, 2), ground(0, 50)
    seconds[45][1, 3] = 7
    town.play(("s0", seconds[:40], 0), ("s1", seconds[:40], 0))
    town.now_s += 10
    town.play(("s0", seconds[40:], 0))
    assert town.bench.http.get("/stations/s0/trace").status_code == 401
    assert not town.bench.send("GET", "/stations/s0/trace").json()["channels"]
    town.save()
    x, y, _ = town.bench.send("GET", "/stations/s0/trace").json()["channels"]
    assert (y["channel"], y["unit"]) == ("y", "gal") and y["highest"][55 * 4] == pytest.approx(7, abs=0.05)
    assert x["highest"].count(None) == pytest.approx(40, abs=1) and x["highest"][45 * 4] is None
    for drawn in (["s0"], []):
        with town.bench.service.db.reading() as connection:
            assert list(mark(connection, "traces")) == drawn
        town.now_s += 60
        town.save()


def test_notes_are_for_operators_belong_to_one_station_and_survive_a_restore(tmp_path, monkeypatch):
    bench = Town(tmp_path, monkeypatch, 2).bench
    note = bench.send("POST", "/stations/s0/notes", json={"text": " Batería\nnueva "}).json()
    assert (note["text"], note["by"]) == ("Batería\nnueva", "tester")
    assert bench.http.get("/stations/s0/notes").status_code == 401
    assert bench.send("GET", "/stations/s1/notes").json()["items"] == []
    assert bench.http.delete(f"/stations/s1/notes/{note['id']}", headers=bench.auth).status_code == 404
    for name, text, status in (("s0", " ", 422), ("s0", "a\0", 422), ("nobody", "a", 404)):
        assert bench.http.post(f"/stations/{name}/notes", json={"text": text}, headers=bench.auth).status_code == status
    back_up(bench.service, tmp_path / "backup")
    restore(Service(Settings(data=tmp_path / "restored")), tmp_path / "backup")
    bench.restart(data=tmp_path / "restored")
    assert bench.send("GET", "/stations/s0/notes").json()["items"] == [note]
