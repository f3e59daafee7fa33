"""The numbers that describe one acceleration history, or a horizontal pair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.measure import PGA, PGV, Measure
from remezon.domain.peaks import ChannelPeaks
from remezon.domain.units import GAL_PER_G
from remezon.motion.conditioning import HIGHPASS_HZ, Filtered, highpassed_together, integrated, peak_of
from remezon.motion.oscillators import pseudo_accelerations, responses
from remezon.runtime.kernels import brief_kernel

Horizontal = Literal["larger", "geometric-mean", "rotd50"]

CORNERS_HZ = (HIGHPASS_HZ, 0.15, 0.2, 0.3, 0.5)
USABLE_PERIOD_CYCLES = 0.7  # of the corner's period; the filter has taken 5 % from a wave this long
# A source's spectrum is flat down to about the inverse of its duration (Brune 1970), so the corner lies well below.
LOW_CORNERS_HZ, _CORNER_TIMES_DURATION = (0.025, 0.05), 0.5
_VELOCITY_OVER_NOISE = 3.0
_SHORTEST_NOISE_S = 8.0
_BLOCK = 256  # samples that are summed in vectors


@dataclass(frozen=True, eq=False)
class Motion:
    """A channel's acceleration, before filtering."""

    name: str
    samples: Floats
    rate_hz: float
    corner_hz: float = HIGHPASS_HZ
    velocity_corner_hz: float = HIGHPASS_HZ  # lower for a long rupture, whose velocity lies at long periods
    gal_per_unit: float = 1.0
    _filtered: dict[tuple[float, int], Filtered] = field(default_factory=dict)  # by corner and count of samples

    def filtered(self, corner_hz: float, count: int | None = None) -> Filtered:
        """In gal, of the first `count` samples or of all."""
        count = len(self.samples) if count is None else count
        if (corner_hz, count) not in self._filtered:
            filter_together([self], [count], corner_hz)
        return self._filtered[corner_hz, count]

    @property
    def raw_gal(self) -> Floats:
        return self.samples * self.gal_per_unit

    @property
    def acceleration(self) -> Floats:
        return self.filtered(self.corner_hz).samples

    @property
    def unpadded(self) -> Floats:
        """The filtered acceleration at the record's own samples."""
        pad = (len(self.acceleration) - len(self.samples)) // 2
        return self.acceleration[pad : pad + len(self.samples)]

    def spectrum_gal(self, periods_s: Floats) -> Floats:
        return pseudo_accelerations(self.acceleration, self.rate_hz, periods_s)

    @property
    def peaks(self) -> dict[Measure, float]:
        return {PGA: self.filtered(self.corner_hz).peak, PGV: self.filtered(self.velocity_corner_hz).peak_of_integral}

    @property
    def velocity(self) -> Floats:
        return integrated(self.filtered(self.velocity_corner_hz).samples, self.rate_hz)

    def for_spectra(self, measures: Sequence[Measure]) -> list[tuple[list[Measure], Floats]]:
        """Groups of PSA measures, each with its acceleration. Long periods get a corner low enough to pass them."""
        spectral = [measure for measure in measures if measure.kind == "psa"]
        long = [measure for measure in spectral if measure.period_s > 0.5 / HIGHPASS_HZ]
        groups = [([measure for measure in spectral if measure not in long], self.acceleration)]
        if long:
            groups.append((long, self.filtered(0.5 / max(m.period_s for m in long)).samples))
        return [group for group in groups if group[0]]


def filter_together(motions: Sequence[Motion], counts: Sequence[int], corner_hz: float = HIGHPASS_HZ) -> None:
    """The first samples of each, ahead of their use. They are of one sensor, and so of one rate."""
    signals = [motion.samples[:count] for motion, count in zip(motions, counts, strict=True)]
    scales = [motion.gal_per_unit for motion in motions]
    if motions:
        results = highpassed_together(signals, scales, motions[0].rate_hz, corner_hz)
        for motion, count, result in zip(motions, counts, results, strict=True):
            motion._filtered[corner_hz, count] = result


def in_their_bands(motions: Sequence[Motion], noise_samples: Sequence[int], shaking_s: Sequence[float]) -> list[Motion]:
    """Each with the lowest corners that its signal asks for and its noise allows."""
    quiet = [n for n, motion in enumerate(motions) if noise_samples[n] >= _SHORTEST_NOISE_S * motion.rate_hz]
    filter_together([motions[n] for n in quiet], [noise_samples[n] for n in quiet])
    found = [_above_noise(motion, noise_samples[n]) if n in quiet else motion for n, motion in enumerate(motions)]
    for corner_hz in LOW_CORNERS_HZ:
        usual = (n for n, motion in enumerate(found) if motion.velocity_corner_hz == HIGHPASS_HZ)
        long = [n for n in usual if corner_hz * shaking_s[n] >= _CORNER_TIMES_DURATION]
        filter_together([found[n] for n in long], [len(found[n].samples) for n in long], corner_hz)
        for n in long:
            broad = replace(found[n], velocity_corner_hz=corner_hz)
            found[n] = broad if _is_at_rest_outside(broad, noise_samples[n]) else found[n]
    return found


