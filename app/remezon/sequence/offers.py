"""The detections among which a wavefront through one of them, its seed, may pick."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.sequence.evidence import UNKNOWN, Evidence
from remezon.sequence.signatures import OWN_SHAPE, ln_chance_of_size
from remezon.sequence.travelling import SOUND_KM_S
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import NEAR_KM
from remezon.source.model import MOST_RISE_WIDTHS, Model
from remezon.source.window import NEIGHBOURS_KM

TAKEN = 1e6  # the price of a detection that cannot be had
_AIR_REACH_KM = 80.0
_SIGMAS = 4.0  # of time, past which no detection is offered
_LN_WIDTHS = 3.0  # the range of the strong parts of all detections
_MOSTLY = 0.9
_AT_ONCE_S, _BRIEFEST_S = 0.35, 3.0  # σ of a brief fault's time; and the strong part that one second is measured as
# From onset to peak, S waves alone take up to this many widths and seconds. A longer rise holds P waves. Fitted.
_S_RISE_WIDTHS, _S_RISE_S = 0.4, 1.2
_USUAL_RISE_WIDTHS, _MOST_RISE_ODDS = 0.6, 10.0
_TIMED_WIDTH_S = 10.0  # in a longer strong part the peak may be anywhere, so its rise says nothing of distance


class Offer(NamedTuple):
    stations: Indices  # those within reach
    xyz_km: Floats
    apart_km: Floats  # from the seed's
    seed: int  # its place among the detections
    detections: Indices
    at: Indices  # each one's place among the stations
    peak_s: Floats
    onset_s: Floats  # UNKNOWN where it says nothing
    ln_pga: Floats
    width_s: Floats
    until_s: Floats
    unfinished: Bools
    lower_bound: Bools
    usable: Bools
    sigma_s: Floats
    onset_sigma_s: Floats
    rise_sigma_s: Floats
    rise_odds: Floats  # of a rise that is just the P waves' lead, over any other
    ln_odds: Floats  # of a pick that is just on time and of just the right size, over its station's background
    price: Floats  # what another wavefront would lose with it


def offer_around(cause: Cause, seed: int, price: Floats, evidence: Evidence, model: Model, stride: int = 1) -> Offer:
    """With a `stride`, only one station in so many is offered, for a first guess.

    Errors are counted from the seed, since what all stations share is the wavefront's own.
    """
    reach_km, km_s = (_AIR_REACH_KM, SOUND_KM_S) if cause is Cause.AIR_WAVE else (NEIGHBOURS_KM, model.rupture_km_s)
    apart_km = np.sqrt(np.square(evidence.station_xyz_km - evidence.xyz_km(seed)).sum(axis=1))
    within = (apart_km < reach_km) & (evidence.station_replay == evidence.replay(seed))
    within &= (np.arange(len(within)) - evidence.station[seed]) % stride == 0
    time_s, seeds_width_s = evidence.peak_s[seed], evidence.width_s[seed]
    crossing_s = apart_km / km_s + _SIGMAS * model.peak_sigma(3 * NEAR_KM, seeds_width_s) + seeds_width_s
    near = evidence.between(time_s - crossing_s[within].max(), time_s + crossing_s[within].max())
    own = evidence.station[near]
    reached = within[own] & (np.abs(evidence.peak_s[near] - time_s) < crossing_s[own])
    near = near[reached & ((own != evidence.station[seed]) | (near == seed))]

    stations, own = np.flatnonzero(within), evidence.station[near]
    km, width_s, unfinished = apart_km[own], evidence.width_s[near], evidence.unfinished[near]
    pairs_width_s = (width_s + seeds_width_s) / 2  # two stations also share half of the path between them
    sigma_s = np.asarray(model.peak_sigma(km / 2 + NEAR_KM, np.maximum(pairs_width_s - model.least_width_s, 0)))
    if cause is Cause.NETWORK_FAULT:
        at_once_s = _faults_sigma_s(pairs_width_s, evidence.ln_signature[cause, near], model)
        sigma_s = np.where(unfinished, sigma_s, np.minimum(at_once_s, sigma_s))
    ln_shape = evidence.ln_signature[cause, near] + ln_chance_of_size(cause, math.exp(evidence.ln_pga[seed]))
    of_width = _ln_odds_of_width(width_s, seeds_width_s, km, model)
    ln_odds = model.ln_density(0.0, sigma_s) + model.ln_density(0.0, model.station_ln_sigma) + OWN_SHAPE * ln_shape
    ln_odds += np.where(unfinished | evidence.unfinished[seed] | (near == seed), 0.0, of_width)
    rise_s = np.clip(evidence.peak_s[near] - evidence.onset_s[near], 0, _TIMED_WIDTH_S**2)
    holds_p_waves = (rise_s > _S_RISE_WIDTHS * width_s + _S_RISE_S) & (width_s < _TIMED_WIDTH_S)
    holds_p_waves &= rise_s < MOST_RISE_WIDTHS * width_s
    by_onset = unfinished & (unfinished.mean() > _MOSTLY)  # every cause is then timed alike, by what all stations have
    return Offer(
        stations,
        evidence.station_xyz_km[stations],
        apart_km[stations],
        int(np.searchsorted(near, seed)),
        near,
        (np.cumsum(within) - 1)[own],
        evidence.peak_s[near],
        np.where(by_onset | holds_p_waves & ~unfinished & cause.is_in_the_ground, evidence.onset_s[near], UNKNOWN),
        evidence.ln_pga[near],
        np.where(unfinished, -UNKNOWN, width_s),
        evidence.until_s[near],
        unfinished,
        evidence.lower_bound[near],
        evidence.usable[near],
        sigma_s,
        np.asarray(model.onset_sigma(km + NEAR_KM)),
        *_of_rise(rise_s, width_s, model),
        ln_odds - evidence.ln_background[near],
        price[near],
    )


def _faults_sigma_s(width_s: Floats, ln_signature: Floats, model: Model) -> Floats:
    """Of a peak's time. A fault has no path to blur it: only a tone or a step may peak anywhere in its length."""
    is_faults_shape = expit(ln_signature)
    return _AT_ONCE_S + 2 * model.peak_sigma_per_width * np.maximum(width_s - _BRIEFEST_S, 0) * is_faults_shape


def _ln_odds_of_width(width_s: Floats, seeds_s: float, km: Floats, model: Model) -> Floats:
    """It should be as long as the seed's, or longer by the path between them."""
    ln_ratio = np.log(width_s / np.clip(width_s, seeds_s, seeds_s + model.width_s_per_km * km))
    return model.ln_density(ln_ratio, model.width_ln_sigma * math.sqrt(2)) + math.log(_LN_WIDTHS)


def _of_rise(rise_s: Floats, width_s: Floats, model: Model) -> tuple[Floats, Floats]:
    """Its σ about the lead of the P waves, and its odds. Any other rise is exponential."""
    sigma_s = model.onset_sigma_s + model.peak_sigma_per_width * width_s / 2 + 2 * model.speed_ln_sigma * rise_s
    usual_s = _USUAL_RISE_WIDTHS * width_s
    ln_odds = np.log(usual_s / (sigma_s * math.sqrt(math.tau))) + rise_s / usual_s
    return sigma_s, np.exp(np.minimum(ln_odds, math.log(_MOST_RISE_ODDS)))
