"""The numbers that describe one acceleration history, or a horizontal pair."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.measure import PGA, PGV, Measure
from remezon.domain.peaks import ChannelPeaks
from remezon.domain.units import GAL_PER_G
from remezon.motion.conditioning import (
    HIGHPASS_HZ,
    Filtered,
    highpassed_together,
    in_three,
    integrated,
    pad_and_tangent,
    peak_of,
)
from remezon.motion.oscillators import few_oscillators, pseudo_accelerations, responses

Horizontal = Literal["larger", "geometric-mean", "rotd50"]

CORNERS_HZ = (HIGHPASS_HZ, 0.15, 0.2, 0.3, 0.5)
USABLE_PERIOD_CYCLES = 0.7  # of the corner's period; the filter has taken 5 % from a wave this long
# A source's spectrum is flat down to about the inverse of its duration (Brune 1970), so the corner lies well below.
LOW_CORNERS_HZ, _CORNER_TIMES_DURATION = (0.025, 0.05), 0.5
_VELOCITY_OVER_NOISE = 3.0
_SHORTEST_NOISE_S = 8.0
_LONG_PERIOD_S = 0.5 / HIGHPASS_HZ
_NO_OSCILLATORS = np.zeros((5, 4))


class Motion(NamedTuple):
    """A channel's acceleration, before filtering."""

    name: str
    samples: Floats
    rate_hz: float
    corner_hz: float = HIGHPASS_HZ
    velocity_corner_hz: float = HIGHPASS_HZ  # lower for a long rupture, whose velocity lies at long periods
    gal_per_unit: float = 1.0

    def filtered(self, corner_hz: float) -> Filtered:
        """In gal."""
        return highpassed_together([self.samples], [self.gal_per_unit], self.rate_hz, corner_hz)[0]

    @property
    def raw_gal(self) -> Floats:
        return self.samples * self.gal_per_unit

    def acceleration(self) -> Floats:
        return self.filtered(self.corner_hz).samples

    def unpadded(self) -> Floats:
        """The filtered acceleration at the record's own samples."""
        gal = self.acceleration()
        pad = (len(gal) - len(self.samples)) // 2
        return gal[pad : pad + len(self.samples)]

    def spectrum_gal(self, periods_s: Floats) -> Floats:
        return pseudo_accelerations(self.acceleration(), self.rate_hz, periods_s)

    def velocity(self) -> Floats:
        return integrated(self.filtered(self.velocity_corner_hz).samples, self.rate_hz)

    def for_spectra(self, measures: Sequence[Measure]) -> Iterator[tuple[list[Measure], Floats]]:
        """Groups of PSA measures, each with its acceleration. Long periods get a corner low enough to pass them."""
        if usual := [each for each in measures if 0 < each.period_s <= _LONG_PERIOD_S]:
            yield usual, self.acceleration()
        if long := [each for each in measures if each.period_s > _LONG_PERIOD_S]:
            yield long, self.filtered(0.5 / max(each.period_s for each in long)).samples


class Wanted(NamedTuple):
    """A channel, and what to measure of it."""

    motion: Motion
    vertical: bool
    spectral: bool
    shaking_samples: int  # Arias intensity and duration are of these first ones, so that an aftershock adds to neither
    # These two choose its corners. With zeros, it keeps the usual one.
    noise_samples: int
    shaking_s: float


class _Figures(NamedTuple):
    """At one corner."""

    pga_gal: float
    pgv_cm_s: float
    noise_cm_s: float  # the peak velocity before the earthquake; 0 if too little of that was recorded
    arias_m_s: float
    duration_s: float
    psa_gal: list[float]


def measured_together(channels: Sequence[Wanted], measures: Sequence[Measure]) -> list[tuple[Motion, ChannelPeaks]]:
    """Of one sensor, and so of one rate. Each has the lowest corners that its signal asks for and its noise allows."""
    if not channels:
        return []
    spectral = [measure for measure in measures if measure.kind == "psa"]
    periods_s = tuple(measure.period_s for measure in spectral)
    are_usual = max(periods_s, default=0) <= _LONG_PERIOD_S
    oscillators = few_oscillators(channels[0].motion.rate_hz, periods_s) if are_usual else None
    results = []
    for first in range(0, len(channels), 3):
        three = channels[first : first + 3]
        for wanted, usual in zip(three, _figures(three, HIGHPASS_HZ, oscillators), strict=True):
            motion, own = _in_its_band(wanted, usual, oscillators)
            values = {PGA: own.pga_gal, PGV: own.pgv_cm_s}
            if wanted.spectral:
                values |= (
                    _spectrum(motion, spectral) if oscillators is None else zip(spectral, own.psa_gal, strict=False)
                )
            results.append((motion, ChannelPeaks(motion.name, wanted.vertical, values, own.arias_m_s, own.duration_s)))
    return results


