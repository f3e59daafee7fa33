"""Response spectra, by the exact recurrence for piecewise-linear input (Nigam and Jennings 1969)."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import fft

from remezon.domain.arrays import Floats, Indices
from remezon.runtime.kernels import kernel

DAMPING = 0.05
SAMPLES_PER_CYCLE = 10  # with fewer, the recurrence under-reads
MOST_UPSAMPLING = 8  # a record holds nothing above half its rate, and this gives that 16 samples a cycle

_LANES = 8  # doubles in the widest vector register
_BANK = 256  # oscillators whose coefficients and state fit in the first-level cache
_STEPS = 6  # samples taken for each load of an oscillator's state


def pseudo_accelerations(acceleration: Floats, rate_hz: float, periods_s: Floats, damping: float = DAMPING) -> Floats:
    """PSA at each period, in the unit of `acceleration`, for oscillators that start at rest."""
    from remezon.motion.recursions import few_peak_responses  # here, since it loads the compiler

    peaks = np.empty(len(periods_s))
    for which, factor, coefficients in _banks(rate_hz, tuple(periods_s.tolist()), damping):
        run = few_peak_responses if len(which) <= 4 else _peak_responses
        peaks[which] = run(_upsampled(acceleration, factor), coefficients)[: len(which)]
    return peaks


def few_oscillators(rate_hz: float, periods_s: tuple[float, ...]) -> Floats | None:
    """Their coefficients, if they can run in one vector on the samples as they are."""
    banks = _banks(rate_hz, periods_s, DAMPING)
    return banks[0][2] if len(banks) == 1 and len(periods_s) <= 4 and banks[0][1] == 1 else None


def responses(acceleration: Floats, rate_hz: float, periods_s: Floats) -> Iterator[tuple[int, Floats]]:
    """Each period's index, and its oscillator's pseudo-acceleration through time."""
    for which, factor, coefficients in _banks(rate_hz, tuple(periods_s.tolist()), DAMPING):
        samples = _upsampled(acceleration, factor)
        for lane, index in enumerate(which):
            yield int(index), _response(samples, coefficients[:, lane].copy())


@lru_cache(maxsize=64)
def _banks(rate_hz: float, periods_s: tuple[float, ...], damping: float) -> list[tuple[Indices, int, Floats]]:
    """The periods that share an upsampling factor, that factor, and their coefficients padded to whole vectors."""
    periods, banks = np.array(periods_s), []
    shortfall = SAMPLES_PER_CYCLE / (periods * rate_hz)
    factors = np.clip(2 ** np.ceil(np.log2(shortfall) - 1e-9), 1, MOST_UPSAMPLING).astype(int)
    for factor in np.unique(factors).tolist():
        which = np.flatnonzero(factors == factor)
        coefficients = recurrence(periods[which], 1 / (rate_hz * factor), damping)
        banks.append((which, factor, np.pad(coefficients, ((0, 0), (0, -len(which) % _LANES)))))
    return banks


def _upsampled(samples: Floats, factor: int) -> Floats:
    if factor == 1:
        return np.ascontiguousarray(samples, dtype=float)
    length = fft.next_fast_len(len(samples) + 64, real=True)
    spectrum = fft.rfft(samples, length)
    if length % 2 == 0:
        spectrum[-1] /= 2  # the Nyquist term is shared between two frequencies once there are more
    return fft.irfft(spectrum, length * factor)[: len(samples) * factor] * factor


def recurrence(periods_s: Floats, step_s: float, damping: float) -> Floats:
    """Rows b0, b1, b2, c1, c2 of y[n] = b0 a[n] + b1 a[n-1] + b2 a[n-2] + c1 y[n-1] + c2 y[n-2].

    y is ω² times the displacement. The velocity has been eliminated from the usual pair of equations,
    which are written here with time in radians of the undamped oscillator.
    """
    h = 2 * np.pi * step_s / periods_s
    root = np.sqrt(1 - damping**2)
    decay, sine, cosine = np.exp(-damping * h), np.sin(root * h) / root, np.cos(root * h)
    uu, uv = decay * (cosine + damping * sine), decay * sine
    vv = decay * (cosine - damping * sine)
    u_next = 1 - (2 * damping * (1 - uu) + uv) / h  # response to a ramp that rises over the step
    v_next = (1 - uu) / h
    u_now, v_now = 1 - uu - u_next, uv - v_next
    return np.array([u_next, u_now - vv * u_next + uv * v_next, uv * v_now - vv * u_now, uu + vv, -(decay**2)])


@kernel
def _peak_responses(samples: Floats, coefficients: Floats) -> Floats:
    """The inner loop runs over oscillators, not time, so that it compiles to vector instructions.

    It follows y / b0, which spares a multiplication.
    """
    count = coefficients.shape[1]
    peaks = np.zeros(count)
    padded = np.zeros(len(samples) + 2)
    padded[2:] = samples
    whole = len(samples) - len(samples) % _STEPS
    for first in range(0, count, _BANK):
        size = min(_BANK, count - first)
        # One array with rows a constant apart lets the compiler see that they do not overlap.
        bank = np.zeros(8 * _BANK)
        for row in range(5):
            bank[row * _BANK : row * _BANK + size] = coefficients[row, first : first + size]
        for k in range(size):
            if bank[k]:
                bank[_BANK + k], bank[2 * _BANK + k] = bank[_BANK + k] / bank[k], bank[2 * _BANK + k] / bank[k]
        for n in range(0, whole, _STEPS):
            a = (padded[n], padded[n + 1], padded[n + 2], padded[n + 3],
                 padded[n + 4], padded[n + 5], padded[n + 6], padded[n + 7])  # fmt: skip
            for k in range(size):
                b1, b2 = bank[_BANK + k], bank[2 * _BANK + k]
                c1, c2 = bank[3 * _BANK + k], bank[4 * _BANK + k]
                y1, y2, peak = bank[5 * _BANK + k], bank[6 * _BANK + k], bank[7 * _BANK + k]
                for step in range(_STEPS):
                    y1, y2 = a[step + 2] + b1 * a[step + 1] + b2 * a[step] + c2 * y2 + c1 * y1, y1
                    peak = max(peak, abs(y1))
                bank[5 * _BANK + k], bank[6 * _BANK + k], bank[7 * _BANK + k] = y1, y2, peak
        for k in range(size):
            b0, b1, b2, c1, c2, y1, y2, peak = bank[k::_BANK]
            for n in range(whole, len(samples)):
                y1, y2 = padded[n + 2] + b1 * padded[n + 1] + b2 * padded[n] + c2 * y2 + c1 * y1, y1
                peak = max(peak, abs(y1))
            peaks[first + k] = abs(b0) * peak
    return peaks


@kernel
def _response(samples: Floats, coefficients: Floats) -> Floats:
    b0, b1, b2, c1, c2 = coefficients
    response = np.empty(len(samples))
    a1 = a2 = y1 = y2 = 0.0
    for n in range(len(samples)):
        y1, y2 = b0 * samples[n] + b1 * a1 + b2 * a2 + c2 * y2 + c1 * y1, y1
        a1, a2 = samples[n], a1
        response[n] = y1
    return response
