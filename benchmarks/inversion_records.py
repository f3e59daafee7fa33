"""Simulated records with the sparse geometry of Quispe et al. (2013), and what the inversion makes of them."""

import math
from pathlib import Path

import numpy as np
import obspy
from scipy import fft, signal

from benchmarks.cases import rows_of
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.library import open_archive
from remezon.readers.contents import Contents
from remezon.runtime.cores import silent
from remezon.sites.s_waves import FREQUENCIES_HZ
from remezon.survey import inversion_study

RATE_HZ, SAMPLES = 100.0, 9000
# Each site's bump over bare rock: its frequency and its height.
BUMPS = {"LMO": (5.0, 0.0), "CSM": (9.0, 0.6), "CAL": (3.0, 2.0), "MOL": (6.0, 1.2), "CDLCIP": (12.0, 0.4)}


def site(code: str, f: np.ndarray) -> np.ndarray:
    return 2 * (1 + BUMPS[code][1] * np.exp(-(np.log(f / BUMPS[code][0]) ** 2) / 0.6))


def records(tables: Path, seed: int, scatter: float, bunched: bool = False) -> tuple[obspy.Stream, Contents]:
    """An earthquake's stations share its ω² wavelet. Each record has its own smooth `scatter`, in ln, and noise."""
    random, stream, events = np.random.default_rng(seed), obspy.Stream(), []
    places = {
        row["station"]: (float(row["lat"]), float(row["lon"]))
        for row in rows_of(tables / "lima_inversion_stations.csv")
    }
    f, t = np.maximum(fft.rfftfreq(SAMPLES, 1 / RATE_HZ), 0.01), np.arange(SAMPLES) / RATE_HZ
    for row in rows_of(tables / "lima_inversion_events.csv"):
        start = obspy.UTCDateTime(f"{row['date']}T{row['time']}")
        event = Event(
            Position(float(row["lat"]), float(row["lon"])),
            start.timestamp + 15,
            float(row["depth_km"]),
            float(row["ml"]),
        )
        events.append(event)
        moment = 10 ** (1.5 * float(row["ml"]) + 16.05)
        corner = 4.9e6 * 3.5 * (200 / moment) ** (1 / 3)
        wavelet = fft.rfft(
            random.standard_normal((2, SAMPLES)) * np.pad(signal.windows.tukey(400, 0.3), (0, SAMPLES - 400))
        )
        wavelet *= (
            0.63e-20
            * moment
            / (4 * np.pi * 2.8 * 3.5**3)
            * (2 * np.pi * f) ** 2
            / (1 + (f / corner) ** 2)
            / np.sqrt(2 * np.mean(abs(wavelet) ** 2))
        )
        for code in row["stations"].split():
            position = Position(
                *(np.array([-12.05, -77.0]) + (np.array(places[code]) - (-12.05, -77.0)) / (100 if bunched else 1))
            )
            km = math.hypot(position.km_to(event.epicentre), float(row["depth_km"]))
            path = np.exp(-np.pi * f * km / (95.6 * f**0.66 * 3.5) - 2j * np.pi * f * (15 + km / 3.5)) / km
            own = np.exp(np.interp(f, np.arange(0, 52, 1.5), random.normal(0, scatter, 35)))
            gal = fft.irfft(wavelet * path * site(code, f) * own * RATE_HZ, SAMPLES) + random.normal(
                0, 0.005, (2, len(t))
            )
            for axis, samples in zip("EN", gal, strict=True):
                header = {
                    "network": "SY",
                    "station": code,
                    "channel": f"HN{axis}",
                    "sampling_rate": RATE_HZ,
                    "starttime": start,
                }
                stream += obspy.Trace(samples, header | {"units": "cm/s2", "coordinates": position._asdict()})
    return stream, Contents(events=events)


def recovered(tables: Path, seed: int, scatter: float, bunched: bool = False) -> tuple[inversion_study.Study, float]:
    """The study, and the worst station's RMS error over frequency."""
    with open_archive(records(tables, seed, scatter, bunched), None, None, None, None, silent) as archive:
        study = inversion_study.study(inversion_study.recorded_in(archive, silent), ["LMO"], None, archive.notices)
    truth = np.array([site(station.code, FREQUENCIES_HZ) for station in study.stations])
    return study, float(np.sqrt(np.nanmean((np.exp(study.result.ln_sites[0]) / truth - 1) ** 2, axis=1)).max())
