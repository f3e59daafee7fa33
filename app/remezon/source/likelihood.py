"""How likely what the stations saw is, under each of many trial sources. A trial's rupture is a line."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel
from remezon.source.duration import significant_duration_s
from remezon.source.formulas import Numbers, onset_sigma_s, peak_s, peak_sigma_s, width_s
from remezon.source.medians import DISTANCE_LN_STEP, DISTANCES, NEAR_KM, fill_curve
from remezon.source.model import rupture_s
from remezon.source.rupture import length_km
from remezon.source.travel import travel_s

# A trial's columns. Its time is counted from the one that the first stations give it, which keeps the two apart.
EAST, NORTH, LN_DEPTH, MAGNITUDE, STRIKE, ALONG, LENGTH, SPREADING, SLOWNESS, LATE, COLUMNS = range(11)
UNKNOWN = -1e30  # kernels take no NaN
_WORST_SIGMAS = 6.0  # farther out, a value is simply wrong, and says no more
_OTHER_TIME = 0.002  # per s: the density of a time that fits nothing
_LEAST_HEARD_S = 20.0  # so that a peak that is still to come is no likelier than a usual one
_LN_PIVOT = 2.5  # about 55 km, where a change of spreading changes nothing
_P_ONSETS = 0.65  # the share of onsets that are the P waves', and not the S waves'


_length_km, _rupture_s, _duration_s = kernel(length_km), kernel(rupture_s), kernel(significant_duration_s)
_travel_s, _width_s, _peak_s = kernel(travel_s), kernel(width_s), kernel(peak_s)
_onset_sigma_s, _peak_sigma_s = kernel(onset_sigma_s), kernel(peak_sigma_s)


class Seen(NamedTuple):
    """A value for each station. Times are from any one moment."""

    east_km: Floats
    north_km: Floats
    ln_peak: Floats  # on bedrock
    ln_long: Floats  # of a long-period measure, which saturates later
    onset_s: Floats
    peak_s: Floats
    ln_width: Floats
    ln_duration: Floats  # the significant one, which needs no clock
    until_s: Floats  # the end of the data
    bound: Floats  # 1 for a lower bound, 2 if the shaking goes on too, and -1 for an upper one
    weight: Floats  # less among neighbours, whose errors are shared
    time_weight: Floats
    anchor: Floats  # the weights of the stations whose times give a trial its own


@kernel
def _between(curve: Floats, place: float) -> float:
    index = int(place)
    return curve[index] + (place - index) * (curve[index + 1] - curve[index])


@kernel
def _about_a_level(
    misses: Floats, short: Floats, over: Floats, weight: Floats, sigma: float, level_sigma: float, freedom: float
) -> tuple[float, float]:
    """The ln likelihood of misses about the level that suits them best, and that level.

    A miss below the level is scaled by `short`, and one above it by `over`, so that a bound counts one way only.
    """
    level = mass = 0.0
    for sweep in range(4):
        total, mass = 0.0, 1e-3
        for n in range(len(misses)):
            scale = (short[n] if misses[n] < level else over[n]) / sigma
            z = (misses[n] - level) * scale if sweep else 0.0
            pull = weight[n] * scale * scale * (freedom + 1) / (freedom + z * z)
            total, mass = total + pull * misses[n], mass + pull
        level = total / mass
    # The level is the stations' own, and is then weighed, so that no trial can call them all wrong.
    score = -(level**2) / (level_sigma**2 + 1 / mass) / 2
    for n in range(len(misses)):
        z = (misses[n] - level) * (short[n] if misses[n] < level else over[n]) / sigma
        if z != 0:
            score -= weight[n] * (freedom + 1) / 2 * np.log(1 + min(z * z, _WORST_SIGMAS**2) / freedom)
    return score, level


@kernel
def _of_durations(misses: Floats, weight: Floats, m: Numbers) -> float:
    """Long shaking needs a large source. Brief shaking says little: a record may be cut, or one patch may rule it."""
    alike, shared = np.ones(len(misses)), m.shared_duration_ln_sigma
    level = _about_a_level(misses, alike, alike, weight, m.duration_ln_sigma, shared, m.freedom)[1]
    level *= 1.0 if level > 0 else m.worth_of_a_bound
    return -(level**2) / (shared**2 + m.duration_ln_sigma**2 / weight.sum()) / 2


@kernel
def _density(miss: float, sigma: float) -> float:
    """Of Student's t with three degrees of freedom."""
    return 0.368 / sigma / (1 + (miss / sigma) ** 2 / 3) ** 2


