"""The likelihood of what the stations saw under one wavefront: each gives its likeliest detection, or misses it.

A guess at a wavefront's place weighs hundreds of trials by it, so it is compiled.
"""

import math
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import UNKNOWN, Evidence
from remezon.sequence.logbook import DEAF, Logbook, ln_chance_of_missing, ln_threshold
from remezon.sequence.offers import Offer
from remezon.sequence.signatures import ln_shared_shape
from remezon.sequence.travelling import Curves, fill_forecast, km_between, node_of, slowness_s_km
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import Path, Wavefront, forgiven, middle
from remezon.source.model import Model

NO_PICK = -1
KM, TRAVEL, LN_PGA, P_LEAD, S_LEAD, LN_THRESHOLD, LN_GAIN, LATE, LN_RATIO, ROWS = range(10)  # of a sheet
_P_IN_RISE = 0.6  # the share of slow rises that began with the wavefront's own P waves
_LN_S_ONSET, _LN_OTHER_ONSET = -0.7, -2.0  # of a growing detection's onset, under that it is the P waves'
_LN_PGA_PER_MAGNITUDE = 1.4  # of moderate earthquakes (Boore et al. 2014)
_NEAR_SOURCE_KM = 22.0
_LISTED = 1e-3  # the gain of an unusable detection: it is no evidence, but its station did not miss the wavefront


class Scatter(NamedTuple):
    """The model of one cause, as kernels can take it."""

    ln_sigma: float
    width_ln_sigma: float
    freedom: float
    worth_of_a_bound: float
    p_share: float
    wrong_gain: float  # its density, over that of the likeliest size
    ln_dead: float
    ln_outage: float
    rarity: float  # how much rarer its source is, in ln, for each ln of shaking that distance takes away

    @classmethod
    def of(cls, cause: Cause, model: Model) -> "Scatter":
        priors, sigma = model.priors, model.station_ln_sigma
        return cls(
            sigma,
            model.width_ln_sigma,
            model.freedom,
            model.worth_of_a_bound,
            model.p_share,
            priors.wrong_gain / (2 * priors.ln_sizes) / math.exp(model.ln_density(0.0, sigma)),
            math.log(priors.dead if cause.is_in_the_ground else priors.spared),
            math.log(priors.outage),
            model.b_value * math.log(10) / _LN_PGA_PER_MAGNITUDE * (cause is Cause.EARTHQUAKE),
        )


class Sheet(NamedTuple):
    """What a trial gives each station."""

    rows: Floats
    pick: Indices

    @classmethod
    def blank(cls, offer: Offer) -> "Sheet":
        return cls(np.zeros((ROWS, len(offer.stations))), np.zeros(len(offer.stations), np.intp))


def wavefront_on(cause: Cause, path: Path, offer: Offer, evidence: Evidence, model: Model) -> Wavefront | None:
    """With the picks that suit the path. None if no usable detection does."""
    sheet, scatter = Sheet.blank(offer), Scatter.of(cause, model)
    fill_forecast(sheet.rows, path.xyz_km, path.curves, 0, 0, offer.xyz_km)
    fill_thresholds(sheet, offer, evidence.logbook, path.time_s, float(offer.sigma_s.min()), model.p_share)
    fill_picks(sheet, offer, path.time_s, path.ln_level, 0.0, scatter)
    at = np.flatnonzero(sheet.pick != NO_PICK)
    at = at[np.lexsort((-offer.ln_pga[sheet.pick[at]], ~offer.usable[sheet.pick[at]]))]
    own = sheet.pick[at]
    if not offer.usable[own].any():
        return None
    counted = np.zeros(len(at), bool)  # two codes for one sensor count once
    counted[np.unique(evidence.sensor[offer.stations[at]], return_index=True)[1]] = True
    counted &= offer.usable[own]
    evident, km = offer.detections[own[counted]], km_between(path.xyz_km, offer.xyz_km[at[0]])
    moveout_s = offer.apart_km[at[counted]] * slowness_s_km(path.curves)
    return Wavefront(
        cause,
        path,
        offer.detections[own],
        offer.peak_s[own] - path.time_s - sheet.rows[TRAVEL, at],
        offer.ln_pga[own] - path.ln_level - sheet.rows[LN_PGA, at],
        (sheet.rows[LN_GAIN, at] + offer.price[own]) * counted,
        float(sheet.rows[LN_GAIN, sheet.pick == NO_PICK].sum()),
        ln_shared_shape(cause, evidence.ln_signature[cause, evident], evidence.ln_pga[evident], model),
        _ln_occam(offer.sigma_s[own[counted]], moveout_s, model)
        + ln_prior_of_place(path.curves, 0, 0, km, middle(offer.width_s[own]), scatter),
    )


def _ln_occam(sigma_s: Floats, moveout_s: Floats, model: Model) -> float:
    """The room that the picks leave its time and its size, and the share of all places that suits them."""
    count, sharpness = len(sigma_s), sigma_s**-2.0
    ln_room = math.log(model.station_ln_sigma / math.sqrt(count * sharpness.sum())) - 2 * model.ln_density(0.0, 1.0)
    return float(ln_room) - min(count - 1, 2) / 2 * math.log1p((moveout_s**2 * sharpness).sum() / 2)