def _is_at_rest_outside(motion: Motion, noise_samples: int) -> bool:
    """Long-period noise, and a tilt of the sensor, leave a velocity before the shaking and after the record."""
    gal, _, pgv_cm_s = motion.filtered(motion.velocity_corner_hz)
    pad = (len(gal) - len(motion.samples)) // 2
    velocity = integrated(gal, motion.rate_hz)
    return pgv_cm_s >= _VELOCITY_OVER_NOISE * max(peak_of(velocity[: pad + noise_samples]), peak_of(velocity[-pad:]))


def _above_noise(motion: Motion, noise_samples: int) -> Motion:
    """At the lowest corner where the noise before the earthquake stays well under the peak velocity."""
    for corner_hz in CORNERS_HZ:
        whole, noise = motion.filtered(corner_hz), motion.filtered(corner_hz, noise_samples)
        if whole.peak_of_integral >= _VELOCITY_OVER_NOISE * noise.peak_of_integral:
            break
    return motion if corner_hz == HIGHPASS_HZ else replace(motion, corner_hz=corner_hz, velocity_corner_hz=corner_hz)


def channel_peaks(motion: Motion, vertical: bool, measures: Sequence[Measure], shaking_samples: int) -> ChannelPeaks:
    """Arias intensity and duration are of the first `shaking_samples`, so that an aftershock adds to neither."""
    values = motion.peaks
    for group, acceleration in motion.for_spectra(measures):
        values |= zip(group, pseudo_accelerations(acceleration, motion.rate_hz, _periods(group)).tolist(), strict=True)
    pad = (len(motion.acceleration) - len(motion.samples)) // 2
    energy, start, end = _energy_and_span(motion.acceleration[: pad + shaking_samples])
    arias_m_s = np.pi / (2 * GAL_PER_G) * energy / motion.rate_hz / 100
    return ChannelPeaks(motion.name, vertical, values, arias_m_s, (end - start) / motion.rate_hz)


def _periods(measures: Sequence[Measure]) -> Floats:
    return np.array([measure.period_s for measure in measures])


@brief_kernel
def _energy_and_span(acceleration: Floats) -> tuple[float, int, int]:
    """The sum of squares, and the samples by which 5 % and 95 % of it have come (Trifunac and Brady 1975)."""
    before = np.zeros(len(acceleration) // _BLOCK + 2)  # the sum before each block
    for block in range(len(before) - 1):
        own, squares = acceleration[block * _BLOCK : (block + 1) * _BLOCK], 0.0
        for n in range(len(own)):
            squares += own[n] * own[n]
        before[block + 1] = before[block] + squares
    start, end = _reaching(acceleration, before, 0.05 * before[-1]), _reaching(acceleration, before, 0.95 * before[-1])
    return before[-1], max(start - 1, 0), end


@brief_kernel
def _reaching(acceleration: Floats, before: Floats, energy: float) -> int:
    block = 0
    while before[block + 1] < energy:
        block += 1
    so_far, n = before[block], block * _BLOCK
    while n < len(acceleration) - 1 and so_far + acceleration[n] ** 2 < energy:
        so_far, n = so_far + acceleration[n] ** 2, n + 1
    return n


def combined(horizontals: Sequence[ChannelPeaks], geometric: bool) -> dict[Measure, float]:
    stacks = {measure: [channel.values[measure] for channel in horizontals] for measure in horizontals[0].values}
    return {
        measure: float(np.prod(values) ** (1 / len(values))) if geometric else max(values)
        for measure, values in stacks.items()
    }


def rotd50(first: Motion, second: Motion, measures: Sequence[Measure]) -> Mapping[Measure, float]:
    """The median, over every horizontal direction, of the peak (Boore 2010). Their samples must be aligned."""
    values = {
        PGA: _median_peak(first.acceleration, second.acceleration),
        PGV: _median_peak(first.velocity, second.velocity),
    }
    for (group, one), (_, other) in zip(first.for_spectra(measures), second.for_spectra(measures), strict=True):
        pair = (responses(acceleration, first.rate_hz, _periods(group)) for acceleration in (one, other))
        for (index, x), (_, y) in zip(*pair, strict=True):
            values[group[index]] = _median_peak(x, y)
    return values


def _median_peak(x: Floats, y: Floats) -> float:
    angles = np.radians(np.arange(180))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    radius = np.hypot(x, y)
    largest = np.argsort(radius)[-200:]
    peaks = np.abs(directions @ np.array([x[largest], y[largest]])).max(axis=1)
    # Only a sample farther out than the least of those peaks can raise one.
    rest = np.flatnonzero(radius > peaks.min())
    for part in np.array_split(rest, len(rest) // 4096 + 1):
        peaks = np.maximum(peaks, np.abs(directions @ np.array([x[part], y[part]])).max(axis=1, initial=0))
    return float(np.median(peaks))
