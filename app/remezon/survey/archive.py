"""Many earthquakes' records, whose samples wait on disk so that memory does not grow with their number."""

import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.domain.notices import notice
from remezon.domain.record import Trace
from remezon.domain.region import Region
from remezon.domain.station import SYNTHETIC_NETWORK, Station
from remezon.motion.records import Record, records_by_station
from remezon.motion.roster import Directory, completed
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_inputs
from remezon.runtime.cores import Progress, on_all_cores
from remezon.source.window import window_of

R = TypeVar("R")


@dataclass(frozen=True)
class Take:
    """One station's records of one earthquake, a sensor each, the most promising first."""

    station: Station
    records: list[Record]
    event: Event | None


class Archive:
    def __init__(
        self, inputs: Iterable[object], hints: Hints, listed: Contents, region: Region | None, progress: Progress
    ) -> None:
        self._shelf, self._offsets = tempfile.TemporaryFile(), dict[Trace, int]()  # noqa: SIM115
        contents = read_inputs(inputs, hints, progress, self._shelve)
        self._shelf.flush()
        contents.add(listed)
        self.unit, self.notices, self.region = hints.unit, contents.notices, region
        self.simulated = any(trace.simulated or trace.id.network == SYNTHETIC_NETWORK for trace in contents.traces)
        events = list(dict.fromkeys([*contents.events, *contents.header_events]))
        users, regions = Directory(contents.stations), Directory(region.stations if region else ())
        self.takes: list[Take] = []
        for key, records in records_by_station(contents.traces, contents.epochs).items():
            station = completed(Station(*key, next((r.position for r in records if r.position), None)), users, regions)
            self.takes += [
                Take(station, group, _event_of(group[0], station, events)) for group in _by_earthquake(records)
            ]
        if not self.takes:
            self._shelf.close()
            raise RemezonError(notice("no_records"), self.notices)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._shelf.close()

    def _shelve(self, trace: Trace) -> Trace:
        hollow = replace(trace, samples=np.broadcast_to(np.zeros(1, trace.samples.dtype), len(trace.samples)))
        self._offsets[hollow] = self._shelf.tell()
        self._shelf.write(np.ascontiguousarray(trace.samples).data)
        return hollow

    def _fetched(self, trace: Trace) -> Trace:
        if trace not in self._offsets:
            return trace
        content = os.pread(self._shelf.fileno(), trace.samples.nbytes, self._offsets[trace])
        return replace(trace, samples=np.frombuffer(content, trace.samples.dtype))

    def each(self, work: Callable[[Take, Record], R], stage: str, progress: Progress) -> list[tuple[Take, R]]:
        """The result for each take's first sound record. Where it has none, a notice says why."""

        def attempt(take: Take) -> R | RemezonError:
            problems = []
            for record in take.records:
                whole = [replace(each, traces=list(map(self._fetched, each.traces))) for each in record.components]
                try:
                    return work(take, replace(record, components=whole))
                except RemezonError as error:
                    problems.append(RemezonError(error.notice.in_file(record.first.file)))
            return problems[0]

        results = []
        for take, result in zip(self.takes, on_all_cores(attempt, self.takes, stage, progress), strict=True):
            if isinstance(result, RemezonError):
                self.notices.append(notice("station_reason", station=take.station.id, reason=result.notice))
            else:
                results.append((take, result))
        return results


def _by_earthquake(records: list[Record]) -> list[list[Record]]:
    groups: list[list[Record]] = []
    for record in sorted(records, key=lambda record: (record.span_s or (0, 0), record.first.take)):
        span, before = record.span_s, groups[-1][0].span_s if groups else None
        if groups and (
            span[0] < before[1] if span and before else span == before and record.first.take == groups[-1][0].first.take
        ):
            groups[-1].append(record)
        else:
            groups.append([record])
    return [
        sorted(group, key=lambda r: (not r.at_surface, not r.is_accelerometer, -r.first.rate_hz)) for group in groups
    ]


def _event_of(record: Record, station: Station, events: list[Event]) -> Event | None:
    if not (span := record.span_s):
        return None
    near = [event for event in events if event.time_s and span[0] - 2000 < event.time_s < span[1]]
    covered = [event for event in near if (window := window_of(event, station.position)) and window.overlaps(span)]
    return max(covered, key=lambda event: round(event.magnitude or 0, 1), default=None)