def _figures(channels: Sequence[Wanted], corner_hz: float, oscillators: Floats | None) -> list[_Figures]:
    """Of up to three."""
    from remezon.motion.recursions import figures_of_three  # here, since it loads the compiler

    rate_hz, motions = channels[0].motion.rate_hz, [each.motion for each in channels]
    noise = [each.noise_samples * (each.noise_samples >= _SHORTEST_NOISE_S * rate_hz) for each in channels]
    rows = figures_of_three(
        *in_three([each.samples for each in motions], [each.gal_per_unit for each in motions]),
        *pad_and_tangent(rate_hz, corner_hz),
        (*noise, 0, 0)[:3],
        (*[each.shaking_samples for each in channels], 0, 0)[:3],
        (*[each.spectral and oscillators is not None for each in channels], False, False)[:3],
        _NO_OSCILLATORS if oscillators is None else oscillators,
    )
    to_cm_s, to_arias = 1 / (2 * rate_hz), np.pi / (2 * GAL_PER_G) / rate_hz / 100
    return [
        _Figures(peak, of_sum * to_cm_s, of_noise * to_cm_s, energy * to_arias, span / rate_hz, responses)
        for peak, of_sum, of_noise, energy, span, *responses in rows[: len(channels)].tolist()
    ]


def _in_its_band(wanted: Wanted, figures: _Figures, oscillators: Floats | None) -> tuple[Motion, _Figures]:
    """The corner rises until the noise stays well under the peak velocity. If it need not, the velocity's may fall."""
    motion = wanted.motion
    for corner_hz in CORNERS_HZ[1:]:
        if figures.pgv_cm_s >= _VELOCITY_OVER_NOISE * figures.noise_cm_s:
            break
        (figures,) = _figures([wanted], corner_hz, oscillators)
        motion = motion._replace(corner_hz=corner_hz, velocity_corner_hz=corner_hz)
    for corner_hz in LOW_CORNERS_HZ if motion.corner_hz == HIGHPASS_HZ else ():
        if corner_hz * wanted.shaking_s >= _CORNER_TIMES_DURATION:
            broad = motion.filtered(corner_hz)
            if _is_at_rest_outside(broad, motion, wanted.noise_samples):
                return motion._replace(velocity_corner_hz=corner_hz), figures._replace(pgv_cm_s=broad.peak_of_integral)
    return motion, figures


def _is_at_rest_outside(broad: Filtered, motion: Motion, noise_samples: int) -> bool:
    """Long-period noise, and a tilt of the sensor, leave a velocity before the shaking and after the record."""
    pad, velocity = (len(broad.samples) - len(motion.samples)) // 2, integrated(broad.samples, motion.rate_hz)
    outside_cm_s = max(peak_of(velocity[: pad + noise_samples]), peak_of(velocity[-pad:]))
    return broad.peak_of_integral >= _VELOCITY_OVER_NOISE * outside_cm_s


def _spectrum(motion: Motion, measures: Sequence[Measure]) -> Iterator[tuple[Measure, float]]:
    for group, gal in motion.for_spectra(measures):
        yield from zip(group, pseudo_accelerations(gal, motion.rate_hz, _periods(group)).tolist(), strict=True)


def _periods(measures: Sequence[Measure]) -> Floats:
    return np.array([measure.period_s for measure in measures])


def combined(horizontals: Sequence[ChannelPeaks], geometric: bool) -> dict[Measure, float]:
    stacks = {measure: [channel.values[measure] for channel in horizontals] for measure in horizontals[0].values}
    return {
        measure: float(np.prod(values) ** (1 / len(values))) if geometric else max(values)
        for measure, values in stacks.items()
    }


def rotd50(first: Motion, second: Motion, measures: Sequence[Measure]) -> Mapping[Measure, float]:
    """The median, over every horizontal direction, of the peak (Boore 2010). Their samples must be aligned."""
    values = {
        PGA: _median_peak(first.acceleration(), second.acceleration()),
        PGV: _median_peak(first.velocity(), second.velocity()),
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
