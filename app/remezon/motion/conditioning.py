"""Offset removal, high-pass filtering and integration. Nothing here tapers or low-passes a peak."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel

HIGHPASS_HZ = 0.1
PAD_CYCLES = 3.0  # of the corner frequency at each end, for the filter's tails (Converse and Brady 1992)


@kernel
def detrended(samples: Floats) -> Floats:
    """Less the least-squares line."""
    count = len(samples)
    middle = (count - 1) / 2
    total = moment = 0.0
    for n in range(count):
        total += samples[n]
        moment += (n - middle) * samples[n]
    mean, slope = total / count, moment / max(count * (count * float(count) - 1) / 12, 1e-300)
    result = np.empty(count)
    for n in range(count):
        result[n] = samples[n] - mean - slope * (n - middle)
    return result


def highpassed(samples: Floats, rate_hz: float, corner_hz: float) -> Floats:
    """Detrended, padded with zeros at both ends, and passed both ways through a four-pole Butterworth filter."""
    return _highpassed(samples, round(PAD_CYCLES * rate_hz / corner_hz), min(corner_hz / rate_hz, 0.45))


@kernel
def _highpassed(samples: Floats, pad: int, corner_per_sample: float) -> Floats:
    padded = np.zeros(len(samples) + 2 * pad)
    level = detrended(samples)
    for n in range(len(level)):
        padded[pad + n] = level[n]
    _filter_both_ways(padded, np.tan(np.pi * corner_per_sample))
    return padded


@kernel
def _section(k: float, inverse_q: float) -> tuple[float, float, float]:
    """g, c1 and c2 of y[n] = g (x[n] - 2 x[n-1] + x[n-2]) + c1 y[n-1] + c2 y[n-2], by the bilinear transform."""
    gain = 1 / (1 + k * inverse_q + k * k)
    return gain, 2 * (1 - k * k) * gain, -(1 - k * inverse_q + k * k) * gain


@kernel
def _filter_both_ways(samples: Floats, k: float) -> None:
    g, c1, c2 = _section(k, 2 * np.cos(np.pi / 8))
    h, d1, d2 = _section(k, 2 * np.cos(3 * np.pi / 8))
    last = len(samples) - 1
    for backward in (False, True):
        x1 = x2 = y1 = y2 = z1 = z2 = 0.0
        for step in range(len(samples)):
            n = last - step if backward else step
            x = samples[n]
            y = g * (x - 2 * x1 + x2) + c2 * y2 + c1 * y1
            z = h * (y - 2 * y1 + y2) + d2 * z2 + d1 * z1
            x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1
            samples[n] = z


@kernel
def integrated(samples: Floats, rate_hz: float) -> Floats:
    """By the trapezoidal rule, from zero."""
    result = np.zeros(len(samples))
    half_step, total = 0.5 / rate_hz, 0.0
    for n in range(1, len(samples)):
        total += half_step * (samples[n - 1] + samples[n])
        result[n] = total
    return result


def peak_of(samples: Floats) -> float:
    return float(max(samples.max(), -samples.min()))
