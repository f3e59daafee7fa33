"""Dwellings lost, and how the field's reports replace and correct the estimate."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text
from scipy.stats import norm

import remezon
from benchmarks import damage as register
from remezon import pipeline
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.damage import Count, FieldReport, Loss, counts_of
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.domain.measure import psa
from remezon.domain.places import Position
from remezon.impact.dwellings import _mapped
from remezon.mapping.estimators.estimator import Estimate
from remezon.products.briefing import Briefing
from remezon.products.impact import district_rows
from remezon.products.reports import report
from remezon.products.summary import summary_of
from remezon.readers.region import read_region
from tests.kit import codes, event_xml, peak_table, read_csv, scattered, write_region

SEATS = "district,latitude,longitude,population,id\nNorte,-11.95,-77.0,40000,01\nSur,-12.08,-76.95,40000,02\n"
DWELLINGS = "district,adobe,wood\nNorte,10000,0\nSur,0,10000\n"


def small_map(folder, gal=300, seconds=0.11, reports=None, dwellings=DWELLINGS, origins=()):
    """Evenly shaken, and well measured."""
    for name, text in {"seats": SEATS, "dwellings": dwellings, "reports": reports or ""}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    region = write_region(folder, more='district_seats = "seats.csv"\ndwellings = "dwellings.csv"')
    table = peak_table(folder / "peaks.csv", *scattered(60)[:2], [gal] * 60, pgv_cm_s=[gal * seconds] * 60)
    inputs = [table, *origins, *[folder / "reports.csv"] * bool(reports)]
    summary = remezon.make_map(*inputs, region=region).write(folder / "map", ["impact"])
    return summary, {row["name"]: row for row in read_csv(folder / "map/districts.csv")}


def test_strong_shaking_follows_the_published_curves_and_brief_shaking_takes_far_less(tmp_path):
    origin = event_xml(tmp_path / "e.xml", depth_km=30, magnitude=7.2)  # a great one shakes longer than the curves'
    summary, rows = small_map(tmp_path, 600, origins=[origin])
    by_the_curve = 10_000 * norm.cdf(np.log(600 / (0.525 * 980.665)) / np.hypot(0.328, 0.3))
    assert float(rows["Norte"]["dwellings_lost"]) == pytest.approx(by_the_curve, rel=0.3)
    assert float(rows["Sur"]["dwellings_lost"]) < 300 and (rows["Norte"]["priority"], rows["Sur"]["priority"]) == (
        "1",
        "2",
    )
    assert sum(float(row["dwellings_lost"]) for row in rows.values()) == pytest.approx(
        summary["dwellings_lost"]["p50"], abs=2
    )
    assert summary["homeless"]["p50"] == pytest.approx(3.8 * summary["dwellings_lost"]["p50"], rel=0.2)
    assert small_map(tmp_path, 600, 0.03)[0]["dwellings_lost"]["p50"] < by_the_curve / 10


def test_more_shaking_never_takes_fewer_dwellings(tmp_path):
    totals = [small_map(tmp_path, gal)[0]["dwellings_lost"] for gal in (2, 20, 100, 250, 500, 1200)]
    assert (np.diff([[each[key] for key in ("p05", "p50", "p95")] for each in totals], axis=0) >= 0).all()
    assert totals[0]["p50"] == 0 < totals[2]["p50"] and totals[-1]["p95"] <= 20_000


@pytest.mark.parametrize(
    ("reports", "lost", "basis"),
    [
        ("district,dwellings_destroyed,dwellings_uninhabitable\nnorte,200,1000\n", 1200, "counted"),
        (
            "Informe 3;;\nDistrito;Viviendas destruidas;Inhabitables\nNORTE;200;1.000\nTotal;200;1.000\n",
            1200,
            "counted",
        ),
        ("ubigeo,dwellings_lost\n1,0\n", 0, "counted"),
        ("district,dwellings_lost,time\nNorte,9,2026-01-02T10:00Z\nNorte,5,2026-01-02T08:00Z\n", 9, "counted"),
        ("district,dwellings_lost,complete\nNorte,9000,no\n", 9000, "partly counted"),
        ("district,dwellings_destroyed,dwellings_uninhabitable\nNorte,9000,\n", 9000, "partly counted"),
    ],
)
def test_a_complete_count_replaces_the_estimate_and_a_partial_one_is_a_least_value(tmp_path, reports, lost, basis):
    summary, rows = small_map(tmp_path, reports=reports)
    assert (rows["Norte"]["dwellings_lost_basis"], rows["Sur"]["dwellings_lost_basis"]) == (basis, "modelled")
    assert float(rows["Norte"]["dwellings_lost"]) == pytest.approx(lost, rel=0.1 * (basis != "counted"))
    assert summary["dwellings_lost"]["p05"] >= summary["dwellings_lost"]["counted"] == lost


def test_a_small_partial_count_lowers_nothing_and_counted_deaths_are_never_above_the_estimate(tmp_path):
    before = small_map(tmp_path)[0]
    after = small_map(tmp_path, reports="district,dwellings_lost,deaths,status\nNorte,1,9000,parcial\n")[0]
    assert after["dwellings_lost"]["p50"] == pytest.approx(before["dwellings_lost"]["p50"], rel=0.02)
    assert (after["deaths"]["p05"], after["deaths"]["alert"]) == (9000, "red") and before["deaths"]["p50"] < 9000


@pytest.mark.parametrize("row", ["Nrote,5", "Norte,900000", "Norte,-3", "Norte,many", ",4"])
def test_a_report_that_cannot_be_right_is_named_and_changes_nothing(tmp_path, row):
    summary = small_map(tmp_path, reports=f"district,dwellings_lost\n{row}\n")[0]
    assert codes(summary) & {"report_set_aside", "in_row"}
    assert summary["dwellings_lost"] == small_map(tmp_path)[0]["dwellings_lost"]


def test_the_maps_own_table_of_districts_is_not_taken_for_counts(tmp_path):
    small_map(tmp_path)
    summary = small_map(tmp_path, reports=(tmp_path / "map/districts.csv").read_text())[0]
    assert summary["dwellings_lost"]["counted"] == 0


@pytest.mark.parametrize(
    ("dwellings", "words"),
    [
        ("district,adobe,wood\nNorte,,5\n", "blank"),
        ("district,adobe,steel\nNorte,1,5\n", "steel"),
        ("district,adobe\nNrote,1\n", "Norte"),
        ("district,adobe\nNorte,1\nnorte,2\n", "second row"),
    ],
)
def test_a_faulty_table_of_dwellings_is_refused_with_its_cause(tmp_path, dwellings, words):
    with pytest.raises(RemezonError, match=rf"dwellings\.csv.*{words}"):
        small_map(tmp_path, dwellings=dwellings)


def test_a_district_with_no_dwellings_given_has_no_figure_and_is_named(tmp_path):
    summary, rows = small_map(tmp_path, dwellings="district,adobe\nNorte,100\n")
    assert rows["Sur"]["dwellings_lost"] == "" and "Sur" in summary["briefing"]["en"]["damage"][-1]


@given(st.permutations(range(5)))
def test_the_latest_count_holds_in_whatever_order_the_reports_come(order):
    reports = [FieldReport("a", 10 * n, n, injured=7 if n == 1 else None, complete=n == 4, time_s=n) for n in order]
    assert counts_of(reports) == {Loss.DWELLINGS: Count(44, True), Loss.INJURED: Count(7, False)}


@pytest.fixture(scope="module")
def lima():
    return read_region("lima")


def on_lima(lima, magnitude):
    event = Event(Position(-12.4, -77.5), depth_km=25.0, magnitude=magnitude)
    return pipeline.with_grid(pipeline.fit_map(pipeline.Measured([], event, []), lima))


def with_reports(result, reports):
    return replace(result, field_reports=reports, field=replace(result.field))


@pytest.mark.parametrize("magnitude", [7.0, 8.8])
def test_one_report_ten_times_too_high_moves_the_others_by_less_than_a_half_and_many_move_them(lima, magnitude):
    result, random, changes = on_lima(lima, magnitude), np.random.default_rng(0), []
    rows = {row["name"]: row for row in district_rows(result)}

    def others(counts):
        reports = [
            FieldReport(name, dwellings_lost=round(min(n, rows[name]["dwellings"]))) for name, n in counts.items()
        ]
        return sum(
            row["dwellings_lost"] for row in district_rows(with_reports(result, reports)) if row["name"] not in counts
        )

    for count in (1, 1, 1, 2, 3, 6, 10, 25):
        true = {
            name: rows[name]["dwellings_lost"] * random.lognormal(0, 0.5)
            for name in random.permutation(list(rows)[:30])[:count]
        }
        wrong = next(iter(true))
        changes.append(others(true | {wrong: 10 * true[wrong]}) / others(true))
    assert min(changes) > 0.9 and max(changes) < 1.5
    first = {name: rows[name]["dwellings_lost"] for name in list(rows)[:12]}
    assert others({name: n / 10 for name, n in first.items()}) < others(first) / 2.5


def test_the_public_sees_neither_the_injured_nor_what_a_district_reported(lima):
    reports = [FieldReport("Comas", 4000, 321, homeless=17654, injured=987, deaths=654, by="Brigade 7")]
    result = with_reports(on_lima(lima, 8.5), reports)
    private, public = (
        str([summary_of(each), district_rows(each), Briefing(each).answers])
        for each in (result, replace(result, deaths_shown=False))
    )
    for figure in (": 4321,", ": 17654,", "injured", "deaths"):
        assert figure in private and figure not in public
    assert "Comas" not in summary_of(result)["field"]["ask_first"] and summary_of(result)["field"]["silent"]


@pytest.mark.slow
def test_mala_and_pisco_are_right_at_both_ends(data):
    assert register.mapped("20210623-025418").damage().totals[Loss.DWELLINGS].p50 < 400
    assert 1 / 4 < register.mapped("pisco-2007").damage().totals[Loss.DWELLINGS].p50 / register.PISCO_LOST < 4


@pytest.mark.parametrize("language", LANGUAGES)
def test_long_names_and_lists_stay_on_the_reports_page_and_off_each_other(tmp_path, monkeypatch, language):
    name = "WWW Centro Poblado Mayor de Nuestra Señora de las Mercedes del Alto Valle Ñ" * 2
    seats = "".join(f"{n} {name},{-12.1 + n / 200},{-77.0 + n / 300},{9000 * n or ''}\n" for n in range(40))
    (tmp_path / "seats.csv").write_text(f"district,latitude,longitude,population\n{seats}")
    (tmp_path / "f.csv").write_text(f"name,latitude,longitude\n{seats}".replace("longitude", "longitude,beds"))
    (tmp_path / "d.csv").write_text("district,adobe\n" + "".join(f"{n} {name},3000\n" for n in range(30)))
    (tmp_path / "r.csv").write_text(f"district,dwellings_lost,deaths\n3 {name},9,1\n")
    more = f'district_seats = "seats.csv"\nfacilities = "f.csv"\ndwellings = "d.csv"\ntsunami_authority = "{name}"'
    boxes = []

    def measure(figure, path):
        (sheet, _), page = figure.axes, figure.bbox
        boxes.extend(
            each.get_window_extent() for each in sheet.get_children() if isinstance(each, Text) and each.get_text()
        )
        assert all(box.x0 > 0 and box.x1 < 0.96 * page.x1 and box.y0 > 0 for box in boxes)

    monkeypatch.setattr(report, "save", measure)
    inputs = (
        event_xml(tmp_path / "e.xml", magnitude=8.5),
        peak_table(tmp_path / "p.csv", *scattered(3)),
        tmp_path / "r.csv",
    )
    summary = remezon.make_map(*inputs, region=write_region(tmp_path, more=more)).write(
        tmp_path / "map", ["report"], language=language
    )
    assert "product_failed" not in codes(summary) and len(boxes) > 50
    assert [one for n, one in enumerate(boxes) if one.padded(-1.5).count_overlaps(boxes[:n])] == []


def test_a_period_that_is_not_mapped_is_read_between_its_neighbours_in_logarithms():
    estimates = {psa(0.25): Estimate(np.array([400.0]), 0), psa(1.0): Estimate(np.array([100.0]), 0)}
    assert _mapped(SimpleNamespace(estimates=estimates), psa(0.5)) == pytest.approx(200)
