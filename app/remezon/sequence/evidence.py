"""What the stations saw, as arrays: the detections that have a time and a place, and who was listening when."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.places import Places
from remezon.motion.bursts import OVER_LULL, P_LEAD_WIDTHS
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.signatures import ln_signatures
from remezon.sequence.values import Cause, Detection
from remezon.sequence.knobs import K
from remezon.source.model import Model

ONE_SENSOR_KM = 0.1  # stations this close may be two codes for one sensor, and count once
KNOCK_S = 2.0  # no earthquake's strong part is as short
CODA_S = 300.0  # the longest that a detection's coda is reckoned with
SEQUENCE_S = 600.0  # over which a station's rate of shaking is counted
DEAF = 1e3  # in place of the ln threshold of a station that is not listening
_CODA_DECAY = 1.5  # a coda falls as this power of time: between single scattering's 1 (Aki 1969) and what Q adds
_CREST_LN_SIGMA, _CREST_LN_SIZES = 0.6, 2.0  # of a crest about the coda that it stands on. Fitted
_OVER_NOISE = 2.0  # by which shaking must exceed a station's noise to be detected
UNRESOLVED = 0.3
NOTHING_NEAR = -1e3
UNKNOWN = -1e30  # kernels take no NaN


class Logbook(NamedTuple):
    """Each station's detections and spans of data, in order of time. `first` and `first_span` index by station."""

    first: Indices
    peak_s: Floats
    ln_pga: Floats
    width_s: Floats
    first_span: Indices
    from_s: Floats
    until_s: Floats
    ln_noise: Floats


def is_timed(detection: Detection) -> bool:
    return bool(detection.peak_s is not None and detection.position and detection.pga_gal)


class Evidence:
    """The timed detections are in order of time. A station of one drill is not a station of another."""

    def __init__(self, detections: Sequence[Detection], model: Model) -> None:
        self.detections = sorted(filter(is_timed, detections), key=attrgetter("peak_s", "station", "pga_gal"))
        self.peak_s, self.ln_pga, self.width_s = self._of("peak_s"), np.log(self._of("pga_gal")), self._of("width_s")
        self.usable, self.unfinished = self._of("usable", bool), self._of("unfinished", bool)
        self.lower_bound = self._of("lower_bound", bool) | ~self.usable
        self.onset_s = np.nan_to_num(self._of("onset_s"), nan=UNKNOWN)
        self.until_s = np.array([one.heard_s[1] if one.heard_s else -UNKNOWN for one in self.detections])

        key = attrgetter("replay", "station", "position")
        listening = [one for one in detections if one.position and one.heard_s]
        stations = sorted({*map(key, self.detections), *map(key, listening)})
        numbers = {station: number for number, station in enumerate(stations)}
        self.station = np.fromiter((numbers[key(one)] for one in self.detections), np.intp, len(self))
        self.station_names = [name for _, name, _ in stations]
        self.station_replay = np.unique([replay for replay, _, _ in stations], return_inverse=True)[1]
        self.station_xyz_km = Places.of(position for _, _, position in stations).xyz_km
        self.sensor = _sensors(self.station_xyz_km, self.station_replay)

        order = np.argsort(self.station, kind="stable")
        spans = {(numbers[key(one)], *(one.heard_s or ()), _noise_gal(one, model)) for one in listening}
        of_span, from_s, until_s, noise_gal = np.array(sorted(spans)).reshape(-1, 4).T.copy()
        edges = np.arange(len(stations) + 1)
        self.logbook = Logbook(
            np.searchsorted(self.station[order], edges),
            *(each[order] for each in (self.peak_s, self.ln_pga, self.width_s)),
            np.searchsorted(of_span, edges),
            from_s,
            until_s,
            np.log(_OVER_NOISE * noise_gal),
        )
        self.ln_coda, self.alike, self.around = np.empty((3, len(self)))
        self.ln_coda[order], self.alike[order], self.around[order] = _among_their_own(self.logbook, model.p_share)

        self.ln_signature = ln_signatures(self.detections)
        knocked = self._of("low_cost", bool) & (self.width_s <= KNOCK_S) & ~self.unfinished
        self.ln_fault_rate = _ln_fault_rates(knocked, model) + self.ln_signature[Cause.STATION_FAULT]
        self.ln_crest_rate = _ln_crest_rates(self.ln_pga - self.ln_coda, model)
        self.ln_alone = np.logaddexp(self.ln_fault_rate, self.ln_crest_rate)
        self.ln_crest_rate = np.logaddexp(self.ln_crest_rate, np.log(1e-12 + K['unres'] * np.maximum(self.around - 1, 0) / (CODA_S * 2)))
        self.ln_background = np.logaddexp(self.ln_fault_rate, self.ln_crest_rate)

    def _of(self, name: str, kind: type = float) -> Any:
        return np.array(list(map(attrgetter(name), self.detections)), kind)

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