@brief_kernel
def ln_prior_of_place(curves: Curves, layer: int, size: int, km: float, width_s: float, by: Scatter) -> float:
    """To shake a station as hard from farther off takes a larger earthquake, which is rarer and shakes for longer."""
    node, near = node_of(km)[0], node_of(_NEAR_SOURCE_KM)[0]
    ln_fading = max(curves.ln_pga[layer, size, near] - curves.ln_pga[layer, size, node], 0.0)
    briefer = min(np.log(width_s / curves.width_s[layer, size, node]), 0.0) / by.width_ln_sigma
    return curves.ln_prior[layer] - by.rarity * (ln_fading + briefer**2)


@brief_kernel
def fill_thresholds(sheet: Sheet, offer: Offer, log: Logbook, time_s: float, slack_s: float, p_share: float) -> None:
    rows = sheet.rows
    for n, station in enumerate(offer.stations):
        due_s = time_s + rows[TRAVEL, n]
        rows[LN_THRESHOLD, n] = ln_threshold(log, station, due_s, slack_s, p_share)
        if rows[LN_THRESHOLD, n] == DEAF:  # its data may end before the peak, and still hold the first P waves
            of_p_waves = ln_threshold(log, station, due_s - rows[P_LEAD, n], slack_s, p_share)
            rows[LN_THRESHOLD, n] = of_p_waves - np.log(p_share)


@brief_kernel
def fill_picks(sheet: Sheet, offer: Offer, time_s: float, ln_level: float, s_per_km: float, by: Scatter) -> float:
    """Returns the sum of the stations' ln likelihoods, less the prices. `s_per_km` is slack, for a rough place.

    Errors of time and size follow Student's t: a misfit is 1 + z²/ν, and costs its ln times (ν + 1)/2.
    """
    rows, power = sheet.rows, (by.freedom + 1) / 2
    for n in range(len(offer.stations)):
        rows[LN_GAIN, n] = ln_chance_of_missing(rows[LN_PGA, n] + ln_level, rows[LN_THRESHOLD, n], by.ln_dead)
        sheet.pick[n] = NO_PICK
    of_wrong_gain = by.wrong_gain ** (-1 / power)
    for k, n in enumerate(offer.at):
        due_s, slack = time_s + rows[TRAVEL, n], (s_per_km * offer.apart_km[n]) ** 2
        late_s, ln_ratio = offer.peak_s[k] - due_s, offer.ln_pga[k] - rows[LN_PGA, n] - ln_level
        cut_off = offer.unfinished[k] or offer.until_s[k] < due_s
        late_s, ln_ratio = forgiven(
            late_s, ln_ratio, rows[P_LEAD, n], cut_off, offer.lower_bound[k], by.worth_of_a_bound
        )
        misfit, gain = 1 + late_s**2 / (offer.sigma_s[k] ** 2 + slack) / by.freedom, offer.ln_odds[k]
        if offer.onset_s[k] > UNKNOWN and offer.unfinished[k]:  # its peak so far says less than its onset
            misfit *= np.exp(-_LN_OTHER_ONSET / power)
            sharper = (offer.onset_sigma_s[k] / offer.sigma_s[k]) ** (1 / power)
            for lead_s, rarer in ((rows[P_LEAD, n], 1.0), (rows[S_LEAD, n], np.exp(-_LN_S_ONSET / power))):
                since_s = offer.onset_s[k] - due_s + lead_s
                of_onset = (1 + since_s**2 / (offer.onset_sigma_s[k] ** 2 + slack) / by.freedom) * sharper * rarer
                misfit, late_s = (of_onset, since_s) if of_onset < misfit else (misfit, late_s)
        gain -= power * np.log(misfit * min(1 + (ln_ratio / by.ln_sigma) ** 2 / by.freedom, of_wrong_gain))
        if offer.onset_s[k] > UNKNOWN and not offer.unfinished[k] and gain > -power:
            sigmas = (offer.peak_s[k] - offer.onset_s[k] - rows[P_LEAD, n]) / offer.rise_sigma_s[k]
            gain += np.log(1 - _P_IN_RISE + _P_IN_RISE * offer.rise_odds[k] * np.exp(-(sigmas**2) / 2))
        gain = (gain if offer.usable[k] else min(gain, _LISTED)) - offer.price[k]
        if gain > max(rows[LN_GAIN, n], 0.0):
            rows[LN_GAIN, n], sheet.pick[n], rows[LATE, n], rows[LN_RATIO, n] = gain, k, late_s, ln_ratio
    ln_picked = ln_missed = 0.0
    for gain in rows[LN_GAIN]:
        ln_picked, ln_missed = ln_picked + max(gain, 0.0), ln_missed + min(gain, 0.0)
    # An outage excuses any number of misses, but a guess should still lean to the place that has fewer.
    return ln_picked + max(ln_missed, by.ln_outage + (ln_missed - by.ln_outage) / 20)
