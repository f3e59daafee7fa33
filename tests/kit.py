"""Small made-up inputs whose right answers are known."""

import csv

import numpy as np
import obspy
import rasterio
from obspy.core.inventory import Channel, Inventory, Network, Response, Station
from scipy import signal

import remezon

START = obspy.UTCDateTime("2024-03-01T12:00:00")
LIMA = (-12.05, -77.0)
GAIN = 4000.0  # counts per gal


def burst(peak_gal=50.0, seed=0, rate_hz=100.0, seconds=80.0, onset_s=20.0):
    """Band-limited noise under an earthquake's envelope, whose peak a 0.1 Hz high-pass leaves alone."""
    random = np.random.default_rng(seed)
    t = np.maximum(np.arange(round(seconds * rate_hz)) / rate_hz - onset_s, 0)
    band = signal.butter(4, (1, min(10, rate_hz / 3)), "bandpass", fs=rate_hz, output="sos")
    shaking = signal.sosfilt(band, random.standard_normal(len(t)) * t**2 * np.exp(-t / 2))
    return shaking * peak_gal / np.abs(shaking).max() + random.normal(0, 0.005, len(t))


def three(peak_gal=50.0, seed=0, **options):
    """East holds the peak."""
    return [burst(peak_gal * share, 3 * seed + n, **options) for n, share in enumerate((1, 0.8, 0.5))]


def stream(components=None, code="AAA", position=LIMA, rate_hz=100.0, start=START, prefix="HN", location=""):
    """In gal, with the unit and position on each trace."""
    traces = []
    for axis, samples in zip("ENZ", three() if components is None else components, strict=False):
        header = {"network": "XX", "station": code, "location": location, "channel": prefix + axis, "units": "cm/s2"}
        header |= {"sampling_rate": rate_hz, "starttime": start}
        header["coordinates"] = {"latitude": position[0], "longitude": position[1]}
        traces.append(obspy.Trace(np.asarray(samples).copy(), header))
    return obspy.Stream(traces)


def in_counts(gal):
    counts = gal.copy()
    for trace in counts:
        trace.data = np.round(trace.data * GAIN).astype(np.int32)
        del trace.stats["units"], trace.stats["coordinates"]
    return counts


def inventory(positions=None, unit="M/S**2", sensitivity=GAIN * 100, prefix="HN", response=None, depth_m=0.0):
    if response is None:
        response = Response.from_paz([], [], sensitivity, input_units="M/S**2", output_units="COUNTS")
        response.instrument_sensitivity.input_units = response.response_stages[0].input_units = unit
    stations = [
        Station(
            code,
            *position,
            0,
            [
                Channel(prefix + axis, "", *position, 0, depth_m, dip=dip, sample_rate=100, response=response)
                for axis, dip in zip("ENZ", (0, 0, -90), strict=True)
            ],
        )
        for code, position in (positions or {"AAA": LIMA}).items()
    ]
    return Inventory([Network("XX", stations)])


def event_xml(path, time=START + 15, position=(-12.2, -77.1), depth_km=10.0, magnitude=5.5, id="made-up"):
    attributes = f'id="{id}" time="{time}" lat="{position[0]}" lon="{position[1]}" depth="{depth_km}" mag="{magnitude}"'
    path.write_text(f"<earthquake {attributes}/>")
    return path


def only_row(*inputs, **options):
    (row,) = remezon.measure_peaks(*inputs, **options).rows
    return row


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def peak_table(path, latitudes, longitudes, pga_gal, **columns):
    columns = {"latitude": latitudes, "longitude": longitudes, "pga_gal": pga_gal, **columns}
    rows = zip(*columns.values(), strict=True)
    return write_csv(path, [{"station": f"S{n}", **dict(zip(columns, row, strict=True))} for n, row in enumerate(rows)])


def scattered(count, seed=0):
    """Latitudes and longitudes on land in Lima, and a smooth PGA."""
    random = np.random.default_rng(seed)
    latitudes, longitudes = random.uniform(-12.1, -11.9, count), random.uniform(-77.03, -76.85, count)
    return latitudes, longitudes, 60 * np.exp(-4 * (latitudes + 12) + random.normal(0, 0.1, count))


def write_raster(path, values, bounds, crs="EPSG:4326", nodata=None):
    west, south, east, north = bounds
    rows, columns = values.shape
    transform = rasterio.Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, crs, transform, "float32", nodata) as raster:
        raster.write(values.astype("float32"), 1)
    return path


def write_region(folder, site="", bounds=(-77.05, -12.12, -76.83, -11.88), more=""):
    path = folder / "region.toml"
    path.write_text(f'name = "test"\nbounds = {list(bounds)}\n{more}\n[site]\n{site}\n')
    return path


def codes(summary):
    return {notice["code"] for notice in summary["notices"]}
