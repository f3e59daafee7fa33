"""Chooses the earthquake, among those that event files and records' headers name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from remezon.domain.event import Event, Rupture, iso_time
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Position
from remezon.domain.window import window_of
from remezon.motion.records import Record

_RUPTURE_KM = 400.0  # from the epicentre to the nearest corner
_SAME_TIME_S, _SAME_PLACE_KM = 90.0, 100.0

Placed = Sequence[tuple[Record, Position | None]]


def ranked_events(from_files: Sequence[Event], from_headers: Sequence[Event], records: Placed) -> list[Event]:
    """Distinct earthquakes, the likeliest first: the one that most records cover, then the largest."""
    by_votes = [event for event, _ in Counter(from_headers).most_common()]
    distinct = list(dict.fromkeys(from_files))
    for event in by_votes:
        twin = next((index for index, other in enumerate(distinct) if _same(event, other)), None)
        if twin is None and (not from_files or event.time_s is not None):
            distinct.append(event)
        elif twin is not None and event.simulated:
            distinct[twin] = replace(distinct[twin], simulated=True)
    if len(distinct) < 2:
        return distinct
    # The aftershocks in a catalogue are covered as fully as their main shock, so near ties go by magnitude.
    covered = [_records_covering(event, records) for event in distinct]
    rank = {
        event: (count >= 0.7 * max(covered), event in from_files, event.magnitude or 0)
        for event, count in zip(distinct, covered, strict=True)
    }
    return sorted(distinct, key=lambda event: rank[event], reverse=True)


def chosen_event(events: Sequence[Event], records: Placed) -> tuple[Event | None, list[Notice]]:
    """The first of `events`, unless no record is of it: a map must not carry another earthquake's name."""
    if not events:
        return None, []
    event, notices = events[0], []
    when = "?" if event.time_s is None else iso_time(event.time_s)
    timed = [(record, position) for record, position in records if record.span_s]
    if timed and event.time_s is not None and not _records_covering(event, timed, in_any_zone=True):
        return None, [notice("event_matches_no_record", time=when)]
    if any(not _same(event, other) for other in events[1:]):
        notices.append(notice("several_events", count=len(events), time=when))
    return event, notices


def with_rupture(event: Event | None, ruptures: Sequence[Rupture]) -> tuple[Event | None, list[Notice]]:
    """The last of the ruptures that lie by the epicentre."""
    near = [
        rupture
        for rupture in ruptures
        if event and min(event.epicentre.km_to(Position(*v[:2])) for part in rupture for v in part) < _RUPTURE_KM
    ]
    if event and near:
        return replace(event, rupture=near[-1]), []
    return event, [notice("rupture_unused")] if ruptures else []


def _same(one: Event, other: Event) -> bool:
    apart_s = 0.0 if one.time_s is None or other.time_s is None else abs(one.time_s - other.time_s)
    return apart_s < _SAME_TIME_S and one.epicentre.km_to(other.epicentre) < _SAME_PLACE_KM


def _records_covering(event: Event, records: Placed, in_any_zone: bool = False) -> int:
    count = 0
    for record, position in records:
        if (span := record.span_s) and (window := window_of(event, position)):
            count += window.overlaps(span) or (in_any_zone and window.zone_shift_s(span) is not None)
    return count
