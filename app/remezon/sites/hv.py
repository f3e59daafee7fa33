"""The H/V ratio of earthquakes' response spectra, and its peaks (Ccahua et al. 2022)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from scipy.signal import find_peaks

from remezon.domain.arrays import Floats
from remezon.domain.lazy import cached_property
from remezon.motion.conditioning import HIGHPASS_HZ, highpassed_together, peak_of
from remezon.motion.oscillators import pseudo_accelerations

FREQUENCIES_HZ = np.geomspace(0.2, 20, 501)
LEAST_EARTHQUAKES = 3
LEAST_THRESHOLD, OVER_MEAN = 0.3, 0.18  # in log10
_PROMINENCE, _REACH = 0.08, 0.16  # in log10 of the ratio, and of frequency
_TAIL_S = 5.0  # of the filter's padding that is kept: a cycle of the slowest oscillator


class RecordRatio(NamedTuple):
    log10_hv: Floats
    pga_gal: float
    magnitude: float | None = None
    distance_km: float | None = None

    @property
    def subsets(self) -> dict[str, bool]:
        magnitude, km = self.magnitude or 0, self.distance_km or 0
        of_size = {"mw_3.5": magnitude >= 3.5, "mw_5": magnitude >= 5, "distance_100km": km >= 100}
        return {"all": True, **of_size, "pga_5gal": self.pga_gal >= 5, "pga_10gal": self.pga_gal >= 10}


def record_ratio(gal: Floats, rate_hz: float) -> RecordRatio:
    """From two horizontals and the vertical."""
    filtered = [each.samples for each in highpassed_together(list(gal), [1.0] * len(gal), rate_hz, HIGHPASS_HZ)]
    spare = (len(filtered[0]) - gal.shape[1]) // 2 - round(_TAIL_S * rate_hz)
    one, two, vertical = np.log10(
        [pseudo_accelerations(each[spare:-spare], rate_hz, 1 / FREQUENCIES_HZ) for each in filtered]
    )
    return RecordRatio((one + two) / 2 - vertical, max(map(peak_of, filtered[:2])))


class Bell(NamedTuple):
    """A Gaussian in log frequency, fitted to the curve's log10 over `span`."""

    frequency_hz: float
    log10_height: float
    width: float
    span: slice

    def at(self, frequencies_hz: Floats) -> Floats:
        return self.log10_height * np.exp(-((np.log10(frequencies_hz / self.frequency_hz) / self.width) ** 2) / 2)


@dataclass(frozen=True, eq=False)
class Curve:
    """The log10 ratio of each earthquake, or of each window of noise, as rows."""

    ratios: Floats

    @cached_property
    def mean(self) -> Floats:
        return self.ratios.mean(axis=0, dtype=float)

    @property
    def sigma(self) -> Floats:
        return self.ratios.std(axis=0, ddof=int(len(self.ratios) > 1), dtype=float)

    @property
    def threshold(self) -> float:
        return max(LEAST_THRESHOLD, float(self.mean.mean()) + OVER_MEAN)

    @cached_property
    def peaks(self) -> list[Bell]:
        """The highest first. A ripple on the flank of a peak is not another peak."""
        smooth = gaussian_filter1d(self.mean, 4, mode="nearest")
        tops = [
            top
            for top in find_peaks(smooth, prominence=_PROMINENCE)[0]
            if self.mean[max(top - 4, 0) : top + 5].max() > self.threshold
        ]
        return sorted((self._bell(smooth, top, tops) for top in tops), key=lambda bell: -bell.log10_height)

    def _bell(self, smooth: Floats, top: int, tops: list[int]) -> Bell:
        x = np.log10(FREQUENCIES_HZ)
        reach = round(_REACH / (x[1] - x[0]))
        valleys = [
            min(top, other) + int(smooth[min(top, other) : max(top, other)].argmin()) for other in tops if other != top
        ]
        first = max([top - reach, 0, *(valley for valley in valleys if valley < top)])
        span = slice(first, min([top + reach, len(x) - 1, *(valley for valley in valleys if valley > top)]) + 1)

        def misfit(values: Floats) -> Floats:
            return Bell(10 ** values[0], values[1], values[2], span).at(FREQUENCIES_HZ[span]) - self.mean[span]

        bounds = (x[span][0] - 1e-9, 0, 0.01), (x[span][-1] + 1e-9, np.inf, 3)
        centre, height, width = least_squares(misfit, (x[top], max(smooth[top], 0.01), 0.15), bounds=bounds).x.tolist()
        return Bell(10**centre, height, width, span)

    @property
    def shape(self) -> str:
        return ("flat", "single-peak", "two-peak", "jagged")[min(len(self.peaks), 3)]


def lima_zone(fd_hz: float | None) -> str:
    """The zone of Lima's microzonation that a dominant frequency, or the lack of one, points to."""
    return "I" if fd_hz is None or fd_hz > 3.33 else "II" if fd_hz > 2.5 else "III"
