"""The likelihood of what the stations saw under one wavefront: each gives its likeliest detection, or misses it.

The search for a wavefront's place calls this hundreds of times, so it is compiled.
"""

import math
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import UNKNOWN, Evidence, Logbook, ln_threshold
from remezon.sequence.travelling import Curves
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import NEAR_KM, Path, Wavefront, forgive, km_between, middle, node_of
from remezon.sequence.knobs import K
from remezon.source.model import Model

NO_PICK = -1
TAKEN = 1e6  # the price of a detection that cannot be had
_AT_ONCE_S, _LEAST_WIDTH_S = 0.35, 3.0
_LN_WIDTHS = 3.0  # the range of the strong parts of all detections
_SURE_LN_RATIO = 2.0  # from surely missed to surely detected: about three σ of a station's size
_OWN_SHAPE = 0.25
_LN_UNTIMELY = -2.0
_LN_S_ONSET = -0.7


class Offered(NamedTuple):
    """The stations within a wavefront's reach, and the detections among which it may pick."""

    seed: int  # its place among the detections
    stations: Indices
    xyz_km: Floats
    apart_km: Floats  # from the seed's
    detections: Indices
    at: Indices  # each detection's place among the stations
    peak_s: Floats
    onset_s: Floats  # of one that is still growing, whose peak so far says little
    onset_sigma_s: Floats
    rise_odds: Floats
    rise_sigma_s: Floats
    ln_pga: Floats
    until_s: Floats
    unfinished: Bools
    width_s: Floats
    lower_bound: Bools
    usable: Bools
    sigma_s: Floats
    ln_odds: Floats  # all that does not depend on the wavefront's place, time or size
    price: Floats  # what another wavefront would lose with it


class Scatter(NamedTuple):
    """The model, as kernels can take it."""

    ln_sigma: float
    freedom: float
    worth_of_a_bound: float
    least_size_odds: float  # of a wrong gain, over the likeliest size
    ln_dead: float
    p_share: float
    gr: float
    brief: float
    ons: float

    @classmethod
    def of(cls, cause: Cause, model: Model) -> "Scatter":
        priors, sigma = model.priors, model.station_ln_sigma
        wrong_gain = priors.wrong_gain / (2 * priors.ln_sizes) / math.exp(model.ln_density(0.0, sigma))
        dead = priors.dead if cause in (Cause.EARTHQUAKE, Cause.DISTANT_EARTHQUAKE) else priors.spared
        return cls(sigma, model.freedom, model.worth_of_a_bound, wrong_gain, math.log(dead), model.p_share, K['gr']*(cause is Cause.EARTHQUAKE), K['brief']*(cause is Cause.EARTHQUAKE), K['ons']*(cause is Cause.EARTHQUAKE))


class Sheet(NamedTuple):
    """What a trial gives each station."""

    travel_s: Floats
    p_lead_s: Floats
    s_lead_s: Floats
    ln_pga: Floats
    ln_threshold: Floats
    ln_gain: Floats
    pick: Indices
    late_s: Floats
    ln_ratio: Floats

    @classmethod
    def blank(cls, count: int) -> "Sheet":
        rows = np.zeros((8, count))
        return cls(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], np.zeros(count, np.intp), rows[6], rows[7])


