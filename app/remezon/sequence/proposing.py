"""Guesses a wavefront through one detection, by back-projection. Only the score decides whether it is kept."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import Evidence, Logbook
from remezon.sequence.picking import (
    NO_PICK,
    Offered,
    Scatter,
    Sheet,
    fill_picks,
    fill_thresholds,
    fill_travel,
    ln_prior_of_place,
    offered_to,
    wavefront_on,
)
from remezon.sequence.travelling import SOUND_KM_S, Curves
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import Path, Wavefront, km_between, node_of
from remezon.sequence.knobs import K
from remezon.source.model import Model
from remezon.source.window import NEIGHBOURS_KM

AIR_REACH_KM = 80.0
_RINGS_KM, _BEARINGS = np.array([4.0, 10.0, 20.0, 40.0, 80.0, 160.0, 300.0]), np.arange(12) * np.pi / 6
_TRIALS_KM = np.array([(0.0, 0.0), *((km * np.sin(to), km * np.cos(to)) for km in _RINGS_KM for to in _BEARINGS)])
_ROUGHNESS, _STAGES, _STEPS = 0.2, 4, 4  # of the trials' places, as a share of distance; each stage halves it
_FARTHEST_KM, _NEAR_KM = 800.0, 30.0
_LOYALTY = 5.0  # to the seed, which a guess should not leave out
_SEEDS_EXCESS = 0.4  # the strongest of several stations is about this far above its due, in ln


def offer_around(cause: Cause, seed: int, price: Floats, evidence: Evidence, model: Model) -> Offered:
    """The detections that a wavefront through the seed could reach."""
    in_air = cause is Cause.AIR_WAVE
    reach_km, km_s = (AIR_REACH_KM, SOUND_KM_S) if in_air else (NEIGHBOURS_KM, model.rupture_km_s)
    time_s, width_s = evidence.peak_s[seed], evidence.width_s[seed]
    slack_s = 4 * float(model.peak_sigma(_NEAR_KM, width_s)) + width_s
    near = evidence.between(time_s - reach_km / km_s - slack_s, time_s + reach_km / km_s + slack_s)
    km = np.sqrt(np.square(evidence.station_xyz_km - evidence.xyz_km(seed)).sum(axis=1))[evidence.station[near]]
    near = near[np.abs(evidence.peak_s[near] - time_s) < km / km_s + slack_s]
    near = near[(evidence.station[near] != evidence.station[seed]) | (near == seed)]
    return offered_to(cause, seed, near, reach_km, price, evidence, model)


def proposed(
    cause: Cause, seed: int, offered: Offered, curves: Curves, hints_km: Floats, evidence: Evidence, model: Model, anywhere: bool = True
) -> Wavefront | None:
    """`hints_km` are places worth trying, such as an origin's."""
    centre = evidence.xyz_km(seed)
    east = np.array([-centre[1], centre[0], 1e-9]) / np.hypot(centre[0], centre[1] + 1e-9)
    up = centre / np.sqrt(centre @ centre)
    north = up[[1, 2, 0]] * east[[2, 0, 1]] - up[[2, 0, 1]] * east[[1, 2, 0]]
    frame = np.array([centre, east, north])
    trials_km = np.vstack([(hints_km - centre) @ frame[1:].T, _TRIALS_KM[: 1 if cause is Cause.NETWORK_FAULT else None if anywhere else 0]])
    sheet, own = Sheet.blank(len(offered.stations)), int(np.searchsorted(offered.detections, seed))
    slowness = 1 / (SOUND_KM_S * 1.5 if cause is Cause.AIR_WAVE else model.rupture_km_s) * (cause is not Cause.NETWORK_FAULT)
    xyz_km, layer, size, time_s, ln_level = _best_path(
        sheet, offered._replace(price=offered.price - _LOYALTY * (offered.detections == seed)), own, frame, trials_km, curves, slowness, evidence.logbook, Scatter.of(cause, model)
    )
    return wavefront_on(cause, Path(xyz_km, curves.of(layer, size), time_s, ln_level), offered, evidence, model)


