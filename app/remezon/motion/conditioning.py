"""Offset removal, high-pass filtering and integration. Nothing here tapers or low-passes a peak."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel, summing_kernel

HIGHPASS_HZ = 0.1
PAD_CYCLES = 3.0  # of the corner frequency at each end, for the filter's tails (Converse and Brady 1992)


@summing_kernel
def _detrend(samples: Floats, result: Floats) -> None:
    count = len(samples)
    middle = (count - 1) / 2
    total = moment = 0.0
    for n in range(count):
        total += samples[n]
        moment += (np.int32(n) - middle) * samples[n]
    mean, slope = total / count, moment / max(count * (count * float(count) - 1) / 12, 1e-300)
    for n in range(count):
        result[n] = samples[n] - mean - slope * (np.int32(n) - middle)


def detrended(samples: Floats) -> Floats:
    """Less the least-squares line."""
    _detrend(samples, result := np.empty(len(samples)))
    return result


def highpassed(samples: Floats, rate_hz: float, corner_hz: float) -> Floats:
    """Detrended, padded with zeros at both ends, and passed both ways through a four-pole Butterworth filter."""
    return highpassed_with_peaks(samples, float(rate_hz), corner_hz)[0]


@kernel
def highpassed_with_peaks(samples: Floats, rate_hz: float, corner_hz: float) -> tuple[Floats, float, float]:
    """With its peak and its integral's. One call does all three, since threads lose time at each return to Python."""
    pad, corner_per_sample = round(PAD_CYCLES * rate_hz / corner_hz), min(corner_hz / rate_hz, 0.45)
    padded = np.zeros(len(samples) + 2 * pad)
    _detrend(samples, padded[pad:])
    _filter(padded[pad:], np.tan(np.pi * corner_per_sample), False)  # the zeros before it would stay zeros
    _filter(padded, np.tan(np.pi * corner_per_sample), True)
    twice = highest = 0.0
    for n in range(1, len(padded)):
        twice += padded[n - 1] + padded[n]
        highest = max(highest, abs(twice))
    return padded, peak_of(padded), highest / (2 * rate_hz)


@kernel
def _section(k: float, inverse_q: float) -> tuple[float, float, float]:
    """g, c1 and c2 of y[n] = g (x[n] - 2 x[n-1] + x[n-2]) + c1 y[n-1] + c2 y[n-2], by the bilinear transform."""
    gain = 1 / (1 + k * inverse_q + k * k)
    return gain, 2 * (1 - k * k) * gain, -(1 - k * inverse_q + k * k) * gain


@kernel
def _filter(samples: Floats, k: float, backward: bool) -> None:
    g, c1, c2 = _section(k, 2 * np.cos(np.pi / 8))
    h, d1, d2 = _section(k, 2 * np.cos(3 * np.pi / 8))
    x1 = dx1 = y1 = y2 = dy1 = z1 = z2 = 0.0
    n, step = (len(samples) - 1, -1) if backward else (0, 1)
    for _ in range(len(samples)):
        x = samples[np.uint64(n)]  # unsigned, or Numba would test each index for wrapping round
        dx = x - x1
        y = g * (dx - dx1) + c2 * y2 + c1 * y1
        dy = y - y1
        z = h * (dy - dy1) + d2 * z2 + d1 * z1
        x1, dx1, y1, y2, dy1, z1, z2 = x, dx, y, y1, dy, z, z1
        samples[np.uint64(n)] = z
        n += step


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
def peak_of(samples: Floats) -> float:
    """Sizes are in the order of their bits, and integers are compared in vectors."""
    bits, largest = np.ascontiguousarray(samples).view(np.int64), np.zeros(1, np.int64)
    most = 0
    for n in range(len(bits)):
        most = max(most, bits[n] & (2**63 - 1))
    largest[0] = most
    return float(largest.view(np.float64)[0])
