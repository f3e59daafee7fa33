"""Finds the bursts of shaking in an envelope, with no origin to go by."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.motion.outline import SIGNAL_OVER_QUIET, quietest_tenth
from remezon.runtime.kernels import brief_kernel

OVER_LULL = 1.7  # a burst stands this far above the lull that parts it from a stronger one
# A narrow band beats by chance, so at a dominant frequency f the ratio must also reach exp(this / √f).
_CHANCE_LN_RATIO = 1.2
FAINT_GAL = 0.1  # of the envelope; a record's lesser bursts count only above this
MINOR_SHARE = 0.2  # a neighbour this much weaker cannot hold a burst's peak, and is measured with it
LEAD_IN_S, CODA_S = 65, 180  # the most that is measured before and after a burst's strong part
_ONSET_OVER_BEFORE, _ONSET_SHARE = 2.0, 0.003  # less of the burst than this is the ringing of a two-way filter
_LEAST_QUIET_S = 2
MOST_BURSTS = 200
P_LEAD_WIDTHS = 2.5  # the lead of P waves and the width of a burst both grow with distance


class Burst(NamedTuple):
    """Indices into an envelope that has a value a second."""

    first: int  # the lull before it
    peak: int
    stop: int  # the lull after it
    level: float
    width: int  # how many values stand above half of its own height


def bursts_in(envelope_gal: Floats, frequency_hz: Floats) -> list[Burst]:
    """In order of time. Both arrays have a value a second."""
    smooth, crests = _smoothed_with_crests(envelope_gal, frequency_hz)
    if len(crests) > MOST_BURSTS:
        crests = np.sort(crests[np.argsort(-smooth[crests], kind="stable")[:MOST_BURSTS]])
    return [Burst(*_burst_at(smooth, crests, number)) for number in range(len(crests))]


def onset_of(envelope_gal: Floats, burst: Burst) -> float | None:
    """When the envelope rose for good above what came before: the P waves, or the S waves if noise hid those.

    None if the record starts in the burst.
    """
    rising = envelope_gal[burst.first : burst.peak + 1]
    last = _last_quiet(rising, burst.level)
    if last < 0 or burst.first + last < _LEAST_QUIET_S:
        return None
    return burst.first + min(last + 1.0, len(rising) - 1) + 0.3


@brief_kernel
def _last_quiet(rising: Floats, level: float) -> int:
    """The last value that is still like those before the burst, or -1."""
    before = quietest_tenth(rising[-LEAD_IN_S:])
    if before > level / SIGNAL_OVER_QUIET:
        return -1
    last = len(rising) - 1
    while last >= 0 and rising[last] >= max(_ONSET_OVER_BEFORE * before, _ONSET_SHARE * level):
        last -= 1
    return last


def span_to_measure(bursts: list[Burst], index: int) -> tuple[int, int]:
    """The burst with its minor neighbours, since long-period peaks come late in a coda."""
    own, low, high = bursts[index], index, index
    while low > 0 and bursts[low - 1].level < MINOR_SHARE * own.level:
        low -= 1
    while high + 1 < len(bursts) and bursts[high + 1].level < MINOR_SHARE * own.level:
        high += 1
    return (
        max(bursts[low].first, own.peak - 2 * own.width - LEAD_IN_S),
        min(bursts[high].stop, own.peak + 3 * own.width + CODA_S),
    )


@brief_kernel
def _smoothed_with_crests(gal: Floats, frequency_hz: Floats) -> tuple[Floats, Indices]:
    """The envelope over three seconds; and the highest crest of that, with every clear one."""
    smooth, crests, last = np.empty(len(gal)), np.empty(len(gal), np.intp), len(gal) - 1
    strongest, top, count = 0, 0.0, 0
    for n in range(len(gal)):
        smooth[n] = np.sqrt((gal[max(n - 1, 0)] ** 2 + gal[min(n + 1, last)] ** 2) / 4 + gal[n] ** 2 / 2)
        strongest, top = n if smooth[n] > smooth[strongest] else strongest, max(top, gal[n])
    signal = SIGNAL_OVER_QUIET * max(quietest_tenth(gal), 1e-12)
    for n in range(len(gal) if top >= signal else 0):
        if n == strongest or (smooth[n] >= max(FAINT_GAL, signal) and _is_clear_crest(smooth, n, frequency_hz[n])):
            crests[count], count = n, count + 1
    return smooth, crests[:count]


@brief_kernel
def _is_clear_crest(smooth: Floats, n: int, frequency_hz: float) -> bool:
    """The last value may be one, since a record can end while the shaking rises. The first is only a coda."""
    if n == 0 or smooth[n] <= smooth[n - 1] or (n < len(smooth) - 1 and smooth[n] < smooth[n + 1]):
        return False
    needed = max(OVER_LULL, np.exp(_CHANCE_LN_RATIO / np.sqrt(max(frequency_hz, 0.2))))
    return bool(smooth[n] >= needed * _lull_beside(smooth, n))


@brief_kernel
def _lull_beside(smooth: Floats, crest: int) -> float:
    """The higher of the two lulls between the crest and the next greater value on each side."""
    before = after = smooth[crest]
    n = crest - 1
    while n >= 0 and smooth[n] <= smooth[crest]:
        before, n = min(before, smooth[n]), n - 1
    n = crest + 1
    while n < len(smooth) and smooth[n] <= smooth[crest]:
        after, n = min(after, smooth[n]), n + 1
    return max(before, after) if n < len(smooth) else before


@brief_kernel
def _burst_at(smooth: Floats, crests: Indices, number: int) -> tuple[int, int, int, float, int]:
    crest, top, width = crests[number], 0.0, 0
    first = _lowest(smooth, crests[number - 1], crest) if number else 0
    stop = _lowest(smooth, crest, crests[number + 1]) if number + 1 < len(crests) else len(smooth)
    for n in range(first, stop):
        top = max(top, smooth[n])
    coda = min(smooth[_lowest(smooth, first, crest + 1)], top / OVER_LULL)
    for n in range(first, stop):
        width += smooth[n] ** 2 >= coda**2 + (top**2 - coda**2) / 4
    return first, crest, stop, smooth[crest], width


@brief_kernel
def _lowest(values: Floats, first: int, stop: int) -> int:
    lowest = first
    for n in range(first, stop):
        lowest = n if values[n] < values[lowest] else lowest
    return lowest
