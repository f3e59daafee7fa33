"""One sensor's record to its peaks, with everything found wrong on the way."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from remezon.domain.defects import Defect, Finding, Status
from remezon.domain.errors import RemezonError
from remezon.domain.measure import PGA, PGV, Measure, measures_with
from remezon.domain.notices import notice
from remezon.domain.peaks import ChannelPeaks, Peaks
from remezon.domain.station import SYNTHETIC_NETWORK, Station
from remezon.domain.units import Unit
from remezon.motion import quality
from remezon.motion.calibration import Calibration
from remezon.motion.channel import Channel
from remezon.motion.conditioning import HIGHPASS_HZ, integrated, peak_of
from remezon.motion.indices import (
    USABLE_PERIOD_CYCLES,
    Horizontal,
    Motion,
    Wanted,
    combined,
    measured_together,
    rotd50,
)
from remezon.motion.plausibility import impossible
from remezon.motion.records import WHOLE, Component, Record, Span

HORIZONTALS_APART, VERTICAL_OVER_HORIZONTALS = 8.0, 15.0  # ratios of PGA that real ground does not produce
# A greater change of PGA, or a mean velocity of more than this share of PGV, shows a baseline that was not corrected.
_REFILTERING_SHIFT, _DRIFT_SHARE = 0.03, 0.15
Values = dict[Measure, float]


@dataclass(frozen=True)
class Measuring:
    measures: Sequence[Measure] = field(default_factory=measures_with)
    horizontal: Horizontal = "larger"
    unit: Unit | None = None
    vertical_spectra: bool = False
    growing: bool = False  # the record is still arriving


class Part(NamedTuple):
    """Of a record. An edge where one burst was cut from a longer record is no sign of lost data."""

    span_s: Span = WHOLE
    opens: bool = True  # at the record's own start
    closes: bool = True


class _Calibrated(NamedTuple):
    component: Component
    calibration: Calibration
    vertical: bool


class _Measured(NamedTuple):
    channel: Channel
    motion: Motion
    peaks: ChannelPeaks
    findings: tuple[Finding, ...]
    clipped: bool

    @property
    def sound(self) -> bool:
        return all(finding.status < Status.REJECTED for finding in self.findings)

    @property
    def pga_gal(self) -> float:
        return self.peaks.values[PGA]


def measure_record(station: Station, record: Record, settings: Measuring, part: Part = Part()) -> Peaks:
    span, placement = record.span_s, _placement(record)
    start_s, until_s = span or (None, None)
    simulated = record.first.simulated or station.network == SYNTHETIC_NETWORK
    calibrated, uncalibrated = [], []
    for component, vertical in zip(record.components, record.verticals, strict=True):
        try:
            calibrated.append(_Calibrated(component, component.calibration(settings.unit), bool(vertical)))
        except RemezonError as error:
            uncalibrated += [] if vertical else [error.notice]
    measured = _measure_channels(calibrated, settings, part)
    channels = tuple(one.peaks for one in measured)
    if all(one.vertical for one in calibrated):
        why = Finding(Defect.UNUSABLE, uncalibrated[0]) if uncalibrated else Defect.NO_HORIZONTAL.found()
        return Peaks(station, {}, (*placement, why), channels, start_s=start_s, simulated=simulated)

    kept, findings = _horizontals_to_keep(measured)
    if any(each.defect is Defect.NO_SIGNAL for each in findings) and not any(one.sound for one in kept):
        findings = _when_quiet(findings, record, settings)
    findings += [Finding(Defect.DOUBTED, each) for each in uncalibrated]
    strongest = max(kept, key=lambda one: one.peaks.arias_m_s)
    corner_hz = max(one.motion.corner_hz for one in kept)
    if corner_hz > HIGHPASS_HZ:
        findings.append(Defect.NOISY.found(corner_hz=corner_hz, period_s=USABLE_PERIOD_CYCLES / corner_hz))
    return Peaks(
        station,
        {measure: value for measure, value in _horizontal_values(kept, settings).items() if math.isfinite(value)},
        (*placement, *findings),
        channels,
        arias_m_s=strongest.peaks.arias_m_s,
        duration_5_95_s=strongest.peaks.duration_5_95_s,
        input_unit=calibrated[0].calibration.label,
        start_s=start_s,
        peak_s=strongest.channel.peak_s if span else None,
        until_s=until_s,
        highpass_hz=max(one.motion.velocity_corner_hz for one in kept),
        simulated=simulated,
    )


def _when_quiet(findings: list[Finding], record: Record, settings: Measuring) -> list[Finding]:
    """Why a record shows nothing. An accelerometer of reference quality should, and a low-cost one often cannot."""
    if settings.growing:
        return [Defect.NOT_REACHED.found()]
    if record.first.low_cost:
        return [Defect.FELT_NOTHING.found(), *(each for each in findings if each.defect is not Defect.NO_SIGNAL)]
    return findings


def _placement(record: Record) -> list[Finding]:
    findings = []
    if record.first.borehole:
        findings.append(Finding(Defect.NOT_AT_SURFACE, notice("borehole")))
    elif record.first.elevated:
        findings.append(Finding(Defect.NOT_AT_SURFACE, notice("on_structure")))
    elif not record.at_surface:
        depth_m = record.depth_m
        findings.append(
            Finding(
                Defect.NOT_AT_SURFACE,
                notice("buried", depth_m=depth_m) if depth_m > 0 else notice("in_building", height_m=-depth_m),
            )
        )
    if record.first.low_cost:
        findings.append(Defect.LOW_COST.found())
    if None in record.verticals:
        findings.append(Defect.ORIENTATION_UNKNOWN.found())
    return findings


def _measure_channels(calibrated: Sequence[_Calibrated], settings: Measuring, part: Part) -> list[_Measured]:
    cleaned, wanted = [], []
    for component, calibration, vertical in calibrated:
        channel = component.cleaned(part.span_s)
        lifeless = quality.signal(channel, whole=part.opens and part.closes)
        samples = calibration.acceleration(channel.samples, channel.rate_hz)
        motion = Motion(channel.name, samples, channel.rate_hz, gal_per_unit=calibration.scale)
        band = (0, 0.0) if vertical or lifeless else (channel.samples_before_onset, channel.shaking_s)
        spectral = settings.vertical_spectra or not vertical
        cleaned.append((channel, lifeless))
        wanted.append(Wanted(motion, vertical, spectral, channel.samples_before_aftershock, *band))
    results = measured_together(wanted, settings.measures)
    return [
        _judged(one, *own, *result, settings, part)
        for one, own, result in zip(calibrated, cleaned, results, strict=True)
    ]


def _judged(
    calibrated: _Calibrated,
    channel: Channel,
    lifeless: Finding | None,
    motion: Motion,
    peaks: ChannelPeaks,
    settings: Measuring,
    part: Part,
) -> _Measured:
    component, calibration, _ = calibrated
    found = [*channel.findings, *calibration.findings, quality.sample_rate(channel)]
    if not lifeless:
        if part.closes:
            found.append(quality.growth(channel) if settings.growing else quality.ending(channel))
        found += [quality.beginning(channel) if part.opens else None, quality.gaps(channel)]
    if channel.corrected and calibration.is_accelerometer:
        published = _as_published(component.despiked, channel, calibration, peaks.values)
        peaks = replace(peaks, values={**peaks.values, **published})
    found.append(lifeless or impossible(peaks.values, calibration.origin))
    seismometer_counts = calibration.response is not None and not calibration.is_accelerometer
    # Clipping flattens the envelope, so it can pass for an absence of signal.
    clipped = quality.is_clipped(channel, seismometer_counts) and channel.rate_hz >= quality.LEAST_RATE_HZ
    if clipped and calibration.is_accelerometer:
        found.append(Defect.CLIPPED_LOWER_BOUND.found(channel=channel.name))
    elif clipped:
        found.insert(0, Defect.CLIPPED.found(channel=channel.name))
    return _Measured(channel, motion, peaks, tuple(filter(None, found)), clipped)


def _as_published(whole: Channel, part: Channel, calibration: Calibration, own: Mapping[Measure, float]) -> Values:
    """The PGA and PGV of a corrected record's own samples, since filtering again would move the agency's figures."""
    gal = calibration.to_gal(whole.samples + whole.offset, whole.rate_hz)
    first = round((part.start_s - whole.start_s) * whole.rate_hz)
    own_samples, velocity = slice(first, first + len(part.samples)), integrated(gal, whole.rate_hz)
    pga_gal, pgv_cm_s = peak_of(gal[own_samples]), peak_of(velocity[own_samples])
    if abs(velocity.mean()) < _DRIFT_SHARE * peak_of(velocity):
        return {PGA: pga_gal, PGV: pgv_cm_s}
    return {PGA: pga_gal} if abs(pga_gal - own[PGA]) < _REFILTERING_SHIFT * pga_gal else {}


def _horizontals_to_keep(measured: list[_Measured]) -> tuple[list[_Measured], list[Finding]]:
    """One bad horizontal leaves the other, unless it is clipped: then it was the larger, and the other under-reads."""
    horizontals = [one for one in measured if not one.peaks.vertical]
    vertical = next((one for one in measured if one.peaks.vertical), None)
    kept = sorted((one for one in horizontals if one.sound), key=lambda one: one.pga_gal)
    if not kept or any(one.clipped and not one.sound for one in horizontals):
        return horizontals, [finding for one in horizontals for finding in one.findings]

    findings = [
        Finding(Defect.DOUBTED, finding.notice) for one in horizontals if not one.sound for finding in one.findings
    ]
    vertical_gal = vertical.pga_gal if vertical and vertical.sound else None
    if (ratio := kept[-1].pga_gal / kept[0].pga_gal) > HORIZONTALS_APART and len(kept) == 2:
        # The vertical says which of the two has the wrong gain.
        wrong = kept.pop(-1 if vertical_gal and kept[0].pga_gal > 0.7 * vertical_gal else 0)
        findings.append(Defect.HORIZONTALS_DIFFER.found(ratio=ratio, channel=wrong.channel.name))
    findings += [finding for one in kept for finding in one.findings]
    if len(kept) == 1:
        findings.append(Defect.ONE_HORIZONTAL.found(channel=kept[0].channel.name))
    if vertical_gal and vertical_gal > VERTICAL_OVER_HORIZONTALS * kept[-1].pga_gal:
        findings.append(Defect.HORIZONTALS_WEAK.found(ratio=vertical_gal / kept[-1].pga_gal))
    if vertical and vertical.clipped:
        findings.append(Finding(Defect.DOUBTED, notice("clipped", channel=vertical.channel.name)))
    elif vertical and not vertical.sound:
        findings += [
            Finding(Defect.REMARKED, finding.notice)
            for finding in vertical.findings
            if finding.status == Status.REJECTED
        ]
    return kept, findings


def _horizontal_values(kept: list[_Measured], settings: Measuring) -> dict[Measure, float]:
    start_s, end_s = max(one.channel.start_s for one in kept), min(one.channel.end_s for one in kept)
    rate_hz = kept[0].motion.rate_hz
    if settings.horizontal != "rotd50" or len(kept) != 2 or (count := int((end_s - start_s) * rate_hz) - 1) < 2:
        return combined([one.peaks for one in kept], geometric=settings.horizontal != "larger")
    corners_hz = max(one.motion.corner_hz for one in kept), max(one.motion.velocity_corner_hz for one in kept)
    first, second = (
        Motion("", one.motion.raw_gal[round((start_s - one.channel.start_s) * rate_hz) :][:count], rate_hz, *corners_hz)
        for one in kept
    )
    return dict(rotd50(first, second, settings.measures))
