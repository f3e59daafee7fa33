"""Guesses a wavefront through one detection, by back-projection. Only the score decides whether it is kept."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import UNKNOWN, Evidence
from remezon.sequence.logbook import Logbook
from remezon.sequence.offers import Offer, offer_around
from remezon.sequence.picking import (
    LATE,
    LN_PGA,
    LN_RATIO,
    NO_PICK,
    TRAVEL,
    Scatter,
    Sheet,
    fill_picks,
    fill_thresholds,
    ln_prior_of_place,
    wavefront_on,
)
from remezon.sequence.travelling import Curves, curves_of_causes, fill_forecast, km_between, node_of
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import Path, Wavefront
from remezon.source.locating import FARTHEST_KM, NEAR_KM
from remezon.source.model import Model

NOWHERE = np.empty((0, 3))
_RINGS_KM, _BEARINGS = (4.0, 10.0, 20.0, 40.0, 80.0, 160.0, 300.0), np.arange(12) * np.pi / 6
_EVERYWHERE_KM = np.array([(0.0, 0.0), *((km * np.sin(to), km * np.cos(to)) for km in _RINGS_KM for to in _BEARINGS)])
_ROUGHNESS, _STAGES, _STEPS = 0.2, 4, 4  # of those places, as a share of distance; each stage halves it
_AIR_S_KM = 2.0  # a usual slowness of a wave in the air
_FIRST_STATIONS = 30  # enough to tell the best of those places
_LOYALTY = 5.0  # to the seed, which a guess should not leave out
_SEEDS_EXCESS = 0.4  # the strongest of several stations is about this far above its due, in ln

Trial = tuple[float, float, int]  # km east and north of the seed, and a layer


class Pivot(NamedTuple):
    """A trial keeps the mean time and size of some stations, and turns about them."""

    weights: Floats
    time_s: float
    ln_pga: float


class Proposer:
    def __init__(self, evidence: Evidence, model: Model) -> None:
        self._evidence, self._model, self._curves = evidence, model, curves_of_causes(model)

    def through(
        self, seed: int, cause: Cause, price: Floats, hints_km: Floats = NOWHERE, only_there: bool = False
    ) -> Wavefront | None:
        """`hints_km` are places worth trying, such as origins'. None if the guess leaves the seed out."""
        evidence, model = self._evidence, self._model
        offer, frame = offer_around(cause, seed, price, evidence, model), _frame_at(evidence.xyz_km(seed))
        trials_km = (hints_km - frame[0]) @ frame[1:].T
        if cause is Cause.NETWORK_FAULT or (len(offer.detections) == 1 and not len(hints_km)):
            trials_km = _EVERYWHERE_KM[:1]
        elif not only_there:
            trials_km = np.vstack([trials_km, _EVERYWHERE_KM])
            if (stride := len(offer.stations) // _FIRST_STATIONS) > 1:
                first = self._path(cause, offer_around(cause, seed, price, evidence, model, stride), frame, trials_km)
                trials_km = (np.vstack([hints_km, first.xyz_km]) - frame[0]) @ frame[1:].T
        found = wavefront_on(cause, self._path(cause, offer, frame, trials_km), offer, evidence, model)
        return found if found and seed in found.picks else None

    def _path(self, cause: Cause, offer: Offer, frame: Floats, trials_km: Floats) -> Path:
        curves, model = self._curves[cause], self._model
        s_km = {Cause.AIR_WAVE: _AIR_S_KM, Cause.NETWORK_FAULT: 0.0}.get(cause, 1 / model.rupture_km_s)
        loyal = offer._replace(price=offer.price - _LOYALTY * (np.arange(len(offer.price)) == offer.seed))
        xyz_km, layer, size, time_s, ln_level = _best_path(
            Sheet.blank(offer), loyal, frame, trials_km, curves, s_km, self._evidence.logbook, Scatter.of(cause, model)
        )
        return Path(xyz_km, curves.of(layer, size), time_s, ln_level)


def _frame_at(xyz_km: Floats) -> Floats:
    """The point, and the directions east and north there."""
    longitude, latitude = np.arctan2(xyz_km[1], xyz_km[0]), np.arctan2(xyz_km[2], np.hypot(xyz_km[0], xyz_km[1]))
    north = -np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)
    return np.array([xyz_km, (-np.sin(longitude), np.cos(longitude), 0.0), north])


@brief_kernel
def _on_the_ground(frame: Floats, east_km: float, north_km: float) -> Floats:
    point = frame[0] + east_km * frame[1] + north_km * frame[2]
    point *= np.sqrt((frame[0] ** 2).sum() / (point**2).sum())
    return point


@brief_kernel
def _size_for(curves: Curves, layer: int, km: float, ln_pga: float) -> int:
    """The size that comes nearest to giving this peak at this distance."""
    node, size = node_of(km)[0], 0
    for other in range(1, curves.ln_pga.shape[1]):
        if abs(curves.ln_pga[layer, other, node] - ln_pga) < abs(curves.ln_pga[layer, size, node] - ln_pga):
            size = other
    return size