@kernel
def _broken_km(travelled_km: float, along_km: float, squared_km: float, slower: float) -> float:
    """The farthest point of a running rupture whose S waves have come, once the first have travelled so far.

    The station is `along_km` down its line, and the root of `squared_km` from its start. `slower` is Vs over its speed.
    """
    if travelled_km <= 0 or travelled_km**2 <= squared_km:
        return 0.0
    half, rest = slower * travelled_km - along_km, travelled_km**2 - squared_km
    return rest / (half + np.sqrt(max(half**2 - (slower**2 - 1) * rest, 0.0)))


@kernel
def _fill_arrivals(
    trial: Floats, seen: Seen, p_table: Floats, s_table: Floats, m: Numbers, work: Floats
) -> tuple[float, float]:
    """Fills three rows: P and S times, and hypocentral km. Returns the origin's time and the onsets' ln likelihood."""
    depth, slow = np.exp(trial[LN_DEPTH]), np.exp(m.speed_ln_sigma * trial[SLOWNESS])
    origin_s, score, p_s, s_s = trial[LATE], 0.0, work[0], work[1]
    for n in range(len(p_s)):
        km = np.sqrt((seen.east_km[n] - trial[EAST]) ** 2 + (seen.north_km[n] - trial[NORTH]) ** 2 + depth**2)
        p_s[n], s_s[n] = slow * _travel_s(p_table, km, depth), slow * _travel_s(s_table, km, depth)
        work[2, n] = km
        if seen.anchor[n]:
            own_s = seen.onset_s[n] - p_s[n] if seen.onset_s[n] > UNKNOWN else seen.peak_s[n] - s_s[n]
            origin_s += seen.anchor[n] * own_s
    for n in range(len(p_s)):
        if seen.onset_s[n] > UNKNOWN:
            since_s, sigma_s = seen.onset_s[n] - origin_s, _onset_sigma_s(m, work[2, n])
            likely = _P_ONSETS * _density(since_s - p_s[n] - sigma_s / 2, sigma_s)  # a rise is seen a little late
            likely += (1 - _P_ONSETS) * _density(since_s - s_s[n], 2 * sigma_s)
            score += seen.time_weight[n] * np.log(likely + _OTHER_TIME)
    return origin_s, score


@kernel
def of_onsets(trials: Floats, seen: Seen, p_table: Floats, s_table: Floats, m: Numbers) -> Floats:
    """Each trial's ln likelihood by the onsets alone, which depend on its hypocentre and not on its size."""
    work, result = np.empty((3, len(seen.weight))), np.empty(len(trials))
    for k in range(len(trials)):
        result[k] = _fill_arrivals(trials[k], seen, p_table, s_table, m, work)[1]
    return result


