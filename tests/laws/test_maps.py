"""The laws of a map, over real earthquakes. Those of felt reports and of the measures have files of their own."""

import csv
import io
import re
import time
from dataclasses import replace

import numpy as np
import orjson
import pytest
from lxml import etree

import remezon
from benchmarks import networks
from benchmarks.cases import archive
from benchmarks.lima import MALA
from remezon import pipeline
from remezon.domain.errors import RemezonError
from remezon.domain.event import iso_time
from remezon.domain.felt import Felt
from remezon.domain.measure import MMI, PGA, PGV
from remezon.domain.places import Places, Position
from remezon.mapping.edition import Edition
from remezon.motion.measuring import Measuring
from remezon.products.impact import deaths_row, district_rows, people_of
from remezon.readers.region import read_region
from tests.kit import codes, event_xml, peak_table, read_csv, scattered, write_csv, write_region
from tests.service.people import Town

pytestmark = pytest.mark.slow
SEATS = "district,latitude,longitude,population\nNorte,-11.95,-77.0,90000\nSur,-12.08,-76.95,100000\n"


@pytest.fixture(scope="module")
def lima():
    return read_region("lima")


@pytest.fixture(scope="module")
def cases(data, lima):
    """Twelve of Lima's earthquakes, by lot."""
    well_recorded = [each for each in archive("peru") if (lima.grid.cells_at(each.places) >= 0).sum() >= 20]
    return [well_recorded[n] for n in np.random.default_rng(0).choice(len(well_recorded), 12, replace=False)]


def fitted(case, lima, stations=None, by=1.0):
    stations = [replace(each, values={PGA: by * each.values[PGA]}) for each in stations or case.stations]
    return pipeline.fit_map(pipeline.Measured(stations, case.event, []), lima)


def at_the_seats(result):
    return result.shaking.at(Places.of(each.seat for each in result.region.exposure.districts))


def test_one_station_ten_times_too_high_moves_little_that_is_far_from_it(cases, lima):
    seats, moves = Places.of(each.seat for each in lima.exposure.districts), []
    for seed, case in enumerate(cases):
        stations = list(case.stations)
        n = np.random.default_rng(seed).choice(np.flatnonzero(lima.grid.cells_at(case.places) >= 0))
        stations[n] = replace(stations[n], values={PGA: 10 * stations[n].values[PGA]})
        moved = at_the_seats(fitted(case, lima, stations))[MMI].value - at_the_seats(fitted(case, lima))[MMI].value
        moves.append(np.abs(moved[seats.km_from(stations[n].position) > 15]).max())
    assert len(moves) == 12 and max(moves) < 0.3


def test_more_shaking_never_gives_less_intensity_fewer_people_or_fewer_deaths(cases, lima):
    for case in cases[:4]:
        maps = [pipeline.with_grid(fitted(case, lima, by=by)) for by in (1, 2, 5, 12, 40)]
        assert (np.diff([at_the_seats(each)[MMI].value for each in maps], axis=0) >= 0).all()
        from_each_degree = [np.cumsum(list(people_of(each)["people_by_mmi"].values())[::-1]) for each in maps]
        assert (np.diff(from_each_degree, axis=0) >= -1).all()
        assert (np.diff([deaths_row(each)["p95"] for each in maps]) >= 0).all()


def test_losing_half_of_the_stations_widens_sigma_and_does_not_raise_the_map_beyond_it(cases, lima):
    wider, risen = [], []
    for seed, case in enumerate(cases):
        kept = [case.stations[n] for n in np.random.default_rng(seed).permutation(len(case.stations))[::2]]
        whole, half = at_the_seats(fitted(case, lima))[PGA], at_the_seats(fitted(case, lima, kept))[PGA]
        wider.append(half.sigma.mean() > whole.sigma.mean())
        risen.append(np.median(np.log(half.value / whole.value) / half.sigma))
    assert np.mean(wider) >= 0.75 and max(risen) < 1


