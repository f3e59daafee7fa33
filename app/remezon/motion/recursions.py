"""The recursive filters that take most of a record's time, each run for three signals or oscillators at once."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.motion.conditioning import energy_and_span, fill_detrended
from remezon.runtime.kernels import kernel
from remezon.runtime.lanes import lane, lanes, larger, smaller

Lanes = float  # to a type checker; they add and multiply alike


@kernel
def _in_all(value: float) -> Lanes:
    return lanes(value, value, value, value)


@kernel
def _first_four(values: Floats) -> Lanes:
    return lanes(values[0], values[1], values[2], values[3])


@kernel
def _section(k: float, number: int) -> tuple[float, Lanes, Lanes]:
    """g, c1 and c2 of y[n] = g (x[n] - 2 x[n-1] + x[n-2]) + c1 y[n-1] + c2 y[n-2], by the bilinear transform."""
    inverse_q = 2 * np.cos((2 * number + 1) * np.pi / 8)
    gain = 1 / (1 + k * inverse_q + k * k)
    return gain, _in_all(2 * (1 - k * k) * gain), _in_all(-(1 - k * inverse_q + k * k) * gain)


@kernel
def _filter(rows: Floats, first: int, count: int, step: int, k: float) -> tuple[Lanes, Lanes]:
    """In place, by a four-pole Butterworth high-pass without its gain.

    Going backward, it gives the peak, and that of twice the trapezoidal sum from the other end.
    """
    (_, c1, c2), (_, d1, d2) = _section(k, 0), _section(k, 1)
    zero = x1 = dx1 = y1 = y2 = dy1 = z1 = z2 = high = low = total = most = least = _in_all(0.0)
    a, b, c = rows[0], rows[1], rows[2]
    for turn in range(count):
        n = np.uint64(first + turn * step)  # unsigned, or Numba would test each index for wrapping round
        x = lanes(a[n], b[n], c[n], 0.0)
        dx = x - x1
        y = dx - dx1 + c2 * y2 + c1 * y1
        dy = y - y1
        z = dy - dy1 + d2 * z2 + d1 * z1
        a[n], b[n], c[n] = lane(z, 0), lane(z, 1), lane(z, 2)
        if step < 0:
            total = total + (z + z1)
            high, low, most, least = larger(high, z), smaller(low, z), larger(most, total), smaller(least, total)
        x1, dx1, y1, y2, dy1, z1, z2 = x, dx, y, y1, dy, z, z1
    return larger(high, zero - low), larger(most - total, total - least)


@kernel
def highpassed_three(
    signals: tuple[Floats, ...], scales: tuple[float, ...], pad: int, k: float
) -> tuple[Floats, Floats]:
    """A row for each signal, detrended, scaled, padded and filtered both ways. A signal may be empty.

    With them, a row of their peaks, and one of the peaks of twice their trapezoidal sums.
    """
    counts = len(signals[0]), len(signals[1]), len(signals[2])
    rows, peaks = np.zeros((3, max(counts) + 2 * pad)), np.empty((2, 3))
    gain = (_section(k, 0)[0] * _section(k, 1)[0]) ** 2
    for n in range(3):
        if counts[n]:
            fill_detrended(signals[n], scales[n] * gain, rows[n, pad:])
    _filter(rows, pad, rows.shape[1] - pad, 1, k)  # the zeros before them would stay zeros
    for n in range(3):
        rows[n, counts[n] + 2 * pad :] = 0
    peak, of_sum = _filter(rows, rows.shape[1] - 1, rows.shape[1], -1, k)
    for n in range(3):
        peaks[0, n], peaks[1, n] = lane(peak, n), lane(of_sum, n)
    return rows, peaks


@kernel
def few_peak_responses(samples: Floats, coefficients: Floats) -> Floats:
    """Of up to four oscillators, as a map's are."""
    b0, b1, b2 = _first_four(coefficients[0]), _first_four(coefficients[1]), _first_four(coefficients[2])
    c1, c2 = _first_four(coefficients[3]), _first_four(coefficients[4])
    zero = a1 = a2 = y1 = y2 = high = low = _in_all(0.0)
    for n in range(len(samples)):
        a = _in_all(samples[n])
        y1, y2 = b0 * a + b1 * a1 + b2 * a2 + c2 * y2 + c1 * y1, y1
        a1, a2, high, low = a, a1, larger(high, y1), smaller(low, y1)
    peak, peaks = larger(high, zero - low), np.empty(4)
    for n in range(4):
        peaks[n] = lane(peak, n)
    return peaks


@kernel
def figures_of_three(
    signals: tuple[Floats, ...],
    scales: tuple[float, ...],
    pad: int,
    k: float,
    noise: tuple[int, ...],
    shaking: tuple[int, ...],
    spectral: tuple[bool, ...],
    oscillators: Floats,
) -> Floats:
    """All that a map takes from a sensor's samples, in one call, which leaves Python free for another station.

    A row for each signal: its peak; that of twice its sum, and the same for its first `noise` samples alone; the
    energy of its first `shaking` samples, and the span of that; and the peaks of four oscillators, if it is `spectral`.
    """
    figures, (rows, peaks) = np.zeros((3, 9)), highpassed_three(signals, scales, pad, k)
    for n in range(3):
        own = figures[n]
        own[0], own[1] = peaks[0, n], peaks[1, n]
        own[3], own[4] = energy_and_span(rows[n, : pad + shaking[n]])
        if spectral[n]:
            responses = few_peak_responses(rows[n, : len(signals[n]) + 2 * pad], oscillators)
            own[5], own[6], own[7], own[8] = responses[0], responses[1], responses[2], responses[3]
    if max(noise):
        quiet = signals[0][: noise[0]], signals[1][: noise[1]], signals[2][: noise[2]]
        peaks = highpassed_three(quiet, scales, pad, k)[1]
        figures[0, 2], figures[1, 2], figures[2, 2] = peaks[1, 0], peaks[1, 1], peaks[1, 2]
    return figures
