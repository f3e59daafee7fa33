"""A real earthquake's detections as its records grow, and the rule that sets its real aftershocks aside."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import occasions, records_by_station
from remezon.motion.roster import Directory, completed
from remezon.readers.contents import Contents
from remezon.sequence.explaining import explain
from remezon.sequence.values import Detection, Earthquake, Why
from remezon.source.model import MODEL, Model, rupture_s

STRONG_GAL = 2.0  # a station above this must keep its peak
CUTS_S = (*range(2, 32, 3), *range(32, 200, 6))  # after the first onset
_P_KM_S, _SLOW_S_KM_S = 7.0, 3.0
_FRESH_RISE, _BEFORE_S = 3.0, 5

Envelope = dict[int, float]  # the range of a station's samples in each second


def detections_in(contents: Contents, until_s: float | None = None) -> list[Detection]:
    """Of the whole records, or of those that have grown up to a time."""
    traces, found = contents.traces, list[Detection]()
    if until_s is not None:
        lengths = ((each, until_s - (each.start_s or 0)) for each in traces)
        traces = [replace(each, samples=each.samples[: int(s * each.rate_hz)]) for each, s in lengths if s > 3]
    directory, settings = Directory(contents.stations), Measuring(measures=(), growing=until_s is not None)
    for key, records in records_by_station(traces, contents.epochs).items():
        stated = Station(*key, next((r.position for r in records if r.position), None))
        station = completed(stated, directory, Directory(()))
        for span_s, own in occasions([record.for_one_use() for record in records]):
            for each in measure_detections(station, own, settings):
                found.append(Detection.of(len(found), each, span_s, source=station.id))
    return [each for each in found if each.heard_s]


def own(earthquake: Earthquake) -> list[Detection]:
    return [one.detection for one in earthquake.members if one.detection.usable and one.why is not Why.WAS_RECORDING]


def strongest(detections: Iterable[Detection]) -> dict[str, float]:
    timed = (each for each in detections if each.usable and each.peak_s and each.position)
    return {each.station: each.pga_gal or 0 for each in sorted(timed, key=lambda each: each.pga_gal or 0)}


def confirmed(detections: Sequence[Detection], model: Model = MODEL) -> list[Earthquake]:
    return [each for each in explain(detections, [], [], model) if each.confirmation.holds]


class Course(NamedTuple):
    true: Event
    whole: list[Detection]
    cuts: dict[int, list[Detection]]  # by the seconds since the first onset
    envelopes: dict[str, Envelope]

    @classmethod
    def of(cls, contents: Contents, true: Event, cuts_s: Iterable[int] = CUTS_S) -> "Course":
        whole = detections_in(contents)
        first_s, _ = shaking_span_s(whole, true)
        return cls(true, whole, {s: detections_in(contents, first_s + s) for s in cuts_s}, _envelopes(contents, whole))

    def at(self, stations: set[str]) -> "Course":
        cuts = {s: [each for each in cut if each.station in stations] for s, cut in self.cuts.items()}
        return self._replace(whole=[each for each in self.whole if each.station in stations], cuts=cuts)

    def is_aftershock(self, time_s: float, place: Position, stations: Iterable[str]) -> bool:
        """The rule reads the waveforms, and not the score. It begins after the rupture has ended; and at two of its
        stations, past their strongest shaking, its waves are three times the shaking of the 5 s before them.
        """
        positions, fresh = {each.station: each.position for each in self.whole}, 0
        for station in set(stations):
            if (envelope := self.envelopes.get(station)) and (position := positions.get(station)):
                km = position.km_to(place)
                first, last = math.floor(time_s + km / _P_KM_S) - 2, math.ceil(time_s + km / _SLOW_S_KM_S) + 10
                before = max(envelope.get(s, math.inf) for s in range(first - _BEFORE_S, first))
                rise = max(envelope.get(s, 0) for s in range(first, last)) > _FRESH_RISE * before
                fresh += rise and first > max(envelope, key=envelope.__getitem__)
        return fresh >= 2 and time_s > (self.true.time_s or 0) + rupture_s(self.true.magnitude or 0)

    def but_aftershocks(self, earthquakes: Iterable[Earthquake]) -> list[Earthquake]:
        return [e for e in earthquakes if not self.is_aftershock(e.time_s or 0, e.place, strongest(own(e)))]


def shaking_span_s(detections: Sequence[Detection], true: Event) -> tuple[float, float]:
    """From the first onset to the end of the last strong part, of what has a twentieth of the strongest peak."""
    origin_s = true.time_s or 0
    near = [each for each in detections if each.usable and each.peak_s and 0 < each.peak_s - origin_s < 240]
    least_gal = min(max(each.pga_gal or 0 for each in near) / 20, STRONG_GAL)
    near = [each for each in near if (each.pga_gal or 0) >= least_gal]
    first_s = min(each.onset_s or each.peak_s or 0 for each in near)
    return max(first_s, origin_s), max((each.peak_s or 0) + each.width_s for each in near)


def _envelopes(contents: Contents, detections: Sequence[Detection]) -> dict[str, Envelope]:
    names, found = (
        {each.station.rpartition(".")[2]: each.station for each in detections},
        defaultdict[str, Envelope](dict),
    )
    for trace in (each for each in contents.traces if each.id.station in names):
        seconds = ((trace.start_s or 0) + np.arange(len(trace.samples)) / trace.rate_hz).astype(int)
        seconds, firsts = np.unique(seconds, return_index=True)
        ranges = np.fmax.reduceat(trace.samples, firsts) - np.fmin.reduceat(trace.samples, firsts)
        envelope = found[names[trace.id.station]]
        envelope |= {s: max(envelope.get(s, 0), x) for s, x in zip(seconds.tolist(), ranges.tolist(), strict=True)}
    return dict(found)


class Outcome(NamedTuple):
    split_at: list[int | None]  # the cuts with more than one confirmed event; None is the whole records
    lost: dict[str, float]  # the stations whose strongest peak the earthquake lacks in the end
    set_aside: bool  # an aftershock was confirmed
    missed: bool  # in the end nothing is confirmed


def outcome_of(course: Course, model: Model = MODEL) -> Outcome:
    split_at, set_aside = list[int | None](), False
    for second, detections in [*course.cuts.items(), (None, course.whole)]:
        found = confirmed(detections, model)
        left = course.but_aftershocks(found) if len(found) > 1 else found
        split_at += [second] * (len(left) > 1)
        set_aside |= len(left) < len(found)
    kept = max((strongest(own(each)) for each in left), key=lambda peaks: sum(peaks.values()), default={})
    lost = {name: gal for name, gal in strongest(course.whole).items() if gal > STRONG_GAL and kept.get(name) != gal}
    return Outcome(split_at, lost if left else {}, set_aside, not left)
