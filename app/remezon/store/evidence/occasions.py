"""When each of a station's records and tabled peaks was made, and which maps hold it."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import sqlalchemy as sa

from remezon.domain.peaks import Peaks
from remezon.domain.places import known_position
from remezon.domain.station import Station
from remezon.motion.epochs import History, Known, Occasion
from remezon.motion.records import RECORDS_APART_S
from remezon.store import codec
from remezon.store.database import Connection, read
from remezon.store.earthquakes import sequence
from remezon.store.evidence import intake, records
from remezon.store.evidence.detections import Detail
from remezon.store.network import epochs
from remezon.store.rows import EventRow, EventState, FileRow, RecordRow, Stage
from remezon.store.service import Service
from remezon.store.tables import events, peaks, versions


class Observation(NamedTuple):
    """A record, or a row of a table of peaks."""

    station: Station  # a record's is where it was last measured, and a row's is as its table gives it
    occasion: Occasion
    record: RecordRow | None
    peak_ids: frozenset[int]
    event_ids: frozenset[str]
    unmeasured: bool = False  # it has no values yet


def _occasion_of(record: RecordRow, files: Sequence[FileRow]) -> Occasion:
    time_s = min(file.arrived_s for file in files) if record.start_s is None else record.start_s
    arrivals = tuple({epochs.arrival_of(file) for file in files})
    return Occasion(time_s, record.drill, arrivals, inf, record.start_s is None, files[-1].clock_shift_s)


def of_record(connection: Connection, record: RecordRow, files: Sequence[FileRow]) -> Observation:
    columns = peaks.c.id, peaks.c.event_id, peaks.c.latitude, peaks.c.longitude, peaks.c.pga_gal
    rows = connection.execute(sa.select(*columns).where(peaks.c.record_id == record.id)).all()
    return Observation(
        Station(record.network, record.code, known_position(rows[0].latitude, rows[0].longitude) if rows else None),
        _occasion_of(record, files),
        record,
        frozenset(row.id for row in rows),
        frozenset(row.event_id for row in rows if row.event_id),
        all(row.pga_gal is None for row in rows),
    )


def _of_row(station: Station, event: EventRow, file: FileRow) -> Observation:
    occasion = Occasion(event.time_s, event.simulated, (epochs.arrival_of(file),))
    return Observation(station, occasion, None, frozenset(), frozenset({event.earthquake_id}))


def of_code(connection: Connection, code: str) -> list[Observation]:
    """`code` is in upper case."""
    own, name = records.of_stations(connection, [code]), sa.func.upper(peaks.c.station_id)
    named = (name == code) | name.endswith(f".{code}", autoescape=True)
    query = sa.select(peaks.c.data, peaks.c.file_id, peaks.c.event_id)
    tabled = connection.execute(query.where(peaks.c.record_id.is_(None), peaks.c.event_id.is_not(None), named)).all()
    file_ids = [*(row.file_id for row in tabled), *(number for record in own for number in record.file_ids)]
    files = {file.id: file for file in intake.named(connection, file_ids)}
    homes = {each.id: each for each in _events(connection, events.c.id.in_({row.event_id for row in tabled}))}
    return [
        *(of_record(connection, record, [files[number] for number in record.file_ids]) for record in own),
        *(_of_row(codec.to_station(row.data["station"]), homes[row.event_id], files[row.file_id]) for row in tabled),
    ]


def _events(connection: Connection, *tests: sa.ColumnElement[bool]) -> list[EventRow]:
    return read(connection, EventRow, events.select().where(*tests).order_by(events.c.time_s, events.c.id))


def _of_its_time(observation: Observation) -> sa.ColumnElement[bool]:
    own = events.c.id.in_(observation.event_ids)
    if not (observation.record and (span_s := observation.record.span_s)):
        return own
    during = events.c.time_s.between(span_s[0] - RECORDS_APART_S, span_s[1])
    return own | (during & (events.c.simulated == observation.record.drill))


def known_for(connection: Connection, history: History, observation: Observation) -> Known:
    occasion = observation.occasion
    if history.came_near(occasion.arrivals):
        theirs = versions.c.event_id.in_(sa.select(events.c.id).where(_of_its_time(observation)))
        first = sa.select(sa.func.min(versions.c.made_s)).where(theirs, versions.c.status == Stage.FINAL)
        occasion = occasion._replace(final_s=connection.scalar(first) or inf)
    return history.at(observation.station.network, occasion)


def known_for_record(connection: Connection, history: History, record: RecordRow, files: Sequence[FileRow]) -> Known:
    """Most stations have one epoch, and then nothing more is asked of the database."""
    if history.changes:
        return known_for(connection, history, of_record(connection, record, files))
    return history.at(record.network, _occasion_of(record, files))


def maps_with(connection: Connection, observations: Iterable[Observation]) -> list[EventRow]:
    """The events, on every region, whose maps hold any of them. The oldest first."""
    ids = set[str]()
    for each in observations:
        rolls = sequence.rolls_of(connection, connection.scalars(sa.select(events.c.id).where(_of_its_time(each))))
        ids |= each.event_ids
        ids |= {event_id for event_id, roll in rolls.items() if any(one.detection_id in each.peak_ids for one in roll)}
    family = events.c.id.in_(ids) | events.c.parent_id.in_(ids)
    return _events(connection, family, events.c.state != EventState.MERGED, events.c.map_version > 0)


def any_final_map(connection: Connection) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(events.c.status == Stage.FINAL))))


def tabled_peaks(connection: Connection, service: Service, event: EventRow, details: Iterable[Detail]) -> list[Peaks]:
    """The rows of an event's tables, each with its station as it stood at the time."""
    rows = [(each.peaks, each.file_id) for each in details if each.file_id and not each.record_id]
    histories = epochs.histories(connection, service, (row.station.code for row, _ in rows))
    files = {file.id: file for file in intake.named(connection, (file_id for _, file_id in rows))}
    placed = []
    for row, file_id in rows:
        history, observation = histories[row.station.code.upper()], _of_row(row.station, event, files[file_id])
        placed.append(row.at(known_for(connection, history, observation).station(row.station)))
    return placed
