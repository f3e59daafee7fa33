import io
import pickle
from pathlib import Path

import numpy as np
import obspy
import pymseed
import pytest
from hypothesis import given
from hypothesis import strategies as st

import remezon
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from tests.kit import LIMA, START, in_counts, inventory, only_row, stream
from tests.readers import samples

OBSPY = Path(obspy.__file__).parent / "io"
FIFTY = pytest.approx(50, rel=0.01)
LAYOUTS = {"cismid": samples.cismid(), "igp": samples.igp(), "columns": samples.columns()}
SAVED_AS = {
    "utf-8": str.encode,
    "latin-1 and CRLF": lambda text: text.replace("\n", "\r\n").encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "BOM and blank lines": lambda text: ("\n" + text + "\n\n").encode("utf-8-sig"),
    "decimal commas": lambda text: text.replace(".", ",").replace(", ", ". ").encode(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("saved", SAVED_AS)
def test_text_records_read_the_same_however_they_were_saved(tmp_path, layout, saved):
    (tmp_path / "record.bin").write_bytes(SAVED_AS[saved](LAYOUTS[layout]))
    row = only_row(tmp_path)
    assert (row["station"], row["status"], row["pga_gal"]) == ("AAA", "used", FIFTY)
    assert (row["latitude"], row["longitude"], row["start_utc"]) == (*LIMA, "2024-03-01T12:00:00Z")
    assert row["pga_v_gal"] == pytest.approx(25, rel=0.01)


def test_a_header_peak_that_the_samples_lack_makes_the_record_suspect(tmp_path):
    (tmp_path / "a.txt").write_text(LAYOUTS["igp"].replace("PGA : 25.", "PGA : 95.").replace(" 50.0", " 10.0", 1))
    assert "header states a peak" in only_row(tmp_path)["reason"]


def test_bare_columns_need_a_unit_a_rate_and_a_position(tmp_path):
    np.savetxt(record := tmp_path / "AAA.txt", np.transpose([trace.data for trace in stream()]), header="E N Z")
    with pytest.raises(remezon.RemezonError, match="--sample-rate"):
        remezon.measure_peaks(record)
    assert "--units" in only_row(record, sample_rate_hz=100)["reason"]
    (listing := tmp_path / "list.csv").write_text("station,latitude,longitude\nAAA,-12.05,-77\n")
    row = only_row(record, sample_rate_hz=100, units="gal", stations=listing)
    assert (row["status"], row["pga_gal"], row["latitude"]) == ("used", FIFTY, -12.05)


def miniseed(version):
    with pymseed.MS3TraceList() as traces:
        for trace in in_counts(stream()):
            source = pymseed.nslc2sourceid(*trace.id.split("."))
            traces.add_data(
                sourceid=source, data_samples=trace.data, sample_type="i", sample_rate=100.0, starttime=START.ns
            )
        return b"".join(traces.generate(max_record_length=512, format_version=version))


@pytest.mark.parametrize("version", [2, 3])
def test_miniseed_is_read_and_what_is_sound_in_a_cut_file_is_kept(tmp_path, version):
    inventory().write(str(tmp_path / "meta"), "STATIONXML")
    (tmp_path / "record.txt").write_bytes(miniseed(version))
    assert only_row(tmp_path)["pga_gal"] == FIFTY
    (tmp_path / "record.txt").write_bytes(miniseed(version)[:-100])
    table = remezon.measure_peaks(tmp_path)
    assert table.rows[0]["pga_gal"] == FIFTY
    assert "record.txt" in table.notices[0]


@pytest.mark.parametrize("kind", ["SAC", "SACXY", "SLIST", "TSPAIR"])
def test_formats_without_a_unit_take_the_users(tmp_path, kind):
    for trace in stream():
        trace.write(str(tmp_path / trace.id), kind)
    assert only_row(tmp_path)["pga_gal"] is None
    row = only_row(tmp_path, units="cm/s2")
    assert (row["pga_gal"], row["input_unit"]) == (FIFTY, "cm/s2")


@pytest.mark.parametrize("path", ["mseed/tests/data/fullseed.mseed", "gse2/tests/data/loc_STAU20031119011659.z"])
def test_a_full_seed_volume_and_gse1_give_obspys_samples(path):
    for trace, expected in zip(read_inputs([OBSPY / path], Hints()).traces, obspy.read(OBSPY / path), strict=True):
        np.testing.assert_array_equal(trace.samples, expected.data)


def test_kinemetrics_evt_is_scaled_as_obspy_scales_it():
    path = OBSPY / "kinemetrics/tests/data/BI008_MEMA-04823.evt"
    theirs = obspy.read(path, apply_calib=True)
    for trace, expected in zip(read_inputs([path], Hints()).traces, theirs, strict=True):
        np.testing.assert_allclose(trace.samples, expected.data * 100, rtol=1e-5)
        assert trace.unit.label == "gal"


@pytest.mark.parametrize(
    "path",
    ["xseed/tests/data/dataless.seed.BW_FURT", "xseed/tests/data/RESP.BW.FURT..EHZ", "../core/data/BW_GR_misc.xml"],
)
def test_dataless_resp_and_stationxml_give_obspys_responses(path):
    theirs = [channel for network in obspy.read_inventory(OBSPY / path) for station in network for channel in station]
    ours = [epoch for epoch in read_inputs([OBSPY / path], Hints()).epochs if epoch.id.channel]
    for epoch, channel in zip(ours, theirs, strict=True):
        assert epoch.response.sensitivity == pytest.approx(channel.response.instrument_sensitivity.value)
        assert epoch.response.poles == pytest.approx(channel.response.get_paz().poles)
        assert (epoch.id.channel, epoch.start_s) == (channel.code, channel.start_date.timestamp)


def test_real_stationxml_reads_as_it_does_through_obspy(data):
    paths = [path for path in (data / "records").rglob("*.xml") if b"FDSNStationXML" in path.read_bytes()[:2000]]
    assert len(paths) > 20
    for path in paths:
        ours, theirs = (read_inputs([given], Hints()).epochs for given in (path, obspy.read_inventory(path)))
        assert [vars(epoch) | {"file": ""} for epoch in ours] == [vars(epoch) for epoch in theirs]


def test_a_pickled_stream_is_not_unpickled(tmp_path):
    (tmp_path / "a.pickle").write_bytes(pickle.dumps(stream()))
    assert read_inputs([tmp_path], Hints()).notices[0].code == "unknown_format"


def sac():
    stream()[0].write(buffer := io.BytesIO(), "SAC")
    return buffer.getvalue()


WHOLE = [*(text.encode() for text in LAYOUTS.values()), miniseed(2), miniseed(3), sac()]


@given(st.sampled_from(WHOLE), st.floats(0, 1))
def test_a_file_cut_anywhere_never_passes_with_a_wrong_peak(tmp_path, content, share):
    (tmp_path / "record").write_bytes(content[: int(share**2 * len(content))])
    try:
        rows = remezon.measure_peaks(tmp_path, inventory(), units="gal" if content is WHOLE[-1] else None).rows
    except remezon.RemezonError as error:
        assert "record" in str(error)
    else:
        assert rows[0]["status"] != "used" or rows[0]["pga_gal"] == FIFTY
