"""A station's last minute, drawn from the packets that are kept for the trigger."""

from collections.abc import Iterable

import numpy as np
import pymseed

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.readers.records.openeew import AXES
from remezon_workers.live.channel import SENSORS_BUFFER_S, Packet
from remezon_workers.live.episode import Station
from remezon_workers.live.sensors import gal_of

STEP_S = 0.25
_STEPS = round(SENSORS_BUFFER_S / STEP_S)


def trace_of(station: Station) -> Json:
    """Of the accelerometer's channels in gal. With no gains, of every channel in counts."""
    names = sorted(station.channels.keys() & station.gains.keys() or station.channels)
    end_s = max(packet.end_s for name in names for packet in station.channels[name].packets)
    start_s, channels = end_s - _STEPS * STEP_S, []
    for name in names:
        if packets := [each for each in station.channels[name].packets if each.end_s > start_s]:
            gain = station.gains.get(name)
            times_s, rows = _samples(packets, gain or 1.0)
            for label, row in zip(AXES if packets[0].sensor else [name.lstrip(".")], rows, strict=True):
                channels.append(
                    {"channel": label, "unit": "gal" if gain else "counts"} | _extremes(times_s - start_s, row)
                )
    return {"end": end_s, "step_s": STEP_S, "channels": channels}


def _samples(packets: Iterable[Packet], gain: float) -> tuple[Floats, Floats]:
    """Their times, and their values of shape (axes, samples)."""
    times_s, values = [], []
    for packet in packets:
        if packet.sensor:
            values.append(gal_of(packet).astype(float))
        else:
            record = pymseed.MS3Record.parse(packet.record, unpack_data=True)
            values.append(gain * record.np_datasamples.astype(float)[None])
        times_s.append(np.linspace(packet.start_s, packet.end_s, values[-1].shape[1], endpoint=False))
    return np.concatenate(times_s), np.concatenate(values, axis=1)


def _extremes(times_s: Floats, values: Floats) -> Json:
    """The lowest and highest in each step, about the median. A step with no sample has None."""
    steps = np.floor(times_s / STEP_S).astype(int)
    inside = (steps >= 0) & (steps < _STEPS) & np.isfinite(values)
    found = {}
    for name, extreme in (("lowest", np.fmin), ("highest", np.fmax)):
        each_step = np.full(_STEPS, np.nan)
        if inside.any():
            extreme.at(each_step, steps[inside], values[inside] - np.median(values[inside]))
        found[name] = [None if np.isnan(each) else float(f"{each:.3g}") for each in each_step]
    return found
