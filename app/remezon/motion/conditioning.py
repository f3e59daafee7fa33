"""Offset removal, high-pass filtering and integration. Nothing here tapers or low-passes a peak."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel, summing_kernel

HIGHPASS_HZ = 0.1
PAD_CYCLES = 3.0  # of the corner frequency at each end, for the filter's tails (Converse and Brady 1992)
_BLOCK = 256  # samples that are summed in vectors
_EMPTY = np.empty(0)


@summing_kernel
def fill_detrended(samples: Floats, scale: float, result: Floats) -> None:
    count = len(samples)
    middle = (count - 1) / 2
    total = moment = 0.0
    for n in range(count):
        total += samples[n]
        moment += (np.int32(n) - middle) * samples[n]
    mean, slope = total / count, moment / max(count * (count * float(count) - 1) / 12, 1e-300)
    start, rise = scale * (mean - slope * middle), scale * slope
    for n in range(count):
        result[n] = scale * samples[n] - start - rise * np.int32(n)


def detrended(samples: Floats) -> Floats:
    """Less the least-squares line."""
    fill_detrended(samples, 1.0, result := np.empty(len(samples)))
    return result


class Filtered(NamedTuple):
    samples: Floats  # with the zeros that were added at both ends
    peak: float
    peak_of_integral: float


def highpassed_together(
    signals: Sequence[Floats], scales: Sequence[float], rate_hz: float, corner_hz: float
) -> list[Filtered]:
    """Each is scaled, detrended, padded with zeros at both ends, and passed both ways through a four-pole Butterworth
    filter. Three take the time of one.
    """
    from remezon.motion.recursions import highpassed_three  # here, since it loads the compiler

    found, (pad, k) = [], pad_and_tangent(rate_hz, corner_hz)
    for first in range(0, len(signals), 3):
        own = signals[first : first + 3]
        rows, peaks = highpassed_three(*in_three(own, scales[first : first + 3]), pad, k)
        for row, each, peak, of_sum in zip(rows, own, *peaks.tolist(), strict=False):
            found.append(Filtered(row[: len(each) + 2 * pad], peak, of_sum / (2 * rate_hz)))
    return found


def pad_and_tangent(rate_hz: float, corner_hz: float) -> tuple[int, float]:
    """The zeros to add at each end, and the corner as the bilinear transform takes it."""
    return round(PAD_CYCLES * rate_hz / corner_hz), math.tan(math.pi * min(corner_hz / rate_hz, 0.45))


def in_three(signals: Sequence[Floats], scales: Sequence[float]) -> tuple[tuple[Floats, ...], tuple[float, ...]]:
    """As the kernels take them: always three, and all of one type."""
    alike = [each if each.flags.carray and each.dtype == float else np.array(each, float) for each in signals]
    return (*alike, _EMPTY, _EMPTY)[:3], (*map(float, scales), 0.0, 0.0)[:3]


@kernel
def integrated(samples: Floats, rate_hz: float) -> Floats:
    """By the trapezoidal rule, from zero."""
    result = np.zeros(len(samples))
    half_step, total = 0.5 / rate_hz, 0.0
    for n in range(1, len(samples)):
        total += half_step * (samples[n - 1] + samples[n])
        result[n] = total
    return result


@kernel
def extremes_of(samples: Floats) -> tuple[float, float]:
    """The greatest and the least. They are found as integers, since only those are compared in vectors."""
    bits, top, bottom = samples.view(np.int64), -(2**63), 2**63 - 1
    for n in range(len(bits)):
        top, bottom = max(top, _in_order(bits[n])), min(bottom, _in_order(bits[n]))
    return float(np.int64(_in_order(top)).view(np.float64)), float(np.int64(_in_order(bottom)).view(np.float64))


@kernel
def _in_order(bits: int) -> int:
    """A float's bits as an integer that sorts as the float does, and back."""
    return bits ^ (bits >> 63 & 2**63 - 1)


def peak_of(samples: Floats) -> float:
    top, bottom = extremes_of(np.ascontiguousarray(samples))
    return max(top, -bottom) if len(samples) else 0.0


@summing_kernel
def energy_and_span(acceleration: Floats) -> tuple[float, int]:
    """The sum of squares, and the samples between 5 % and 95 % of it (Trifunac and Brady 1975)."""
    before = np.zeros(len(acceleration) // _BLOCK + 2)  # the sum before each block
    for block in range(len(before) - 1):
        own, squares = acceleration[block * _BLOCK : (block + 1) * _BLOCK], 0.0
        for n in range(len(own)):
            squares += own[n] * own[n]
        before[block + 1] = before[block] + squares
    start, end = _reaching(acceleration, before, 0.05 * before[-1]), _reaching(acceleration, before, 0.95 * before[-1])
    return before[-1], end - max(start - 1, 0)


@summing_kernel
def _reaching(acceleration: Floats, before: Floats, energy: float) -> int:
    block = 0
    while before[block + 1] < energy:
        block += 1
    so_far, n = before[block], block * _BLOCK
    while n < len(acceleration) - 1 and so_far + acceleration[n] ** 2 < energy:
        so_far, n = so_far + acceleration[n] ** 2, n + 1
    return n
