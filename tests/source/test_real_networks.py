"""Real earthquakes with their origins held back, against their agencies' figures."""

import json
import tarfile
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import remezon
from benchmarks import cases, locating, networks
from remezon import pipeline
from remezon.domain.measure import MMI, PGA
from remezon.domain.places import Places, Position
from remezon.source.locating import ROUGH, THOROUGH
from tests.kit import read_csv, write_csv

pytestmark = pytest.mark.slow
ANTAKYA = Position(36.2, 36.16)


@pytest.fixture(scope="module")
def turkey(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("turkey") / "map"
    return remezon.make_map(networks.TURKEY).write(folder, ["geotiff", "impact"]), folder


def test_turkeys_archive_alone_gives_its_origin_and_no_dead_sensor(turkey):
    summary, folder = turkey
    rows = {row["station"]: row for row in read_csv(folder / "stations.csv")}
    assert summary["event"]["magnitude"] == 7.7
    assert {rows[code]["status"] for code in networks.DEAD_IN_TURKEY} == {"rejected"}
    towns = {row["name"]: row for row in read_csv(folder / "districts.csv")}
    assert float(towns["İskenderun"]["mmi_mean"]) >= 6.5
    assert "Antakya" in [row["name"] for row in summary["priority_districts"][:3]]


def test_turkeys_table_alone_shows_a_long_rupture_that_fades(turkey, tmp_path):
    keys = ("station", "latitude", "longitude", "pga_gal", "pgv_cm_s")
    rows = [{key: row[key] for key in keys} for row in read_csv(turkey[1] / "stations.csv") if row["pga_gal"]]
    measured = networks.measured(networks.read_inputs([write_csv(tmp_path / "peaks.csv", rows)], networks.Hints()))
    result = pipeline.fit_map(measured, None)
    (near,) = result.shaking.at(Places.of([ANTAKYA]))[MMI].value
    assert result.event is None and result.estimate.length_km.median > 100 and near > 8

    # The agency's wider table has stations out to 500 km, which the archive lacks.
    wider, heard = cases.earthquake("kahramanmaras-2023"), Places.of(each.position for each in measured.stations)
    far = [each for each in wider.stations if heard.km_from(each.position).min() > 100]

    def errors_of(fitted):
        mapped = fitted.shaking.at(Places.of(each.position for each in far))[PGA]
        return cases.Errors(np.log(mapped.value / [each.values[PGA] for each in far]), mapped.sigma)

    alone, located = errors_of(result), errors_of(pipeline.fit_map(replace(measured, event=wider.event), None))
    assert len(far) > 100 and alone.rmse < min(1.08 * located.rmse, np.log(3)) and alone.coverage > 0.85
    assert result.estimate.magnitude.median == pytest.approx(networks.TURKEYS_MAGNITUDE, abs=0.5)


def test_mexican_earthquakes_are_found_and_keep_their_samples_peaks(data):
    errors = []
    for name, row in networks.mexican().items():
        contents, true = networks.earthquake(name)
        result = pipeline.fit_map(networks.measured(contents), None)
        errors.append(
            (true.epicentre.km_to(result.estimate.epicentre), result.estimate.magnitude.median - true.magnitude)
        )
        found, sampled = {each.station.code: each for each in result.stations}, _sampled(networks.MEXICO / row["file"])
        assert found[max(sampled, key=sampled.get)].usable, name
        for code in (code for code, gal in sampled.items() if gal > 10):
            assert found[code].values[PGA] == pytest.approx(sampled[code], rel=0.1), (name, code)
    km, magnitude = np.median(np.abs(errors), axis=0)
    assert km <= 15 and magnitude <= 0.4


def test_aftershocks_in_a_coda_are_placed_from_their_own_detections(data):
    seen = list(locating.aftershocks())
    assert len(seen) >= 12
    assert locating.share_found(seen, ROUGH, 10) >= 0.9 and locating.share_found(seen[::3], THOROUGH, 1) == 1


def _sampled(archive):
    """Each sensor's largest horizontal sample, straight from the lines."""
    samples = defaultdict(list)
    with tarfile.open(archive) as tar:
        for member in (each for each in tar if each.name.endswith(".jsonl")):
            for packet in map(json.loads, tar.extractfile(member)):
                samples[packet["device_id"]] += zip(packet["y"], packet["z"], strict=True)
    return {code: np.abs(own - np.median(own, axis=0)).max() for code, own in samples.items()}
