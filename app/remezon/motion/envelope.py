"""How hard a station shakes in each second, from its horizontals together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats
from remezon.motion.channel import Channel
from remezon.motion.records import Span
from remezon.runtime.kernels import brief_kernel

OUTAGE_S = 3.0  # a longer gap may hide a whole pulse


class Envelope(NamedTuple):
    start_s: float
    end_s: float
    gal: Floats  # each second's RMS of the horizontals
    frequency_hz: Floats
    outages: list[Span]
    scaled: Sequence[tuple[Channel, float]]  # what it was made of


def envelope_of(scaled: Sequence[tuple[Channel, float]]) -> Envelope | None:
    """Of accelerations, each with the gal in its unit. Gaps are bridged, so that one is never taken for a lull."""
    if not (channels := [channel for channel, _ in scaled]):
        return None
    start_s, end_s = min(each.start_s for each in channels), max(each.end_s for each in channels)
    power, change = np.zeros((2, math.ceil(end_s - start_s)))
    for channel, scale in scaled:
        outline, blocks = channel.outline, (channel.blocks_in_gaps, channel.start_s - start_s, channel.block_s)
        _add_squares(power, outline.envelope, scale, *blocks)
        _add_squares(change, outline.steps, scale * channel.rate_hz, *blocks)
    if not (np.isfinite(change).all() and power.any()):
        return None
    outages = [gap for channel in channels for gap in channel.gaps if gap[1] - gap[0] > OUTAGE_S]
    frequency_hz = np.sqrt(change / np.maximum(power, 1e-30)) / (2 * np.pi)
    return Envelope(start_s, end_s, np.sqrt(power / len(channels)), frequency_hz, outages, scaled)


@brief_kernel
def _add_squares(
    by_second: Floats, by_block: Floats, scale: float, in_gaps: Bools, late_s: float, block_s: float
) -> None:
    """At the middle of each second, on a line between the recorded blocks before and after it."""
    before = after = -1
    following = 0
    for second in range(len(by_second)):
        place = (second + 0.5 - late_s) / block_s - 0.5
        while following < len(by_block) and (after < 0 or after < place):
            if not (len(in_gaps) and in_gaps[following]):
                before, after = following if after < 0 else after, following
            following += 1
        if after >= 0:
            share = min(max((place - before) / max(after - before, 1), 0.0), 1.0)
            by_second[second] += (scale * (by_block[before] + share * (by_block[after] - by_block[before]))) ** 2
