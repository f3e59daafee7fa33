import numpy as np
import obspy
import pytest

import remezon
from remezon.cli import main
from remezon.sites.hv import FREQUENCIES_HZ, Curve
from tests.kit import START, burst, read_csv, stream, write_csv


def test_cottonwood_creek_matches_its_reference_curve(data, tmp_path):
    assert main(["hv", str(data / "records/site/cottonwood-creek"), "--out", str(tmp_path)]) == 0
    ours, theirs = (
        np.array([float(row["log10_hv"]) for row in read_csv(path)])
        for path in (tmp_path / "hv_curves.csv", data / "records/site/cottonwood-creek-hv.csv")
    )
    assert np.sqrt(np.mean((ours - theirs) ** 2)) < 0.02
    (row,) = read_csv(tmp_path / "hv.csv")
    assert (row["records"], float(row["fd_hz"])) == ("5", pytest.approx(4.0, rel=0.1))


def test_ambient_noise_matches_geopsy(data):
    (row,) = remezon.hv_ratios(data / "records/site/ambient-noise/UT.STN11.A2_C50.miniseed").rows
    assert (row["fd_hz"], row["amplitude"]) == pytest.approx((0.708, 4.34), rel=0.05)
    assert (row["source"], row["sesame_reliable"]) == ("noise", "3 of 3")


@pytest.mark.parametrize(
    ("peaks", "shape"),
    [({}, "flat"), ({2: 0.6}, "single-peak"), ({6: 0.8, 0.7: 0.6}, "two-peak"), ({8: 0.8, 2: 0.7, 0.5: 0.6}, "jagged")],
)
def test_peaks_are_found_highest_first(peaks, shape):
    curve = np.zeros(501)
    for frequency, height in peaks.items():
        curve += height * np.exp(-(np.log10(FREQUENCIES_HZ / frequency) ** 2) / 0.02)
    found = Curve(curve + np.random.default_rng(0).normal(0, 0.03, (3, 501)))
    assert found.shape == shape
    assert [bell.frequency_hz for bell in found.peaks[:2]] == pytest.approx(list(peaks)[:2], rel=0.03)


def earthquakes(count, components=3):
    """The horizontals are three times the vertical."""
    records = obspy.Stream()
    for n in range(count):
        vertical = burst(3.0 * (n + 1) / 2, n)
        records += stream([3 * vertical, 3 * vertical, vertical][:components], start=START + 86_400 * n)
    return records


def test_subsets_and_zones_are_reported(tmp_path):
    zones = write_csv(tmp_path / "zones.csv", [{"station": "AAA", "latitude": -12, "longitude": -77, "zone": "III"}])
    (row,) = remezon.hv_ratios(earthquakes(4), stations=zones, out=tmp_path / "hv").rows
    assert (row["shape"], row["zone_from_hv"], row["zone_agrees"]) == ("flat", "I", False)
    counts = {each["subset"]: int(each["records"]) for each in read_csv(tmp_path / "hv/hv_subsets.csv")}
    assert (counts["all"], counts["pga_5gal"], counts["pga_10gal"], counts["mw_5"]) == (4, 3, 2, 0)
    assert {each["log10_hv"] for each in read_csv(tmp_path / "hv/hv_curves.csv")} == {"0.4771"}


@pytest.mark.parametrize(("records", "words"), [((2, 3), "needs 3"), ((3, 2), "the vertical too")])
def test_what_is_missing_is_named(records, words):
    table = remezon.hv_ratios(earthquakes(*records))
    assert table.rows[0]["fd_hz"] is None and words in " ".join(table.notices)