@kernel
def of_everything(
    trials: Floats, seen: Seen, table: Floats, long_table: Floats, p_table: Floats, s_table: Floats, m: Numbers
) -> Floats:
    """Four rows: each trial's ln likelihood by the onsets, and by the rest; its time; and the stations' ln level."""
    count, result = len(seen.weight), np.empty((4, len(trials)))
    curve, long_curve, work = np.empty(DISTANCES), np.empty(DISTANCES), np.zeros((7, count))
    p_s, s_s, hypocentral_km, miss, long_miss, width_miss = work[0], work[1], work[2], work[3], work[4], work[5]
    short, width_short, over = work[6], np.where(seen.bound == 2, 0.0, 1.0), np.where(seen.bound >= 0, 1.0, 0.0)
    long_weight, width_weight = seen.weight * (seen.ln_long > UNKNOWN), seen.weight * (seen.ln_width > UNKNOWN)
    duration_miss, duration_weight = np.zeros(count), seen.weight * (seen.ln_duration > UNKNOWN)
    timed, with_long = seen.anchor.sum() > 0, long_weight.sum() > 0
    for k in range(len(trials)):
        trial = trials[k]
        origin_s, result[0, k] = _fill_arrivals(trial, seen, p_table, s_table, m, work) if timed else (0.0, 0.0)
        depth, magnitude, score = np.exp(trial[LN_DEPTH]), trial[MAGNITUDE], 0.0
        sine, cosine, slow = np.sin(trial[STRIKE]), np.cos(trial[STRIKE]), np.exp(m.speed_ln_sigma * trial[SLOWNESS])
        length, rupture_s = _length_km(magnitude, trial[LENGTH]), _rupture_s(magnitude)
        fill_curve(table, magnitude, depth, curve)
        if with_long:
            fill_curve(long_table, magnitude, depth, long_curve)
        for n in range(count):
            # The nearest point of the rupture sets a station's peak, and when it comes.
            east, north = seen.east_km[n] - trial[EAST], seen.north_km[n] - trial[NORTH]
            along = east * sine + north * cosine
            nearest = min(max(along, -trial[ALONG] * length), (1 - trial[ALONG]) * length)
            unreached = False
            if timed and seen.until_s[n] > UNKNOWN:  # only what has broken in time for its waves to be in the record
                s_km_s = hypocentral_km[n] / s_s[n]
                travelled_km = (seen.until_s[n] - origin_s) * s_km_s
                broken = _broken_km(travelled_km, abs(along), hypocentral_km[n] ** 2, s_km_s / m.rupture_km_s)
                unreached, nearest = broken < abs(nearest), min(max(nearest, -broken), broken)
            off_squared = max(east * east + north * north - 2 * along * nearest + nearest * nearest, 0.0)
            ln_off = np.log(1 + np.sqrt(off_squared) / NEAR_KM)
            place = min(ln_off / DISTANCE_LN_STEP, DISTANCES - 1.001)
            excess, short[n] = m.spreading_sigma * trial[SPREADING] * (ln_off - _LN_PIVOT), 1.0
            cut_off, km = unreached or seen.bound[n] == 2, np.sqrt(off_squared + depth * depth)
            if duration_weight[n]:
                duration_miss[n] = seen.ln_duration[n] - np.log(_duration_s(magnitude, km))
            if timed and seen.until_s[n] > UNKNOWN:
                heard_s = seen.until_s[n] - origin_s
                width_s, s_waves_s = _width_s(m, rupture_s, km), slow * _travel_s(s_table, km, depth)
                due_s = abs(nearest) / m.rupture_km_s + _peak_s(m, s_waves_s, width_s)
                cut_off |= heard_s < due_s
                if heard_s < s_s[n] + 1:  # it can only have had the P waves, if those
                    excess, short[n] = excess + np.log(m.p_share), 1.0 * (heard_s > p_s[n] + 2)
                if seen.peak_s[n] > UNKNOWN:
                    late_s = seen.peak_s[n] - origin_s - due_s
                    # A long rupture's strongest patch may lie anywhere.
                    likely = _density(late_s, _peak_sigma_s(m, km, width_s + rupture_s / 2))
                    if cut_off and late_s < 0:  # the peak so far may lie anywhere in what has been heard
                        likely = 1 / max(heard_s - p_s[n], _LEAST_HEARD_S)
                    score += seen.time_weight[n] * np.log(likely + _OTHER_TIME)
                if width_weight[n]:  # a great earthquake's first waves do not die down while its S waves are awaited
                    width_miss[n] = seen.ln_width[n] - np.log(min(width_s, max(heard_s - p_s[n], m.least_width_s)))
            short[n] *= m.worth_of_a_bound if cut_off or seen.bound[n] > 0 else 1.0
            miss[n] = seen.ln_peak[n] - _between(curve, place) - excess
            if long_weight[n]:
                long_miss[n] = seen.ln_long[n] - _between(long_curve, place) - excess
        sigma, shared = m.station_ln_sigma, m.earthquake_ln_sigma
        of_peaks, result[3, k] = _about_a_level(miss, short, over, seen.weight, sigma, shared, m.freedom)
        if with_long:  # at half weight, since it shares much of a station's error with the other measure
            score += _about_a_level(long_miss, short, over, long_weight, sigma * 2**0.5, shared, m.freedom)[0]
        if duration_weight.sum() > 0:
            score += _of_durations(duration_miss, duration_weight, m)
        if timed:
            sigma = m.width_ln_sigma
            score += _about_a_level(width_miss, width_short, over, width_weight, sigma, sigma, m.freedom)[0]
        result[1, k], result[2, k] = score + of_peaks, origin_s
    return result