def offered_to(
    cause: Cause, seed: int, detections: Indices, reach_km: float, price: Floats, evidence: Evidence, model: Model
) -> Offered:
    """Errors of time and of duration are counted from the seed, since what all stations share is the wavefront's."""
    apart_km = np.sqrt(np.square(evidence.station_xyz_km - evidence.xyz_km(seed)).sum(axis=1))
    within = (apart_km < reach_km) & (evidence.station_replay == evidence.replay(seed))
    detections = detections[within[evidence.station[detections]]]
    stations, own = np.flatnonzero(within), evidence.station[detections]
    km, width_s, seeds_s = apart_km[own], evidence.width_s[detections], evidence.width_s[seed]
    sigma_s = np.asarray(model.peak_sigma(K['kms']*km + NEAR_KM, np.maximum((width_s + seeds_s) / 2 - K['woff'],0))) - K['s0']
    if cause is Cause.NETWORK_FAULT:  # it has no path to blur it
        at_once_s = _AT_ONCE_S + 2 * model.peak_sigma_per_width * np.maximum((width_s + seeds_s) / 2 - _LEAST_WIDTH_S, 0)
        sigma_s = np.where(evidence.unfinished[detections], sigma_s, np.minimum(at_once_s, sigma_s))
    ln_widths = np.log(width_s / np.clip(width_s, seeds_s, seeds_s + model.width_s_per_km * km))
    of_width = model.ln_density(ln_widths, model.width_ln_sigma * math.sqrt(2)) + math.log(_LN_WIDTHS)
    unfinished = evidence.unfinished[detections]
    ln_odds = model.ln_density(0.0, sigma_s) + model.ln_density(0.0, model.station_ln_sigma)
    ln_odds += np.where(unfinished | evidence.unfinished[seed] | (detections == seed), 0.0, of_width)
    ln_odds += _OWN_SHAPE * evidence.ln_signature[cause, detections] - evidence.ln_background[detections]
    rise_s = np.minimum(evidence.peak_s[detections] - evidence.onset_s[detections], 100)
    rise_sigma_s = 0.5 + 0.15 * width_s + 0.1 * rise_s
    return Offered(
        int(np.searchsorted(detections, seed)),
        stations,
        evidence.station_xyz_km[stations],
        apart_km[stations],
        detections,
        (np.cumsum(within) - 1)[own],
        evidence.peak_s[detections],
        np.where(unfinished | (evidence.peak_s[detections] - evidence.onset_s[detections] > K['srise'] * width_s + 1.2), evidence.onset_s[detections], UNKNOWN),
        np.asarray(model.onset_sigma(km + NEAR_KM)),
        np.minimum(0.6 * width_s * np.exp(np.minimum(rise_s / (0.6 * width_s), 5)) / (2.5 * rise_sigma_s), 10),
        rise_sigma_s,
        evidence.ln_pga[detections],
        evidence.until_s[detections],
        unfinished,
        np.where(unfinished, 1e3, width_s),
        evidence.lower_bound[detections],
        evidence.usable[detections],
        sigma_s,
        ln_odds,
        price[detections],
    )


@brief_kernel
def fill_travel(sheet: Sheet, offered: Offered, source_km: Floats, curves: Curves, layer: int, size: int) -> None:
    for n in range(len(offered.stations)):
        node, share = node_of(km_between(source_km, offered.xyz_km[n]))
        rest = 1 - share
        sheet.travel_s[n] = rest * curves.peak_s[layer, node] + share * curves.peak_s[layer, node + 1]
        sheet.p_lead_s[n] = sheet.travel_s[n] - rest * curves.p_s[layer, node] - share * curves.p_s[layer, node + 1]
        sheet.s_lead_s[n] = sheet.travel_s[n] - rest * curves.s_s[layer, node] - share * curves.s_s[layer, node + 1]
        sheet.ln_pga[n] = rest * curves.ln_pga[layer, size, node] + share * curves.ln_pga[layer, size, node + 1]


@brief_kernel
def fill_thresholds(sheet: Sheet, offered: Offered, log: Logbook, time_s: float, slack_s: float, p_share: float) -> None:
    for n, station in enumerate(offered.stations):
        sheet.ln_threshold[n] = ln_threshold(log, station, time_s + sheet.travel_s[n], slack_s, p_share)


