import json

import numpy as np
import pytest

import remezon
from benchmarks.inversion_records import recovered
from remezon.cli import main
from remezon.domain.places import Places, Position
from remezon.sites.inversion import brune_fit
from remezon.sites.s_waves import FREQUENCIES_HZ
from remezon.survey import inversion_study
from tests.kit import codes, event_xml, read_csv, write_csv


def test_the_inversion_recovers_sites_and_q(data, tmp_path):
    study, worst_site_error = recovered(data.parent / "tables", 0, 0.05)
    assert worst_site_error < 0.15
    assert study.result.law.exponent == pytest.approx(0.66, abs=0.1)
    inversion_study.write(study, tmp_path, True)
    magnitudes = [float(row["mw"]) for row in read_csv(tmp_path / "sources.csv")]
    assert np.abs(np.array(magnitudes) - [event.magnitude for event in study.events]).mean() < 0.2


def test_bunched_distances_leave_q_unresolved(data):
    study, _ = recovered(data.parent / "tables", 0, 0.05, bunched=True)
    assert study.result.law is None and "q_unresolved" in [each.code for each in study.notices]


def test_an_unconnected_station_is_reported():
    from remezon.domain.event import Event
    from remezon.domain.station import Station

    a, b, c = (Station("", code, Position(-12 - n / 10, -77)) for n, code in enumerate("ABC"))
    events = [Event(Position(-13, -77), 1e9 + n, 40) for n in range(5)]
    recorded = [(station, event, np.ones(41)) for station in (a, b) for event in events[:4]] + [
        (c, events[4], np.ones(41))
    ]
    study = inversion_study.study(recorded, ["A"], None, [])
    assert [row["connected"] for row in study.site_rows] == [True, True, False]
    assert study.notices[0].params == {"stations": "C"}


def test_brunes_fit_gives_back_a_known_source():
    moment, corner = 1e16, 2.0  # in SI, the spectrum at 1 km is 0.63 M0 ω² / (4π ρ β³ R)
    si = (
        0.63
        * moment
        * (2 * np.pi * FREQUENCIES_HZ) ** 2
        / (4 * np.pi * 2800 * 3500**3 * 1000)
        / (1 + (FREQUENCIES_HZ / corner) ** 2)
    )
    fit = brune_fit(np.log(100 * si), np.full(41, 0.1))
    assert (fit.moment_n_m, fit.corner_hz) == pytest.approx((moment, corner), rel=0.01)
    assert fit.stress_drop_mpa == pytest.approx(
        7 / 16 * moment * (2 * np.pi * corner / (2.34 * 3500)) ** 3 / 1e6, rel=0.03
    )


@pytest.fixture
def past(tmp_path):
    """Twelve earthquakes at 30 stations with lasting terms. S0's gain goes up tenfold for the last four."""
    random = np.random.default_rng(4)
    places, terms, vs30 = (
        Places(random.uniform(-12.5, -11.5, 30), random.uniform(-76.5, -75.5, 30)),
        random.normal(0, 0.45, 30),
        np.geomspace(150, 900, 30),
    )
    rows, events = [], []
    for n in range(12):
        epicentre = Position(random.uniform(-12.4, -11.6), random.uniform(-76.4, -75.6))
        events.append(
            {
                "event": f"e{n}",
                "time": f"2020-{n + 1:02d}-01T00:00:00Z",
                **epicentre._asdict(),
                "depth_km": 10,
                "magnitude": 5.5,
            }
        )
        pga = 1500 / np.hypot(places.km_from(epicentre), 12) * np.exp(terms + random.normal(0, 0.15, 30))
        pga[0] *= 10 if n >= 8 else 1
        rows += [
            {"event": f"e{n}", "station": f"S{s}", **places.position(s)._asdict(), "pga_gal": pga[s]} for s in range(30)
        ]
    return rows, events, terms, vs30


def test_terms_estimate_a_silent_station_and_expose_a_changed_gain(past, tmp_path, capsys):
    rows, events, terms, _ = past
    files = write_csv(tmp_path / "a.csv", rows[:-30]), write_csv(tmp_path / "e.csv", events)
    out = tmp_path / "terms.json"
    assert main(["learn", str(files[0]), "--events", str(files[1]), "--out", str(out)]) == 0
    assert "S0 now reads" in capsys.readouterr().err
    learned = {s["station"]: s["terms"]["pga"]["ln_term"] for s in json.loads(out.read_text())["stations"]}
    assert np.corrcoef([learned[f"S{s}"] for s in range(1, 30)], terms[1:])[0, 1] > 0.85

    def mapped(number, heard):
        given = events[number]
        origin = event_xml(tmp_path / "event.xml", given["time"], (given["latitude"], given["longitude"]))
        return remezon.make_map(write_csv(tmp_path / "p.csv", heard), origin, station_terms=out).write(
            tmp_path / "map", []
        )

    odd = 1 + int(np.abs(terms[1:]).argmax())
    heard = rows[-30:]
    silent = heard.pop(odd)
    (estimate,) = mapped(11, heard)["silent_stations"]
    assert abs(np.log(estimate["pga_gal"] / silent["pga_gal"])) < abs(terms[odd]) / 2
    assert "terms_include_event" in codes(mapped(0, rows[:30]))


def test_the_non_reference_method_finds_a_known_slope(past, tmp_path):
    rows, events, terms, vs30 = past
    for n, row in enumerate(rows):
        row |= {
            "vs30_m_s": vs30[n % 30],
            "pga_gal": row["pga_gal"] * np.exp(-terms[n % 30]) * (vs30[n % 30] / 550) ** -0.7,
        }
    files = write_csv(tmp_path / "a.csv", rows[:240]), write_csv(tmp_path / "e.csv", events)
    assert main(["vs30-law", str(files[0]), "--events", str(files[1]), "--out", str(tmp_path / "law")]) == 0
    assert float(read_csv(tmp_path / "law/vs30_law.csv")[0]["b"]) == pytest.approx(-0.7, abs=0.12)