@brief_kernel
def _on_the_ground(frame: Floats, east_km: float, north_km: float) -> Floats:
    point = frame[0] + east_km * frame[1] + north_km * frame[2]
    return point * np.sqrt((frame[0] ** 2).sum() / (point**2).sum())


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
    sheet: Sheet,
    offered: Offered,
    frame: Floats,
    trial: tuple[float, float, int],
    curves: Curves,
    pivot: tuple[Floats, float, float, float],
    s_per_km: float,
    by: Scatter,
) -> tuple[float, int, float, float]:
    """A trial place's merit, size, time and level. It turns about the mean time and size of some stations."""
    (east_km, north_km, layer), (weights, mean_s, ln_mean, ln_seed) = trial, pivot
    source_km = _on_the_ground(frame, east_km, north_km)
    km = km_between(source_km, frame[0])
    size = _size_for(curves, layer, km, ln_seed)
    fill_travel(sheet, offered, source_km, curves, layer, size)
    time_s, ln_level = mean_s, ln_mean
    for n in range(len(weights)):
        time_s, ln_level = time_s - weights[n] * sheet.travel_s[n], ln_level - weights[n] * sheet.ln_pga[n]
    merit = fill_picks(sheet, offered, time_s, ln_level, s_per_km, by) - np.log(_NEAR_KM + km) / 2
    merit += ln_prior_of_place(curves, layer, size, km, offered.width_s[offered.seed], by)
    return merit - 1e3 * (km > _FARTHEST_KM), size, time_s, ln_level


@brief_kernel
def _pivot_of_picks(
    sheet: Sheet, time_s: float, ln_level: float, before: tuple[Floats, float, float, float]
) -> tuple[Floats, float, float, float]:
    picked = sheet.pick != NO_PICK
    if not picked.any():
        return before
    weights = picked / picked.sum()
    mean_s = time_s + (weights * sheet.travel_s).sum() + np.median(sheet.late_s[picked])
    return weights, mean_s, ln_level + (weights * sheet.ln_pga).sum() + np.median(sheet.ln_ratio[picked]), before[3]


@brief_kernel
def _best_path(
    sheet: Sheet,
    offered: Offered,
    seed: int,
    frame: Floats,
    trials_km: Floats,
    curves: Curves,
    slowness: float,
    log: Logbook,
    by: Scatter,
) -> tuple[Floats, int, int, float, float]:
    """The best of the trial places, and then ever smaller steps from it."""
    weights, ln_seed, layers = np.zeros(len(offered.stations)), offered.ln_pga[seed] - _SEEDS_EXCESS, len(curves.p_s)
    weights[offered.at[seed]], slack_s = 1.0, offered.sigma_s[seed]
    pivot, roughness = (weights, offered.peak_s[seed], ln_seed, ln_seed), _ROUGHNESS
    sheet.travel_s[:] = offered.apart_km * slowness / 2
    fill_thresholds(sheet, offered, log, offered.peak_s[seed], slack_s, by.p_share)
    best, most = (0.0, 0.0, 0), -1e30
    for n in range(len(trials_km)):
        for layer in range(0, layers, 2 if layers < 5 else 1):
            trial = trials_km[n, 0], trials_km[n, 1], layer
            merit = _tried(sheet, offered, frame, trial, curves, pivot, roughness * slowness, by)[0]
            best, most = (trial, merit) if merit > most else (best, most)
    for stage in range(_STAGES + 2):
        s_per_km = roughness * slowness * (stage < _STAGES)
        _, size, time_s, ln_level = _tried(sheet, offered, frame, best, curves, pivot, s_per_km, by)
        if stage > _STAGES:
            break
        pivot = _pivot_of_picks(sheet, time_s, ln_level, pivot)
        if stage in (0, _STAGES - 1):
            fill_thresholds(sheet, offered, log, time_s, slack_s, by.p_share)
        most = _tried(sheet, offered, frame, best, curves, pivot, s_per_km, by)[0]
        for _ in range(_STEPS if slowness and stage < _STAGES else 0):
            east, north, layer = start = best
            km = np.hypot(east, north) + 1e-6
            step, out_east, out_north = roughness * (km + _NEAR_KM / 2), (east + 1e-6) / km, north / km
            for out, across, down in ((2, 0, 0), (-2, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)):
                moved = step * (out * out_east + across * out_north), step * (out * out_north - across * out_east)
                if 0 <= layer + down < layers:
                    trial = east + moved[0], north + moved[1], layer + down
                    merit = _tried(sheet, offered, frame, trial, curves, pivot, s_per_km, by)[0]
                    best, most = (trial, merit) if merit > most + 1e-3 else (best, most)
            if best == start:
                break
        _tried(sheet, offered, frame, best, curves, pivot, s_per_km, by)
        roughness /= 2
    return _on_the_ground(frame, best[0], best[1]), best[2], size, time_s, ln_level