@brief_kernel
def _tried(
    trial: Trial, pivot: Pivot, s_per_km: float, sheet: Sheet, offer: Offer, frame: Floats, curves: Curves, by: Scatter
) -> tuple[float, int, float, float]:
    """Its merit, size, time and level. The sheet is left with its picks."""
    source_km, layer = _on_the_ground(frame, trial[0], trial[1]), trial[2]
    km = km_between(source_km, frame[0])
    size = _size_for(curves, layer, km, offer.ln_pga[offer.seed] - _SEEDS_EXCESS)
    fill_forecast(sheet.rows, source_km, curves, layer, size, offer.xyz_km)
    time_s, ln_level = pivot.time_s, pivot.ln_pga
    for n, weight in enumerate(pivot.weights):
        time_s, ln_level = time_s - weight * sheet.rows[TRAVEL, n], ln_level - weight * sheet.rows[LN_PGA, n]
    merit = fill_picks(sheet, offer, time_s, ln_level, s_per_km, by) - np.log(NEAR_KM + km) / 2
    merit += ln_prior_of_place(curves, layer, size, km, offer.width_s[offer.seed], by)
    return merit if km < FARTHEST_KM else -1e9, size, time_s, ln_level


@brief_kernel
def _pivot_of_picks(sheet: Sheet, time_s: float, ln_level: float, before: Pivot) -> Pivot:
    picked, rows = sheet.pick != NO_PICK, sheet.rows
    if not picked.any():
        return before
    weights = picked / picked.sum()
    mean_s = time_s + (weights * rows[TRAVEL]).sum() + np.median(rows[LATE][picked])
    return Pivot(weights, mean_s, ln_level + (weights * rows[LN_PGA]).sum() + np.median(rows[LN_RATIO][picked]))


@brief_kernel
def _best_path(
    sheet: Sheet, offer: Offer, frame: Floats, trials_km: Floats, curves: Curves, s_km: float, log: Logbook, by: Scatter
) -> tuple[Floats, int, int, float, float]:
    """The best of the trial places, and then ever smaller steps from it. `s_km` is the waves' usual slowness."""
    weights, slack_s, layers = np.zeros(len(offer.stations)), offer.sigma_s[offer.seed], len(curves.p_s)
    weights[offer.at[offer.seed]] = 1.0
    # What has one phase, and is still growing, is timed by its onset.
    by_onset = curves.p_s[0, 1] == curves.peak_s[0, 1] and offer.onset_s[offer.seed] > UNKNOWN
    seeds_s = offer.onset_s[offer.seed] if by_onset else offer.peak_s[offer.seed]
    pivot, roughness = Pivot(weights, seeds_s, offer.ln_pga[offer.seed] - _SEEDS_EXCESS), _ROUGHNESS
    sheet.rows[TRAVEL] = offer.apart_km * s_km / 2
    fill_thresholds(sheet, offer, log, pivot.time_s, slack_s, by.p_share)
    best, most = (0.0, 0.0, 0), -1e30
    for n in range(len(trials_km)):
        for layer in range(0, layers, 1 if s_km == _AIR_S_KM else 2):
            trial = trials_km[n, 0], trials_km[n, 1], layer
            merit = _tried(trial, pivot, roughness * s_km, sheet, offer, frame, curves, by)[0]
            best, most = (trial, merit) if merit > most else (best, most)
    for stage in range(_STAGES + 1):
        s_per_km = roughness * s_km * (stage < _STAGES)
        _, _, time_s, ln_level = _tried(best, pivot, s_per_km, sheet, offer, frame, curves, by)
        pivot = _pivot_of_picks(sheet, time_s, ln_level, pivot)
        if stage in (0, _STAGES - 1):
            fill_thresholds(sheet, offer, log, time_s, slack_s, by.p_share)
        most, size, time_s, ln_level = _tried(best, pivot, s_per_km, sheet, offer, frame, curves, by)
        for _ in range(_STEPS if s_per_km else 0):
            east, north, layer = start = best
            km = np.hypot(east, north) + 1e-6
            step, out_east, out_north = roughness * (km + NEAR_KM / 2), (east + 1e-6) / km, north / km
            for out, across, down in ((2, 0, 0), (-2, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)):
                moved = step * (out * out_east + across * out_north), step * (out * out_north - across * out_east)
                if 0 <= layer + down < layers:
                    trial = east + moved[0], north + moved[1], layer + down
                    merit = _tried(trial, pivot, s_per_km, sheet, offer, frame, curves, by)[0]
                    best, most = (trial, merit) if merit > most + 1e-3 else (best, most)
            if best == start:
                break
        roughness /= 2
    return _on_the_ground(frame, best[0], best[1]), best[2], size, time_s, ln_level
