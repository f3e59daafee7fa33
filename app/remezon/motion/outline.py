"""What the checks ask of a channel's samples, from one compiled pass over them."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats
from remezon.motion.conditioning import extremes_of
from remezon.runtime.kernels import brief_kernel

SIGNAL_OVER_QUIET = 2.5
_DIED_DOWN, _RENEWED = 0.07, 4.0  # of the peak envelope; times the lull
_NEAR_EXTREME = 0.98
_VALUES_OF_THE_DEAD = 3  # a stuck digitiser may still flicker by a count


class Outline(NamedTuple):
    """Blocks are counted from the first, and last about a second each."""

    envelope: Floats  # the standard deviation in each block, which an offset or a slow drift does not raise
    steps: Floats  # that of the steps from one sample to the next
    top: float
    bottom: float
    crowded_top: bool  # enough samples are at or near that extreme to be worth a closer look
    crowded_bottom: bool
    peak: int  # the sample that is largest in size
    stuck: bool  # it takes hardly any values, even where it is strongest
    strongest: int  # block
    level: float  # its envelope
    quiet: float  # the envelope of the quietest tenth of the record, gaps aside
    tail: float  # the greater envelope of the last two blocks
    onset: int  # the first block that shows a signal; 0 if none does
    shaking: int  # how many blocks stand above a quarter of the level
    aftershock: int  # the block of the lull where the shaking had died down and a new burst followed; or -1


def outline_of(samples: Floats, block: int, in_gaps: Bools) -> Outline:
    """`in_gaps` has a value for each block, or none."""
    return Outline(*_outline(samples, min(block, len(samples)), in_gaps))


@brief_kernel
def _outline(samples: Floats, block: int, in_gaps: Bools) -> tuple:  # type: ignore[type-arg]
    count = -(-len(samples) // block)
    envelope, steps, tops, bottoms = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    strongest, top, bottom = 0, samples[0], samples[0]
    for index in range(count):
        first = min(index * block, len(samples) - block)  # the last block overlaps its neighbour
        own = samples[first : first + block]
        envelope[index], steps[index] = _deviations(own, samples[max(first - 1, 0)])
        tops[index], bottoms[index] = extremes_of(own)
        strongest = index if envelope[index] > envelope[strongest] else strongest
        top, bottom = max(top, tops[index]), min(bottom, bottoms[index])
    highest, crowded_top = _at_extreme(samples, block, tops, top)
    lowest, crowded_bottom = _at_extreme(samples, block, bottoms, bottom)
    stuck = _is_stuck(samples[max(strongest - 1, 0) * block : (strongest + 1) * block])
    of_samples = top, bottom, crowded_top, crowded_bottom, highest if top >= -bottom else lowest, stuck
    return (envelope, steps) + of_samples + _of_envelope(envelope, strongest, in_gaps)  # noqa: RUF005  # for Numba


@brief_kernel
def _deviations(own: Floats, before: float) -> tuple[float, float]:
    """That of the samples, and that of the steps to them."""
    start, block = own[0], len(own)
    total, squares, step_squares = 0.0, 0.0, (start - before) ** 2
    for n in range(block - 1):
        total += own[n + 1] - start
        squares += (own[n + 1] - start) ** 2
        step_squares += (own[n + 1] - own[n]) ** 2
    variance = squares / block - (total / block) ** 2
    step_variance = step_squares / block - ((own[-1] - before) / block) ** 2
    return np.sqrt(max(variance, 0.0)), np.sqrt(max(step_variance, 0.0))


@brief_kernel
def _at_extreme(samples: Floats, block: int, of_blocks: Floats, extreme: float) -> tuple[int, bool]:
    """The first sample that has the value, and whether others crowd it. Only blocks that come near are opened."""
    first, at, near, square = -1, 0, 0, extreme * extreme
    for index in range(len(of_blocks)):
        if of_blocks[index] * extreme >= square * _NEAR_EXTREME:
            for n in range(index * block, min((index + 1) * block, len(samples))):
                first = n if first < 0 and samples[n] == extreme else first
                near += samples[n] * extreme > square * _NEAR_EXTREME
                at += samples[n] * extreme >= square * (1 - 1e-6)
    return first, at >= 2 or near >= 10


@brief_kernel
def _is_stuck(samples: Floats) -> bool:
    values, count = np.empty(_VALUES_OF_THE_DEAD), 0
    for sample in samples:
        is_new = True
        for n in range(count):
            is_new &= values[n] != sample
        if is_new and count == _VALUES_OF_THE_DEAD:
            return False
        if is_new:
            values[count], count = sample, count + 1
    return True


@brief_kernel
def _of_envelope(envelope: Floats, strongest: int, in_gaps: Bools) -> tuple[int, float, float, float, int, int, int]:
    recorded, count = np.empty(len(envelope)), 0
    for index in range(len(envelope)):
        if not (len(in_gaps) and in_gaps[index]):
            recorded[count], count = envelope[index], count + 1
    level, quiet = envelope[strongest], quietest_tenth(recorded[:count] if count else envelope)
    onset = shaking = 0
    for index in range(len(envelope) - 1, -1, -1):
        onset = index if envelope[index] > SIGNAL_OVER_QUIET * quiet else onset
        shaking += envelope[index] > level / 4
    tail = max(envelope[-1], envelope[max(len(envelope) - 2, 0)])
    return strongest, level, quiet, tail, onset, shaking, _lull_before_aftershock(envelope, strongest)


@brief_kernel
def quietest_tenth(levels: Floats) -> float:
    """`sorted(levels)[len(levels) // 10]`, found bit by bit, since sizes are in the order of their bits."""
    bits, found = levels.view(np.int64), 0
    for place in range(62, -1, -1):
        tried, below = found | 1 << place, 0
        for n in range(len(bits)):
            below += bits[n] < tried
        found = tried if below <= len(bits) // 10 else found
    return float(np.int64(found).view(np.float64))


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