@brief_kernel
def fill_picks(sheet: Sheet, offered: Offered, time_s: float, ln_level: float, s_per_km: float, by: Scatter) -> float:
    """Returns the sum of the stations' ln likelihoods, less the prices. `s_per_km` is slack, for a rough place."""
    for n in range(len(offered.stations)):
        sure = 0.5 + (sheet.ln_pga[n] + ln_level - sheet.ln_threshold[n]) / _SURE_LN_RATIO
        sheet.ln_gain[n], sheet.pick[n] = by.ln_dead * min(max(sure, 0.0), 1.0) ** 2, NO_PICK
    power = (by.freedom + 1) / 2
    untimely, s_onset = np.exp(-_LN_UNTIMELY / power), np.exp(-_LN_S_ONSET / power)
    most_misfit = by.least_size_odds ** (-1 / power)
    for k, n in enumerate(offered.at):
        due_s = time_s + sheet.travel_s[n]
        late_s, ln_ratio = offered.peak_s[k] - due_s, offered.ln_pga[k] - sheet.ln_pga[n] - ln_level
        cut_off = offered.unfinished[k] or offered.until_s[k] < due_s
        late_s, ln_ratio = forgive(
            late_s, ln_ratio, sheet.p_lead_s[n], cut_off, offered.lower_bound[k], by.worth_of_a_bound
        )
        slack = (s_per_km * offered.apart_km[n]) ** 2
        in_time = 1 + late_s**2 / (offered.sigma_s[k] ** 2 + slack) / by.freedom
        if offered.onset_s[k] > UNKNOWN and not offered.unfinished[k]:
            rise_s = offered.peak_s[k] - offered.onset_s[k]
            as_p = offered.rise_odds[k] * np.exp(-(((rise_s - sheet.p_lead_s[n]) / offered.rise_sigma_s[k]) ** 2) / 2)
            in_time *= (1 - by.ons + by.ons * as_p) ** (-1 / power)
        elif offered.onset_s[k] > UNKNOWN:
            sharper = (offered.onset_sigma_s[k] / offered.sigma_s[k]) ** (1 / power)
            in_time *= untimely
            for lead_s, rarer in ((sheet.p_lead_s[n], 1.0), (sheet.s_lead_s[n], s_onset)):
                since_s = offered.onset_s[k] - due_s + lead_s
                misfit = (1 + since_s**2 / (offered.onset_sigma_s[k] ** 2 + slack) / by.freedom) * sharper * rarer
                in_time, late_s = (misfit, since_s) if misfit < in_time else (in_time, late_s)
        in_size = min(1 + (ln_ratio / by.ln_sigma) ** 2 / by.freedom, most_misfit)
        gain = offered.ln_odds[k] - power * np.log(in_time * in_size)  # Student's t, twice
        gain = (gain if offered.usable[k] else min(gain, 1e-3)) - offered.price[k]
        if gain > max(sheet.ln_gain[n], 0.0):
            sheet.ln_gain[n], sheet.pick[n], sheet.late_s[n], sheet.ln_ratio[n] = gain, k, late_s, ln_ratio
    return sheet.ln_gain.sum()


@brief_kernel
def ln_prior_of_place(curves: Curves, layer: int, size: int, km: float, width_s: float, by: Scatter) -> float:
    """To shake a station so from farther off takes a larger earthquake, which is rarer and shakes for longer."""
    node = node_of(km)[0]
    briefer = min(np.log(width_s / curves.width_s[layer, size, node]), 0.0) / 0.45
    return curves.ln_prior[layer] - by.gr * max(curves.ln_pga[layer, size, 7] - curves.ln_pga[layer, size, node], 0.0) - by.brief * briefer**2 / 2


def wavefront_on(cause: Cause, path: Path, offered: Offered, evidence: Evidence, model: Model) -> Wavefront | None:
    """With the picks that suit the path. None if no usable detection does."""
    sheet, scatter = Sheet.blank(len(offered.stations)), Scatter.of(cause, model)
    fill_travel(sheet, offered, path.xyz_km, path.curves, 0, 0)
    fill_thresholds(sheet, offered, evidence.logbook, path.time_s, float(offered.sigma_s.min()), model.p_share)
    fill_picks(sheet, offered, path.time_s, path.ln_level, 0.0, scatter)
    at = np.flatnonzero(sheet.pick != NO_PICK)
    at = at[np.lexsort((-offered.ln_pga[sheet.pick[at]], ~offered.usable[sheet.pick[at]]))]
    own = sheet.pick[at]
    if not offered.usable[own].any():
        return None
    # Two codes for one sensor count once.
    counted = np.zeros(len(at), bool)
    counted[np.unique(evidence.sensor[offered.stations[at]], return_index=True)[1]] = True
    counted &= offered.usable[own]
    count, sharpness = np.count_nonzero(counted), offered.sigma_s[own[counted]] ** -2.0
    ln_precision = -2 * model.ln_density(0.0, 1.0) + math.log(model.station_ln_sigma / math.sqrt(count * sharpness.sum()))
    moveout_s = offered.apart_km[at[counted]] * (path.curves.peak_s[0, 20] - path.curves.peak_s[0, 10]) / 133
    ln_placing = -min(count - 1, 2) / 2 * math.log1p((moveout_s**2 * sharpness).sum() / 2)
    seed = own[0]
    ln_placing += ln_prior_of_place(path.curves, 0, 0, km_between(path.xyz_km, offered.xyz_km[at[0]]), middle(offered.width_s[own]), scatter)
    return Wavefront(
        cause,
        path,
        offered.detections[own],
        offered.peak_s[own] - path.time_s - sheet.travel_s[at],
        offered.ln_pga[own] - path.ln_level - sheet.ln_pga[at],
        (sheet.ln_gain[at] + offered.price[own]) * counted,
        float(sheet.ln_gain[sheet.pick == NO_PICK].sum()),
        float(ln_precision),
        ln_placing,
        (1 - _OWN_SHAPE) * middle(evidence.ln_signature[cause, offered.detections[own[counted]]]),
    )
