"""A deep earthquake under a real crust, whose northern stations are late together."""

import numpy as np
import pytest

from remezon import pipeline
from remezon.motion.measuring import Measuring
from remezon.readers.contents import Hints
from remezon.readers.formats import read_inputs
from remezon.sequence import choosing
from remezon.sequence.explaining import explain
from remezon.sequence.values import Why

pytestmark = pytest.mark.slow


def strongest(detections):
    return {
        each.station: each.pga_gal for each in sorted(detections, key=lambda each: each.pga_gal or 0) if each.usable
    }


def test_any_part_of_iwates_network_keeps_each_stations_strongest_shaking(data, monkeypatch):
    given = []
    monkeypatch.setattr(choosing, "explain", lambda *values, **how: given.extend(values) or explain(*values, **how))
    measured = pipeline.measure(read_inputs([data / "networks/japan/iwate-2024.tar.xz"], Hints()), Measuring())
    assert not any(each.mistimed for each in measured.stations)
    (detections, origins, *_), kept = given, []
    stations = sorted({each.station for each in detections})
    for seed in range(20):
        chosen = set(np.random.default_rng(seed).choice(stations, (15, 30, 60, 90)[seed % 4], replace=False))
        own = [each for each in detections if each.station in chosen]
        for known in (origins, []):
            main = max(explain(own, known, []), key=lambda each: len(each.members))
            peaks = strongest(one.detection for one in main.members if one.why is not Why.WAS_RECORDING)
            kept += [peaks.get(station) == gal for station, gal in strongest(own).items() if gal > 2]
    assert np.mean(kept) > 0.995
