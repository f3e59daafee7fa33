"""The spectral shape of a few seconds of shaking."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from remezon.motion.channel import Channel
from remezon.runtime.kernels import brief_kernel

WINDOW_S = 4.0
HALF_BAND_HZ = 0.5  # holds three quarters of a sine that has lasted a second, and nine tenths after two


class Tone(NamedTuple):
    frequency_hz: float  # the geometric mean, weighted by power
    purity: float  # the greatest share of the power that one narrow band holds


def tone_at(scaled: Sequence[tuple[Channel, float]], time_s: float) -> Tone | None:
    """Of the acceleration that is strongest then. Each comes with the gal in its unit."""
    covering = [each for each in scaled if each[0].start_s <= time_s <= each[0].end_s + 1]
    if not covering:
        return None
    channel, _ = max(covering, key=lambda each: abs(each[1]) * each[0].envelope[each[0].block_at(time_s)])
    count = fft.next_fast_len(round(WINDOW_S * channel.rate_hz), real=True)
    first = max(min(round((time_s - channel.start_s) * channel.rate_hz) - count // 2, len(channel.samples) - count), 0)
    samples = channel.samples[first : first + count]
    step_hz = channel.rate_hz / len(samples)
    # No taper, since a record that is still arriving has its shaking at the very end.
    central, purity = _centre_and_purity(np.fft.rfft(samples), round(HALF_BAND_HZ / step_hz))
    return Tone(central * step_hz, purity) if purity else None


@brief_kernel
def _centre_and_purity(spectrum: NDArray[np.complex128], half_band: int) -> tuple[float, float]:
    """The centre is in steps of frequency. The mean is left out, and a flat line gives zeros."""
    power = spectrum.real**2 + spectrum.imag**2
    total = moment = band = best = 0.0
    for n in range(1, len(power)):
        total, moment = total + power[n], moment + power[n] * math.log(n)
        band += power[n] - (power[n - 2 * half_band - 1] if n > 2 * half_band + 1 else 0.0)
        best = max(best, band)
    return (math.exp(moment / total), min(best / total, 1.0)) if total > 0 else (0.0, 0.0)