@pytest.mark.parametrize("name", ["pleasant-hill-2019", "mexico-2018-02-16"])
def test_a_link_that_is_cut_in_the_shaking_raises_neither_its_own_peaks_nor_the_map(data, name):
    contents = networks.earthquake(name)[0]
    whole = networks.measured(contents)
    true = {each.station.code: each for each in whole.stations if each.shook and each.peak_s}
    places = Places.of(each.position for each in true.values())
    before, ratios = pipeline.fit_map(whole, None).shaking.at(places)[MMI], []
    for seed, down_s in enumerate((1, 3, 15, 3, 15, 1e6)):
        random = np.random.default_rng(seed)
        cuts_s = {code: true[code].peak_s + random.uniform(-8, 3) for code in random.permutation(list(true))[::2]}
        spans = {code: [(0, cut_s), (cut_s + down_s, 4e9)] for code, cut_s in cuts_s.items()}
        pieces = (each.between(*span) for each in contents.traces for span in spans.get(each.id.station, [(0, 4e9)]))
        cut = pipeline.measure(replace(contents, traces=list(filter(None, pieces))), Measuring(growing=seed % 2))
        own = [each for each in cut.stations if each.usable and each.station.code in cuts_s]
        ratios += [each.values[PGV] / true[each.station.code].values[PGV] for each in own]
        after = pipeline.fit_map(cut, None).shaking.at(places)[MMI]
        assert np.median((after.value - before.value) / after.sigma) < 0.3
    assert len(ratios) > 10 and max(ratios) < 1.7 and np.quantile(ratios, 0.9) < 1.25


def test_the_order_of_places_is_the_same_whatever_led_before_but_for_near_ties(cases, lima):
    for case in cases[:3]:
        result = fitted(case, lima, by=20)
        names = [row["name"] for row in district_rows(pipeline.with_grid(result))]
        after_others = replace(result, edition=Edition(preliminary=True, leading=names[12:15]))
        assert [row["name"] for row in district_rows(pipeline.with_grid(after_others))][:3] == names[:3]


def test_every_door_gives_the_same_order_numbers_and_place(cases, tmp_path):
    town = Town(tmp_path, regions=["lima"])
    town.subscribe(min_mmi=1)
    for number, case in enumerate(cases[:2]):
        table = peak_table(
            tmp_path / f"{number}.csv",
            case.places.latitudes,
            case.places.longitudes,
            [20 * (number + 1) ** 3 * each.values[PGA] for each in case.stations],
        )
        when = iso_time(time.time() - 3000 + 2000 * number)
        town.upload(table, event_xml(tmp_path / "e.xml", when, case.event.epicentre, 40, 6.5, f"q{number}"))
        event = town.events()[-1]
        rows = list(csv.DictReader(io.StringIO(town.product(event, "districts.csv").decode())))
        names, summary, view = (
            [row["name"] for row in rows],
            town.summary(event),
            orjson.loads(town.product(event, "view.json")),
        )
        report = town.product(event, "report.html").decode()
        assert [int(row["priority"]) for row in rows] == list(range(1, len(rows) + 1))
        assert names == [row["name"] for row in view["districts"]] == re.findall(r"</i>\d+\. ([^<\n]+)", report)
        assert names[:5] == [row["name"] for row in summary["priority_districts"]]
        assert sum(int(row["people_mmi_VII"]) for row in rows) == pytest.approx(
            summary["people_by_mmi"]["7"], abs=len(rows)
        )
        sheet = summary["briefing"]["en"]
        cap = etree.fromstring(town.product(event, "cap.xml")).findall("{*}info")[1].findtext("{*}description")
        letter = " ".join([each for each in town.letters() if event["id"] in each.page][-1].lines)
        assert view["answers"] == summary["briefing"] and names[0] in sheet["where"]
        for door in (report.replace("&#39;", "'"), cap, letter):
            for said in (sheet["where"], sheet["people"][0], sheet["place"][0].rpartition(",")[0]):
                assert " ".join(said.split()) in " ".join(door.split())


