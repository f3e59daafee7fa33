"""The Fourier spectrum of a record's S waves (Quispe et al. 2013 and 2017)."""

import numpy as np
from scipy import fft, signal

from remezon.domain.arrays import Floats
from remezon.motion.conditioning import detrended

FREQUENCIES_HZ = np.geomspace(1, 20, 41)
PARZEN_HZ, TAPER_SHARE, SHORTEST_S = 1.2, 0.1, 2.0
OVER_NOISE = 3.0
_FALLEN = 0.7  # of the cumulative RMS's greatest value; its very first dip comes while the S waves are still strong


def s_window(gal: Floats, rate_hz: float) -> slice:
    """From the knee where the Husid plot rises, to where the cumulative RMS has fallen; with room for the taper."""
    husid = np.cumsum((gal**2).sum(axis=0))
    early, middle = np.searchsorted(husid, np.array([0.002, 0.4]) * husid[-1])
    rise = husid[early : middle + 1]
    onset = int(early + np.argmax(np.linspace(rise[0], rise[-1], len(rise)) - rise))
    rms = np.sqrt((husid[onset:] - husid[onset]) / np.maximum(np.arange(len(husid) - onset), rate_hz))
    fallen = np.flatnonzero(rms[rms.argmax() :] < _FALLEN * rms.max())
    length = max(int(rms.argmax() + fallen[0]) if fallen.size else len(rms), round(SHORTEST_S * rate_hz))
    margin = round(1.5 * TAPER_SHARE * length)
    return slice(max(onset - margin, 0), min(onset + length + margin, len(husid)))


def _spectrum(gal: Floats, rate_hz: float) -> Floats:
    length = fft.next_fast_len(max(gal.shape[1], round(20 * rate_hz)), real=True)
    amplitude = np.abs(fft.rfft(gal * signal.windows.tukey(gal.shape[1], 2 * TAPER_SHARE), length)) / rate_hz
    away = fft.rfftfreq(length, 1 / rate_hz) - FREQUENCIES_HZ[:, None]
    window = np.sinc(280 / (151 * PARZEN_HZ) * away / 2) ** 4
    return np.linalg.norm(amplitude @ (window / window.sum(axis=1, keepdims=True)).T, axis=0)


def s_spectrum(horizontals_gal: Floats, rate_hz: float) -> Floats:
    """The vector sum of both, in gal·s. It is NaN where the noise before the earthquake comes near it."""
    gal = np.array([detrended(samples) for samples in horizontals_gal])
    window = s_window(gal, rate_hz)
    spectrum, length = _spectrum(gal[:, window], rate_hz), window.stop - window.start
    usable = 0.4 * rate_hz > FREQUENCIES_HZ
    husid = np.cumsum((gal**2).sum(axis=0))
    if (quiet := min(int(np.searchsorted(husid, 0.002 * husid[-1])) // 2, length)) >= SHORTEST_S * rate_hz:
        usable &= spectrum > OVER_NOISE * _spectrum(gal[:, :quiet], rate_hz) * np.sqrt(length / quiet)
    return np.where(usable, spectrum, np.nan)
