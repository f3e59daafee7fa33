"""Each station's own history: what it could have detected at any time, and how often it shakes by itself."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.motion.bursts import OVER_LULL, P_LEAD_WIDTHS
from remezon.runtime.kernels import brief_kernel

DEAF = 1e3  # in place of the ln threshold of a station that is not listening
CODA_S = 300.0  # the longest that a detection's coda is reckoned with
_CODA_DECAY = 1.5  # a coda falls as this power of time: single scattering's 1 (Aki 1969), and what Q adds
_NO_CODA = -1e3
_SURE_LN_RATIO = 2.0  # from surely missed to surely detected: about three σ of a station's size
_RARER_AS_SIZE = 1.6  # Gutenberg and Richter's law, in terms of PGA
# A sequence's rate is counted over the first, but not within the second, where one rupture's own pulses are.
SEQUENCE_S, RUPTURE_S = 600.0, 150.0


class Logbook(NamedTuple):
    """Detections and spans of data, by station and then by time. `first` and `first_span` say where each starts."""

    first: Indices
    peak_s: Floats
    ln_pga: Floats
    width_s: Floats
    first_span: Indices
    from_s: Floats
    until_s: Floats
    ln_noise: Floats


@brief_kernel
def _ln_envelope(since_s: float, width_s: float, p_share: float) -> float:
    """A detection's shaking at some time from its peak, as a share of that: its P waves, strong part and coda."""
    strong_s = width_s / 2 + 1
    if since_s < -strong_s:
        return np.log(p_share) if since_s > -P_LEAD_WIDTHS * width_s - 2 else _NO_CODA
    return 0.0 if since_s < strong_s else -_CODA_DECAY * np.log(since_s / strong_s)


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


@brief_kernel
def ln_chance_of_missing(ln_pga: float, ln_least: float, ln_dead: float) -> float:
    """That a station detects nothing of shaking that should be this strong, given its threshold."""
    sure = 0.5 + (ln_pga - ln_least) / _SURE_LN_RATIO
    return ln_dead * min(max(sure, 0.0), 1.0) ** 2


@brief_kernel
def ln_chance_that_all_miss(log: Logbook, due_s: Floats, ln_pga: Floats, ln_dead: float, p_share: float) -> float:
    """Both arrays have a value for each station."""
    ln_chance = 0.0
    for station in range(len(due_s)):
        ln_least = ln_threshold(log, station, due_s[station], 0.0, p_share)
        ln_chance += ln_chance_of_missing(ln_pga[station], ln_least, ln_dead)
    return ln_chance


@brief_kernel
def surroundings(log: Logbook, p_share: float) -> Floats:
    """Three rows, for each detection at its own station.

    They are the ln level of the stronger ones' shaking at its time; how many of its size come within `RUPTURE_S`; and
    how many, at least half as strong and as long, come farther off but within `SEQUENCE_S`. A weaker one counts there
    as the share of a stronger one that it foretells.
    """
    found = np.zeros((3, len(log.peak_s)))
    found[0] = _NO_CODA
    for station in range(len(log.first) - 1):
        start = log.first[station]
        for one in range(log.first[station], log.first[station + 1]):
            while log.peak_s[start] < log.peak_s[one] - SEQUENCE_S:
                start += 1
            for other in range(start, log.first[station + 1]):
                since_s, ln_ratio = log.peak_s[one] - log.peak_s[other], log.ln_pga[other] - log.ln_pga[one]
                if since_s < -SEQUENCE_S:
                    break
                if ln_ratio > 0 and since_s < CODA_S:
                    ln_level = log.ln_pga[other] + _ln_envelope(since_s, log.width_s[other], p_share)
                    found[0, one] = max(found[0, one], ln_level)
                if abs(since_s) < RUPTURE_S:
                    found[1, one] += other != one and abs(ln_ratio) < 1
                else:
                    alike = min(2 * np.exp(ln_ratio), 1.0) ** _RARER_AS_SIZE
                    found[2, one] += alike * (log.width_s[other] > log.width_s[one] / 2)
    return found
