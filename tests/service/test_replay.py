"""Real earthquakes through the live path, with no origin."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import remezon
from benchmarks import networks, troubled
from benchmarks.network import mala, scattered, write_earthquake
from benchmarks.replay import Live
from remezon.domain.measure import PGA
from remezon.domain.places import Position
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from remezon.simulation import files
from remezon.simulation.packets import Tape
from tests.service.bench import Bench
from tests.service.people import Town


def assert_one_event_that_ends_as_the_command_does(live, contents, aftershocks=0):
    statuses = [moment.row.status for moment in live.main]
    assert len(live.ever_confirmed) == 1 + aftershocks and statuses[-1] == "final"
    assert ("final", "preliminary") not in pairwise(statuses)
    filed = {
        each.station.id: each.values[PGA]
        for each in networks.measured(contents).stations
        if each.shook and not each.status
    }
    heard = live.stations(live.main[-1])
    for station, gal in filed.items():
        assert gal < 2 or heard[station]["recorded"]["pga"] == pytest.approx(gal, rel=0.05), station


def a_third_of_turkey():
    contents, true = networks.earthquake("turkey")
    codes = sorted({trace.id.station for trace in contents.traces} - networks.UNSOUND_IN_TURKEY)[::3]
    return replace(contents, traces=[trace for trace in contents.traces if trace.id.station in {*codes, "3135"}]), true


def test_a_third_of_the_turkish_network_holds_still_and_says_that_it_is_great(tmp_path, data):
    contents, live = a_third_of_turkey()[0], Live(Bench(tmp_path).service)
    live.play(*live.over_seedlink(Tape(contents.traces, None, [])), step_s=15)
    assert_one_event_that_ends_as_the_command_does(live, contents)
    magnitudes = [each.summary["estimated_source"]["magnitude"] for each in live.main]
    assert max(magnitudes[:5]) >= 7 and magnitudes[-1] == pytest.approx(networks.TURKEYS_MAGNITUDE, abs=0.4)


def test_with_links_cut_and_a_wrong_origin_it_stays_one_event_that_follows_its_stations(tmp_path, data):
    (contents, true), town = a_third_of_turkey(), Town(tmp_path)
    town.restart(regions=[])
    town.subscribe()
    troubled.play(live := Live(town.service), contents.traces, true, seed=0, step_s=20)
    last = live.main[-1]
    assert len(live.ever_confirmed) == 1 and last.row.status == "final" and last.summary["origin_contradicted"]
    assert last.summary["event"]["magnitude"] == troubled.FIRST_MAGNITUDE and last.summary["tsunami_caution"]
    assert last.summary["estimated_source"]["magnitude"] == pytest.approx(networks.TURKEYS_MAGNITUDE, abs=0.5)
    log = town.log({"id": last.row.event_id})
    assert (log.count("version"), log.count("origin_contradicted")) == (len(live.main), 1)
    assert 1 <= len(town.rows()) <= 5 and {row.kind for row in town.rows()} <= {"alert", "higher", "tsunami"}


@pytest.mark.parametrize(("name", "aftershocks"), [("mexico-2020-01-30", 1), ("mexico-2018-02-16", 0)])
def test_a_mexican_earthquake_with_its_real_delays(tmp_path, data, name, aftershocks):
    """Eighty seconds after the first, its three nearest sensors have the P and S waves of a small aftershock."""
    live = Live(Bench(tmp_path).service)
    live.play(*live.from_sensors(networks.MEXICO / networks.mexican()[name]["file"]), step_s=25)
    assert_one_event_that_ends_as_the_command_does(live, networks.earthquake(name)[0], aftershocks)


@pytest.mark.parametrize("seed", range(3))
def test_live_dropped_and_by_the_command_any_earthquake_ends_the_same(tmp_path, seed):
    random, placed = np.random.default_rng(seed), scattered(5 + seed)
    place = Position(random.uniform(-12.6, -11.7), random.uniform(-77.4, -76.8))
    event = replace(mala().event, epicentre=place, magnitude=random.uniform(5, 7), depth_km=random.uniform(10, 60))
    scenario = replace(mala(), event=event, rate_hz=100.0, lead_in_s=40, stress_drop_bar=300)
    write_earthquake(records := tmp_path / "records", scenario, placed, located=False, seed=seed)
    files.write_stationxml(records / "stations.xml", placed, scenario.rate_hz)
    commanded = remezon.make_map(records)
    peaks = {row["station"]: row["pga_gal"] for row in commanded.stations}
    magnitude = commanded.write(tmp_path / "map", [])["estimated_source"]["magnitude"]
    dropped, heard = Bench(tmp_path / "dropped"), Bench(tmp_path / "live")
    dropped.drop(*records.iterdir())
    heard.drop(records / "stations.xml")
    (live := Live(heard.service)).play(*live.over_seedlink(Tape(read_inputs([records], Hints()).traces, None, [])), 30)
    for bench in (dropped, heard):
        (found,) = bench.events()
        assert found["status"] == "final" and bench.peaks(found) == pytest.approx(peaks, rel=0.01)
        assert found["estimated_source"]["magnitude"] == pytest.approx(magnitude, abs=0.35)
