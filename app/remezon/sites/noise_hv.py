"""The H/V ratio of ambient noise, and the checks of the SESAME guidelines (2004)."""

import numpy as np
from scipy import fft, signal

from remezon.domain.arrays import Floats
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.sites.hv import FREQUENCIES_HZ, Curve

WINDOW_S, LEAST_WINDOWS = 60.0, 5
BANDWIDTH = 40.0
_TRANSIENT = 4.0  # times the usual window's RMS
# Up to each f0 in Hz: the greatest σ of f0 as a share of it, and of the amplitude as a factor.
_LIMITS = ((0.2, 0.25, 3.0), (0.5, 0.20, 2.5), (1.0, 0.15, 2.0), (2.0, 0.10, 1.78), (np.inf, 0.05, 1.58))


def konno_ohmachi(frequencies_hz: Floats, centres_hz: Floats) -> Floats:
    """A matrix that smooths a spectrum to the centres, by the window's main lobe."""
    x = BANDWIDTH * np.log10(np.maximum(frequencies_hz, 1e-9) / centres_hz[:, None])
    weights = np.where(np.abs(x) < np.pi, np.sinc(x / np.pi) ** 4, 0.0)
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def window_ratios(samples: Floats, rate_hz: float) -> Floats:
    """log10 H/V of each quiet window, with the horizontals' quadratic mean."""
    if rate_hz < 2 * FREQUENCIES_HZ[-1]:
        raise RemezonError(notice("rate_too_low", rate_hz=rate_hz, least_hz=2 * FREQUENCIES_HZ[-1]))
    size = round(WINDOW_S * rate_hz)
    windows = samples[:, : samples.shape[1] // size * size].reshape(3, -1, size)
    levels = windows.std(axis=2)
    windows, levels = (each[:, (levels > 0).all(axis=0)] for each in (windows, levels))
    if levels.size:
        windows = windows[:, (levels < _TRANSIENT * np.median(levels, axis=1, keepdims=True)).all(axis=0)]
    if windows.shape[1] < LEAST_WINDOWS:
        raise RemezonError(notice("too_little_noise", count=windows.shape[1], least=LEAST_WINDOWS))
    east, north, up = np.abs(fft.rfft(signal.detrend(windows) * signal.windows.tukey(size, 0.1), 2 * size))
    smooth = konno_ohmachi(fft.rfftfreq(2 * size, 1 / rate_hz), FREQUENCIES_HZ).T
    return np.log10((np.hypot(east, north) / np.sqrt(2)) @ smooth / (up @ smooth))


def highest_peak(log10_hv: Floats) -> int:
    """Its index. An end of the band counts only if the curve has no peak within it."""
    tops = signal.find_peaks(log10_hv)[0]
    return int(tops[log10_hv[tops].argmax()] if tops.size else log10_hv.argmax())


def sesame_checks(curve: Curve) -> tuple[list[bool], list[bool]]:
    """The three for a reliable curve, all of which must hold, and the six for a clear peak, of which five must."""
    top, f = highest_peak(curve.mean), FREQUENCIES_HZ
    f0, height, factor = f[top], 10**curve.mean, 10**curve.sigma
    _, frequency_share, amplitude_factor = next(row for row in _LIMITS if f0 < row[0])
    reliable = [
        f0 > 10 / WINDOW_S,
        WINDOW_S * len(curve.ratios) * f0 > 200,
        factor[(f > f0 / 2) & (f < 2 * f0)].max() < (2 if f0 > 0.5 else 3),
    ]
    clear = [
        height[(f >= f0 / 4) & (f <= f0)].min() < height[top] / 2,
        height[(f >= f0) & (f <= 4 * f0)].min() < height[top] / 2,
        height[top] > 2,
        all(abs(f[highest_peak(curve.mean + side * curve.sigma)] / f0 - 1) <= 0.05 for side in (1, -1)),
        np.std([f[highest_peak(ratio)] for ratio in curve.ratios], ddof=1) < frequency_share * f0,
        factor[top] < amplitude_factor,
    ]
    return list(map(bool, reliable)), list(map(bool, clear))
