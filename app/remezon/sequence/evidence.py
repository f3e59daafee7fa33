"""What the stations saw, as arrays: the detections that have a time and a place, and who was listening when.

Every rate of the score is per second and per unit of ln size.
"""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.places import Places
from remezon.motion.bursts import OVER_LULL
from remezon.sequence.logbook import RUPTURE_S, SEQUENCE_S, Logbook, surroundings
from remezon.sequence.signatures import ln_signatures
from remezon.sequence.values import Cause, Detection
from remezon.source.model import Model
from remezon.source.priors import Priors

UNKNOWN = -1e30  # kernels take no NaN
ONE_SENSOR_KM = 0.1  # stations this close may be two codes for one sensor, and count once
KNOCK_S = 2.0  # no earthquake's strong part is as short
_OVER_NOISE = 2.0  # by which shaking must exceed a station's noise to be detected
_CREST_LN_SIGMA, _CREST_LN_SIZES = 0.6, 2.0  # of a crest about the coda that it stands on. Fitted

_station_of = attrgetter("replay", "station", "position")


def is_timed(detection: Detection) -> bool:
    return bool(detection.peak_s is not None and detection.position and detection.pga_gal)


class Evidence:
    """The timed detections are in order of time. A station of one drill is not a station of another."""

    def __init__(self, detections: Sequence[Detection], model: Model) -> None:
        self.detections = sorted(filter(is_timed, detections), key=attrgetter("peak_s", "station", "pga_gal"))
        self.peak_s, self.ln_pga, self.width_s = self._of("peak_s"), np.log(self._of("pga_gal")), self._of("width_s")
        self.onset_s = np.nan_to_num(self._of("onset_s"), nan=UNKNOWN)
        self.usable, self.unfinished = self._of("usable", bool), self._of("unfinished", bool)
        self.lower_bound = self._of("lower_bound", bool) | ~self.usable
        self.until_s = np.array([one.heard_s[1] if one.heard_s else -UNKNOWN for one in self.detections])
        self.ln_signature = ln_signatures(self.detections)

        listening = [one for one in detections if one.position and one.heard_s]
        stations = sorted({*map(_station_of, self.detections), *map(_station_of, listening)})
        numbers = {station: number for number, station in enumerate(stations)}
        self.station = np.array([numbers[_station_of(one)] for one in self.detections], np.intp)
        self.station_replay = np.unique([replay for replay, _, _ in stations], return_inverse=True)[1]
        self.station_xyz_km = Places.of(position for _, _, position in stations).xyz_km
        self.sensor = _sensors(self.station_xyz_km, self.station_replay)

        spans = {(numbers[_station_of(one)], *(one.heard_s or ()), _noise_gal(one, model)) for one in listening}
        by_station = np.argsort(self.station, kind="stable")
        self.logbook = self._logbook(by_station, np.array(sorted(spans)).reshape(-1, 4))
        ln_coda, beside, in_sequence = surroundings(self.logbook, model.p_share)[:, np.argsort(by_station)]

        self.sequence_rate = in_sequence / (2 * (SEQUENCE_S - RUPTURE_S))
        knocked = self._of("low_cost", bool) & (self.width_s <= KNOCK_S) & ~self.unfinished
        self.ln_fault_rate = _ln_fault_rates(knocked, model.priors) + self.ln_signature[Cause.STATION_FAULT]
        self.ln_crest_rate = _ln_crest_rates(self.ln_pga - ln_coda, model.priors)
        # One other detection may be its own P waves. Those that are counted span two units of ln size.
        unresolved_rate = model.priors.unresolved * np.maximum(beside - 1, 0) / (2 * RUPTURE_S * 2)
        self.ln_coda_rate = np.logaddexp(self.ln_crest_rate, np.log(unresolved_rate + 1e-300))
        self.ln_background = np.logaddexp(self.ln_fault_rate, self.ln_coda_rate)

    def _of(self, name: str, kind: type = float) -> Any:
        return np.array(list(map(attrgetter(name), self.detections)), kind)

    def _logbook(self, by_station: Indices, spans: Floats) -> Logbook:
        edges, (station, from_s, until_s, noise_gal) = np.arange(len(self.station_xyz_km) + 1), spans.T.copy()
        return Logbook(
            np.searchsorted(self.station[by_station], edges),
            self.peak_s[by_station],
            self.ln_pga[by_station],
            self.width_s[by_station],
            np.searchsorted(station, edges),
            from_s,
            until_s,
            np.log(_OVER_NOISE * noise_gal),
        )

    def __len__(self) -> int:
        return len(self.detections)

    def between(self, start_s: float, end_s: float) -> Indices:
        return np.arange(self.peak_s.searchsorted(start_s), self.peak_s.searchsorted(end_s))

    def xyz_km(self, detections: Indices | int) -> Floats:
        return self.station_xyz_km[self.station[detections]]

    def replay(self, detections: Indices | int) -> Any:
        return self.station_replay[self.station[detections]]


def _noise_gal(detection: Detection, model: Model) -> float:
    """A record that shows no shaking has measured its station's noise."""
    return max(model.least_gal, 0.0 if detection.peak_s is not None else detection.pga_gal or 0.0)


def _sensors(xyz_km: Floats, replay: Indices) -> Indices:
    """For each station, the first that stands in the same spot."""
    sensor = np.arange(len(xyz_km))
    for one, other in sorted(cKDTree(xyz_km).query_pairs(ONE_SENSOR_KM)) if len(xyz_km) else ():
        if replay[one] == replay[other]:
            sensor[other] = min(sensor[other], sensor[one])
    return sensor


def _ln_fault_rates(knocked: Bools, priors: Priors) -> Floats:
    return -np.log(np.where(knocked, priors.knock_every_s, priors.station_fault_every_s) * priors.ln_sizes)


def _ln_crest_rates(ln_over_coda: Floats, priors: Priors) -> Floats:
    standing_out = np.maximum(ln_over_coda - np.log(OVER_LULL), 0) / _CREST_LN_SIGMA
    return -np.log(priors.crest_every_s * _CREST_LN_SIZES) - standing_out**2 / 2
