import gzip
import json
import shutil
import zipfile

import obspy
import pytest

import remezon
from remezon.domain import limits
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from tests.kit import START, codes, event_xml, only_row, peak_table, scattered
from tests.readers import samples


def problems(path):
    return [notice.code for notice in read_inputs([path], Hints()).notices]


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar", "bztar", "xztar"])
def test_archives_read_like_folders(tmp_path, kind):
    (folder := tmp_path / "in/deep").mkdir(parents=True)
    (folder / "a.gz").write_bytes(gzip.compress(samples.igp().encode()))
    (folder / "._a").write_bytes(b"\0\5\26\7")
    archive = shutil.make_archive(tmp_path / "all", kind, folder.parent)
    assert remezon.measure_peaks(archive) == remezon.measure_peaks(folder)
    assert only_row(archive)["status"] == "used"


def test_bad_files_are_named_and_stop_nothing(tmp_path):
    peak_table(tmp_path / "good.csv", *scattered(4))
    bad = {"empty": b"", "photo.jpg": bytes(range(256)) * 9, "cut.zip": b"PK\x03\x04abc", "cut.xml": b"<quakeml><ev"}
    for name, content in bad.items():
        (tmp_path / name).write_bytes(content)
    summary = remezon.make_map(tmp_path, tmp_path / "absent").summary
    assert summary["stations_used"] == 4
    assert {n["file"] for n in summary["notices"] if n["file"]} == {str(tmp_path / name) for name in [*bad, "absent"]}


def test_an_archive_that_expands_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(2_000_000))
    (tmp_path / "b.gz").write_bytes(gzip.compress(bytes(2_000_000)))
    assert problems(tmp_path) == ["over_limit", "over_limit"]


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert problems(tmp_path) == ["file_too_large"]


def test_too_many_stations_are_refused(tmp_path):
    assert problems(peak_table(tmp_path / "t.csv", *scattered(limits.STATIONS + 1))) == ["over_limit"]


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "e.xml").write_text('<!DOCTYPE a [<!ENTITY x "7">]><earthquake lat="1" lon="1" mag="&x;"/>')
    assert problems(tmp_path) == ["xml_entities"]


def test_the_three_event_formats_agree(tmp_path):
    from obspy.core.event import Event, Magnitude, Origin

    origin = Origin(time=START + 15, latitude=-12.2, longitude=-77.1, depth=10_000)
    catalog = obspy.Catalog([Event(origins=[origin], magnitudes=[Magnitude(mag=5.5)])])
    catalog.write(tmp_path / "quakeml", "QUAKEML")
    properties = {"mag": 5.5, "time": (START + 15).timestamp * 1000}
    feature = {"type": "Feature", "properties": properties, "geometry": {"coordinates": [-77.1, -12.2, 10]}}
    (tmp_path / "usgs").write_text(json.dumps(feature))
    event_xml(tmp_path / "shakemap")
    events = read_inputs([tmp_path, catalog], Hints()).events
    assert len(events) == 4
    assert {(e.epicentre, e.time_s, e.depth_km, e.magnitude) for e in events} == {
        ((-12.2, -77.1), START.timestamp + 15, 10, 5.5)
    }


def test_an_origin_that_no_record_covers_does_not_name_the_map(tmp_path):
    (tmp_path / "a.txt").write_text(samples.columns())
    summary = remezon.make_map(tmp_path / "a.txt", event=event_xml(tmp_path / "e.xml", START + 1e6)).summary
    assert summary["event"] is None
    assert "event_matches_no_record" in codes(summary)
