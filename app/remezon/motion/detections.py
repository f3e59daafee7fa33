"""Measures every burst of shaking in one station's records."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from remezon.domain.defects import Defect
from remezon.domain.errors import RemezonError
from remezon.domain.measure import PGA
from remezon.domain.peaks import Peaks
from remezon.domain.station import Station
from remezon.domain.units import Unit
from remezon.motion.bursts import P_LEAD_WIDTHS, Burst, bursts_in, onset_of, span_to_measure
from remezon.motion.channel import Channel
from remezon.motion.envelope import Envelope, envelope_of
from remezon.motion.indices import Motion
from remezon.motion.measuring import Measuring, Part
from remezon.motion.quality import LEAST_RATE_HZ, SHORTEST_S
from remezon.motion.records import Record, Span
from remezon.motion.stations import measure_station, sensor_preference
from remezon.motion.tone import tone_at

LONGEST_WAIT_S = 30.0  # for the S waves, in a record that is still arriving
FAINT_CODA_GAL = 1.0


class Timing(NamedTuple):
    start_s: float  # the lull before it
    end_s: float
    width_s: float  # of the strong part
    heard_s: Span  # the unbroken data around the peak
    measured_s: Span
    frequency_hz: float | None = None  # the tone around the peak
    purity: float | None = None


class Measurement(NamedTuple):
    peaks: Peaks
    timing: Timing | None = None  # None for a whole record: it has no clock, or shows no shaking


def measure_detections(station: Station, records: Sequence[Record], settings: Measuring) -> list[Measurement]:
    """In order of time. Records that show no shaking, or cannot be used, give one measurement that says why."""
    *earlier, last = _each_burst(station, records, settings)
    return [*earlier, _while_arriving(last) if settings.growing else last]


def _while_arriving(last: Measurement) -> Measurement:
    """The last burst so far may be what is left of an earlier earthquake, or only the P waves of this one."""
    peaks, timing = last
    if timing is None or peaks.peak_s is None or not peaks.shook:
        return last
    if peaks.values[PGA] < FAINT_CODA_GAL and peaks.has(Defect.STARTS_LATE):
        return Measurement(replace(peaks, findings=(Defect.NOT_REACHED.found(),)))
    wait_s = min(P_LEAD_WIDTHS * timing.width_s + 2, LONGEST_WAIT_S)
    if timing.heard_s[1] < peaks.peak_s + wait_s and not peaks.unfinished:
        return Measurement(peaks.with_findings(Defect.STILL_GROWING.found()), timing)
    return last


def _each_burst(station: Station, records: Sequence[Record], settings: Measuring) -> list[Measurement]:
    envelope, bursts = _clearest(records, settings)
    if envelope is None:
        whole = measure_station(station, records, settings)
        return [Measurement(whole, _timing_of_whole(whole, records))]
    strongest, found = max(bursts, key=lambda burst: burst.level), []
    for index, burst in enumerate(bursts):
        first, stop = span_to_measure(bursts, index)
        if settings.growing:  # or a burst that has just begun would be too short to measure
            first = max(min(first, stop - round(SHORTEST_S) - 2), 0)
        span = envelope.start_s + first, min(envelope.start_s + stop, envelope.end_s)
        opens, closes = first == 0, stop >= len(envelope.gal)
        part = Part() if opens and closes else Part(span, opens, closes)
        peaks = measure_station(station, [record for record in records if record.reaches(span)], settings, part)
        timing, onset = _timing(envelope, burst, span), onset_of(envelope.gal, burst)
        onset_s = None if onset is None else envelope.start_s + onset
        peaks = replace(peaks, onset_s=onset_s, width_s=burst.width, until_s=timing.heard_s[1])
        # A lesser burst that was only a spike has gone once its own part is cleaned.
        if burst is strongest or (peaks.peak_s is not None and timing.start_s <= peaks.peak_s <= timing.end_s):
            found.append(Measurement(peaks, timing))
    return found


def _clearest(records: Sequence[Record], settings: Measuring) -> tuple[Envelope | None, list[Burst]]:
    """Of the best sensor that shows any shaking."""
    for record in sorted(records, key=sensor_preference):
        envelope = envelope_of(list(_horizontals(record, settings))) if record.span_s else None
        if envelope and (bursts := bursts_in(envelope.gal, envelope.frequency_hz)):
            return envelope, bursts
    return None, []


def _horizontals(record: Record, settings: Measuring) -> Iterator[tuple[Channel, float]]:
    """Accelerations, each with the gal in its unit."""
    for component, vertical in zip(record.components, record.verticals, strict=True):
        if vertical or component.first.rate_hz < LEAST_RATE_HZ:
            continue
        try:
            calibration = component.calibration(settings.unit)
            channel = component.despiked
            if channel.end_s - channel.start_s >= SHORTEST_S:
                samples = calibration.acceleration(channel.samples, channel.rate_hz)
                yield channel if samples is channel.samples else replace(channel, samples=samples), calibration.scale
        except (RemezonError, ArithmeticError, ValueError):  # measuring the record gives the reason
            continue


def _timing(envelope: Envelope, burst: Burst, measured_s: Span) -> Timing:
    peak_s = envelope.start_s + burst.peak
    since_s = max((end for start, end in envelope.outages if end <= peak_s), default=envelope.start_s)
    until_s = min((start for start, end in envelope.outages if end > peak_s), default=envelope.end_s)
    start_s = max(envelope.start_s + burst.first, measured_s[0])
    end_s, tone = min(envelope.start_s + burst.stop, measured_s[1]), tone_at(envelope.scaled, peak_s + 0.5)
    return Timing(start_s, end_s, burst.width, (since_s, until_s), measured_s, *(tone or (None, None)))


def _timing_of_whole(peaks: Peaks, records: Sequence[Record]) -> Timing | None:
    spans = [record.span_s for record in records if record.span_s]
    if not (spans and peaks.shook and peaks.peak_s is not None):
        return None
    span = min(start for start, _ in spans), max(end for _, end in spans)
    return Timing(*span, peaks.duration_5_95_s or 1.0, span, span)


def motions_of(records: Sequence[Record], peaks: Peaks, unit: Unit | None) -> list[tuple[float | None, Motion]]:
    """The channels that the peaks came from, each with the time of its first sample."""
    names = {channel.channel for channel in peaks.channels}

    def preference(record: Record) -> tuple[bool, object]:
        return names.isdisjoint(each.first.id.channel for each in record.components), sensor_preference(record)

    motions = []
    for component in min(records, key=preference).components if records else ():
        with suppress(RemezonError):
            calibration = component.calibration(unit)
            channel = component.despiked
            motion = Motion(channel.name, calibration.to_gal(channel.samples, channel.rate_hz), channel.rate_hz)
            motions.append((None if component.first.start_s is None else channel.start_s, motion))
    return motions