def _ln_fault_rates(knocked: Bools, model: Model) -> Floats:
    """For each second, and each unit of ln size, as all rates here are."""
    priors = model.priors
    return -np.log(np.where(knocked, priors.knock_every_s, priors.station_fault_every_s) * priors.ln_sizes)


def _ln_crest_rates(ln_over_coda: Floats, model: Model) -> Floats:
    standing_out = np.maximum(ln_over_coda - np.log(OVER_LULL), 0) / _CREST_LN_SIGMA
    return -np.log(model.priors.coda_every_s * _CREST_LN_SIZES) - standing_out**2 / 2


@brief_kernel
def _ln_envelope(since_s: float, width_s: float, p_share: float) -> float:
    """A detection's shaking at some time from its peak, as a share of that: its P waves, strong part and coda."""
    strong_s = width_s / 2 + 1
    if since_s < -strong_s:
        return np.log(p_share) if since_s > -P_LEAD_WIDTHS * width_s - 2 else NOTHING_NEAR
    return 0.0 if since_s < strong_s else -_CODA_DECAY * np.log(since_s / strong_s)


@brief_kernel
def _among_their_own(log: Logbook, p_share: float) -> tuple[Floats, Floats]:
    """For each detection: the ln level of its station's stronger ones at that time; and how many are like it."""
    ln_coda, alike, around = np.full(len(log.peak_s), NOTHING_NEAR), np.zeros(len(log.peak_s)), np.zeros(len(log.peak_s))
    for station in range(len(log.first) - 1):
        start = log.first[station]
        for one in range(log.first[station], log.first[station + 1]):
            while log.peak_s[start] < log.peak_s[one] - SEQUENCE_S:
                start += 1
            for other in range(start, log.first[station + 1]):
                since_s = log.peak_s[one] - log.peak_s[other]
                if since_s < -SEQUENCE_S:
                    break
                if log.ln_pga[other] > log.ln_pga[one] and since_s < CODA_S:
                    ln_level = log.ln_pga[other] + _ln_envelope(since_s, log.width_s[other], p_share)
                    ln_coda[one] = max(ln_coda[one], ln_level)
                is_alike = log.ln_pga[other] > log.ln_pga[one] - 0.7 and log.width_s[other] > log.width_s[one] / 2
                alike[one] += is_alike and abs(since_s) > CODA_S / 2
                around[one] += one != other and abs(since_s) < CODA_S / 2 and abs(log.ln_pga[other] - log.ln_pga[one]) < 1
    return ln_coda, alike, around


@brief_kernel
def ln_threshold(log: Logbook, station: int, time_s: float, slack_s: float, p_share: float) -> float:
    """The weakest shaking that a station could have told from its noise and its other detections, at a time."""
    ln_least = DEAF
    for span in range(log.first_span[station], log.first_span[station + 1]):
        if log.from_s[span] < time_s - slack_s and log.until_s[span] > time_s + slack_s:
            ln_least = min(ln_least, log.ln_noise[span])
    first, stop = log.first[station], log.first[station + 1]
    for other in range(first + np.searchsorted(log.peak_s[first:stop], time_s - CODA_S), stop):
        since_s = time_s - log.peak_s[other]
        if since_s < -CODA_S or ln_least == DEAF:
            break
        if log.ln_pga[other] + np.log(OVER_LULL) > ln_least:
            ln_level = log.ln_pga[other] + _ln_envelope(since_s, log.width_s[other], p_share)
            ln_least = max(ln_least, ln_level + np.log(OVER_LULL))
    return ln_least