def test_a_map_whose_measures_disagree_is_published_plainly_and_says_so(tmp_path):
    (latitudes, longitudes, gal), origin = scattered(12), event_xml(tmp_path / "e.xml", depth_km=30, magnitude=6.5)
    for pgv, plain in ((0.08 * gal, False), (0.0008 * gal, True)):  # the second is in m/s
        table = peak_table(tmp_path / "peaks.csv", latitudes, longitudes, gal, pgv_cm_s=pgv)
        summary = remezon.make_map(table, origin).write(tmp_path / str(plain), ["geotiff"])
        assert ("made_plainly" in codes(summary)) == plain
        assert summary["maxima"]["mapped"]["mmi"]["value"] > 5


def mala_with_pgv(lima, pgv_s, pga_by=1.0, only=None):
    case = next(each for each in archive("peru") if each.name == MALA)
    stations = [
        replace(
            each,
            values={PGA: pga_by * (gal := each.values[PGA])}
            | ({PGV: pgv_s * gal} if only in (None, each.station.code) else {}),
        )
        for each in case.stations
    ]
    result = pipeline.fit_map(pipeline.Measured(stations, case.event, []), lima)
    return np.median(at_the_seats(result)[MMI].value), {each.code for each in result.notices}


def test_a_column_in_the_wrong_unit_is_left_out_or_named_and_one_wrong_cell_does_little(data, lima):
    sound, said = mala_with_pgv(lima, 0.04)
    assert not said & {"made_plainly", "velocity_unusual"}
    for wrong in ((0.0004, 1.0), (0.04, 0.01)):  # PGV in m/s; PGA in m/s²
        mmi, said = mala_with_pgv(lima, *wrong)
        assert "made_plainly" in said and mmi == pytest.approx(sound, abs=0.3)
    assert "velocity_unusual" in mala_with_pgv(lima, 0.4)[1]  # in mm/s
    assert mala_with_pgv(lima, 0.4, only="JEMA")[0] - mala_with_pgv(lima, 0.04, only="JEMA")[0] < 0.3


def test_reports_of_another_country_alone_map_no_city(lima):
    with pytest.raises(RemezonError, match="too far"):
        pipeline.fit_map(pipeline.Measured([], None, [], felt=[Felt(Position(4.6, -74.1), 6.0)]), lima)


def priorities(folder, seats=SEATS, more=""):
    (folder / "seats.csv").write_text(seats)
    region = write_region(folder, more=f'district_seats = "seats.csv"\n{more}')
    table = peak_table(folder / "peaks.csv", *scattered(12))
    summary = remezon.make_map(table, region=region).write(folder / "map", ["impact"])
    return {row["name"]: row["priority"] for row in read_csv(folder / "map/districts.csv")}, summary


@pytest.mark.parametrize("blank", ["count", "damage_median_pga_gal", "collapse_median_pga_gal"])
def test_a_blank_in_the_table_of_buildings_is_refused_by_its_row_and_column(tmp_path, blank):
    row = {"district": "Sur", "count": 100, "damage_median_pga_gal": 150, "collapse_median_pga_gal": 600, "beta": 0.5}
    write_csv(tmp_path / "buildings.csv", [row, row | {"district": "Norte", blank: ""}])
    with pytest.raises(RemezonError, match=rf"buildings\.csv.*3.*{blank}"):
        priorities(tmp_path, more='buildings = "buildings.csv"')


def test_a_district_with_no_population_is_not_ranked_and_a_repeated_one_counts_once(tmp_path):
    order, summary = priorities(tmp_path, SEATS + "Este,-12.0,-76.88,\nSUR,-12.081,-76.95,100000\n")
    assert order == {"Sur": "1", "Norte": "2", "Este": ""} and summary["population"]["counted"] == 190_000
    assert "Este" in summary["briefing"]["es"]["people"][1]


@pytest.mark.parametrize("place", [(19.3, -99.0), (44.85, 11.1), (9.95, -84.1)])
def test_no_town_is_listed_twice(tmp_path, place):
    remezon.make_map(event_xml(tmp_path / "e.xml", position=place, magnitude=7.0)).write(tmp_path / "map", ["impact"])
    names = [row["name"] for row in read_csv(tmp_path / "map/districts.csv")]
    assert len(names) == len(set(names)) > 50
