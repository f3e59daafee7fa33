"""Finds the bursts of shaking in an envelope, with no origin to go by."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats
from remezon.motion.quality import SIGNAL_OVER_QUIET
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
    smooth = np.sqrt(
        np.convolve(
            np.concatenate([envelope_gal[:1], envelope_gal, envelope_gal[-1:]]) ** 2, [0.25, 0.5, 0.25], "valid"
        )
    )
    quiet = max(float(np.sort(envelope_gal)[len(smooth) // 10]), 1e-12)
    if envelope_gal.max() < SIGNAL_OVER_QUIET * quiet:
        return []
    needed = np.maximum(OVER_LULL, np.exp(_CHANCE_LN_RATIO / np.sqrt(np.maximum(frequency_hz, 0.2))))
    strongest = int(smooth.argmax())
    found = set(np.flatnonzero(_clear_crests(smooth, max(FAINT_GAL, SIGNAL_OVER_QUIET * quiet), needed)).tolist())
    crests = sorted(sorted(found | {strongest}, key=lambda crest: -smooth[crest])[:MOST_BURSTS])
    lulls = [one + int(smooth[one:other].argmin()) for one, other in pairwise(crests)]
    edges = [0, *lulls, len(smooth)]
    return [
        Burst(first, crest, stop, float(smooth[crest]), _width(smooth[first:stop], smooth[first : crest + 1].min()))
        for first, crest, stop in zip(edges, crests, edges[1:], strict=False)
    ]


def onset_of(envelope_gal: Floats, burst: Burst) -> float | None:
    """When the envelope rose for good above what came before: the P waves, or the S waves if noise hid those.

    None if the record starts in the burst.
    """
    rising = envelope_gal[burst.first : burst.peak + 1]
    before = np.sort(rising[-LEAD_IN_S:])[len(rising[-LEAD_IN_S:]) // 10]
    below = np.flatnonzero(rising < max(_ONSET_OVER_BEFORE * before, _ONSET_SHARE * burst.level))
    if before > burst.level / SIGNAL_OVER_QUIET or not len(below) or burst.first + below[-1] < _LEAST_QUIET_S:
        return None
    return burst.first + min(int(below[-1]) + 1.0, len(rising) - 1) + 0.3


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
def _clear_crests(smooth: Floats, least: float, over_lull: Floats) -> Bools:
    """The last value may be one, since a record can end while the shaking rises. The first is only a coda."""
    clear = np.zeros(len(smooth), np.bool_)
    for n in range(1, len(smooth)):
        if smooth[n] >= least and smooth[n] > smooth[n - 1] and (n == len(smooth) - 1 or smooth[n] >= smooth[n + 1]):
            clear[n] = smooth[n] >= over_lull[n] * _lull_beside(smooth, n)
    return clear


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


def _width(own: Floats, lull: float) -> int:
    coda = min(lull, own.max() / OVER_LULL)
    return int(np.count_nonzero(own**2 >= coda**2 + (own.max() ** 2 - coda**2) / 4))
