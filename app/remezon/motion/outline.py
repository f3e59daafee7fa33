"""What the checks ask of a channel's samples, from one compiled pass over them."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import brief_kernel

_DIED_DOWN, _RENEWED = 0.07, 4.0  # of the peak envelope; times the lull
_NEAR_EXTREME = 0.98
_STRETCH = 512  # samples that are looked over in vectors, and then one by one only if any is near


class Outline(NamedTuple):
    """Blocks are counted from the first, and last about a second each."""

    envelope: Floats  # the standard deviation in each block, which an offset or a slow drift does not raise
    steps: Floats  # that of the steps from one sample to the next
    strongest: int  # block
    level: float  # its envelope
    shaking: int  # how many blocks stand above a quarter of that
    aftershock: int  # the block of the lull where the shaking had died down and a new burst followed; or -1
    top: float
    bottom: float
    crowded_top: bool  # enough samples are at or near that extreme to be worth a closer look
    crowded_bottom: bool
    peak: int  # the sample that is largest in size


def outline_of(samples: Floats, block: int) -> Outline:
    return Outline(*_envelopes(samples, min(block, len(samples))), *_extremes(samples))


@brief_kernel
def _envelopes(samples: Floats, block: int) -> tuple[Floats, Floats, int, float, int, int]:
    envelope, steps = np.empty((2, -(-len(samples) // block)))
    strongest = shaking = 0
    for index in range(len(envelope)):
        first = min(index * block, len(samples) - block)  # the last block overlaps its neighbour
        envelope[index] = _deviation(samples[first : first + block])
        steps[index] = _deviation_of_steps(samples[max(first - 1, 0) : first + block], block)
        strongest = index if envelope[index] > envelope[strongest] else strongest
    level, aftershock = envelope[strongest], _lull_before_aftershock(envelope, strongest)
    for index in range(len(envelope)):
        shaking += envelope[index] > level / 4
    return envelope, steps, strongest, level, shaking, aftershock


@brief_kernel
def _deviation(own: Floats) -> float:
    total = squares = 0.0
    for n in range(len(own)):
        value = own[n] - own[0]
        total += value
        squares += value * value
    return np.sqrt(max(squares / len(own) - (total / len(own)) ** 2, 0.0))


@brief_kernel
def _deviation_of_steps(own: Floats, block: int) -> float:
    squares = 0.0
    for n in range(len(own) - 1):
        squares += (own[n + 1] - own[n]) ** 2
    return np.sqrt(max(squares / block - ((own[-1] - own[0]) / block) ** 2, 0.0))


@brief_kernel
def _extremes(samples: Floats) -> tuple[float, float, bool, bool, int]:
    top = bottom = samples[0]
    for n in range(len(samples)):
        top, bottom = max(top, samples[n]), min(bottom, samples[n])
    (highest, crowded_top), (lowest, crowded_bottom) = _at_extreme(samples, top), _at_extreme(samples, bottom)
    return top, bottom, crowded_top, crowded_bottom, highest if top >= -bottom else lowest


@brief_kernel
def _at_extreme(samples: Floats, extreme: float) -> tuple[int, bool]:
    """The first sample that has the value, and whether others crowd it."""
    first, at, near = -1, 0, 0
    for start in range(0, len(samples), _STRETCH):
        own, before = samples[start : start + _STRETCH], near
        for n in range(len(own)):
            near += own[n] * extreme > extreme * extreme * _NEAR_EXTREME
        for n in range(len(own) if near > before or not extreme else 0):
            first = start + n if first < 0 and own[n] == extreme else first
            at += own[n] * extreme >= extreme * extreme * (1 - 1e-6)
    return first, at >= 2 or near >= 10


@brief_kernel
def _lull_before_aftershock(envelope: Floats, strongest: int) -> int:
    lull, lowest = strongest, envelope[strongest] * 2
    for n in range(strongest + 1, len(envelope)):
        coda = (envelope[n] + envelope[n - 1] + (envelope[n - 2] if n > 1 else 0.0)) / 3
        if coda < lowest:
            lull, lowest = n - 1, coda
        if lowest < _DIED_DOWN * envelope[strongest] and coda > _RENEWED * lowest:
            return lull
    return -1
