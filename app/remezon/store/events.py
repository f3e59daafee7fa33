"""Events and their origins, and what an operator can do to them."""

import secrets
import time
from collections import Counter
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from remezon.domain.event import Event, utc
from remezon.domain.places import Position
from remezon.domain.window import Window, explains, window_of
from remezon.store import codec, jobs, webhooks
from remezon.store.database import Connection, Row
from remezon.store.tables import changes, events, origins, peaks, records

MERGED_AWAY, HEADER, AGENCY, OPERATOR = -1, 0, 1, 2  # an origin's rank
SAME_ORIGIN_S, SAME_ORIGIN_KM = 12.0, 120.0
TOGETHER_S = 600.0  # files that arrive within this time may be of one earthquake, whatever their clocks say
LONGEST_WINDOW_S = 2400.0


def get(connection: Connection, event_id: str) -> Row:
    return connection.execute(events.select().where(events.c.id == event_id)).first()


def update(connection: Connection, event_id: str, **values: Any) -> None:
    connection.execute(events.update().where(events.c.id == event_id).values(values))


def create(connection: Connection, time_s: float | None, position: Position, simulated: bool, arrived_s: float) -> str:
    time_s = arrived_s if time_s is None else time_s
    event_id = f"{utc(time_s):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}"
    values = {"id": event_id, "time_s": time_s, "simulated": simulated, "arrived_s": arrived_s, "excluded": []}
    connection.execute(events.insert().values(values | position._asdict()))
    return event_id


def log_change(connection: Connection, event_id: str, kind: str, actor: str = "", /, **details: Any) -> None:
    connection.execute(
        changes.insert().values(event_id=event_id, kind=kind, actor=actor, time_s=time.time(), details=details)
    )


def remap(
    connection: Connection, event_ids: Iterable[str | None], arrived_s: float | None = None, delay_s: float = 0
) -> None:
    for row in connection.execute(events.select().where(events.c.id.in_(set(event_ids) - {None}))).all():
        jobs.request(connection, "map", [row.id], arrived_s, jobs.is_fresh(row.time_s), delay_s)


def add_origin(
    connection: Connection, origin: Event, rank: int, arrived_s: float, event_id: str | None = None, **source: Any
) -> str:
    """To the event that it is of, or to a new one. Returns the event's id."""
    data = codec.from_event(origin)
    event_id = (
        event_id or event_of(connection, origin) or _unlocated(connection, origin, arrived_s, source.get("folder", ""))
    )
    event_id = event_id or create(connection, origin.time_s, origin.epicentre, origin.simulated, arrived_s)
    known = connection.execute(
        origins.select().where(origins.c.event_id == event_id, origins.c.rank == rank).order_by(origins.c.id)
    ).all()
    if not any(row.data == data for row in (known if rank == HEADER or "file_id" in source else known[-1:])):
        values = {"event_id": event_id, "agency_id": origin.id, "rank": rank, "arrived_s": arrived_s, "data": data}
        connection.execute(origins.insert().values(values | source))
        choose_origin(connection, event_id, arrived_s)
    return event_id


def event_of(connection: Connection, origin: Event) -> str | None:
    """The event that already has this origin, or another agency's or an earlier estimate of it."""
    time_s = time.time() if origin.time_s is None else origin.time_s
    near = (
        events.c.time_s.between(time_s - LONGEST_WINDOW_S, time_s + LONGEST_WINDOW_S)
        if origin.time_s is not None
        else sa.true()
    )
    matches = []
    for row in connection.execute(sa.select(origins).join(events, events.c.id == origins.c.event_id).where(near)):
        other = codec.to_event(row.data)
        apart_s, km = abs((other.time_s or 0) - (origin.time_s or 0)), other.epicentre.km_to(origin.epicentre)
        named = bool(origin.id) and origin.id == other.id and apart_s < 120
        # One agency's two names, a few seconds apart, are two earthquakes.
        rivals = bool(origin.id and other.id) and not named and origin.id[:2] == other.id[:2] and apart_s > 2
        alike = apart_s < SAME_ORIGIN_S + max(origin.time_slack_s, other.time_slack_s) and km < SAME_ORIGIN_KM
        if other.simulated == origin.simulated and (named or (alike and not rivals)):
            matches.append((not named, apart_s, row.event_id))
    return min(matches)[2] if matches else None


def shaken_by(connection: Connection, origin: Event) -> str | None:
    """The event with no origin that has the most peaks where and when this one would put them."""
    if origin.time_s is None:
        return None
    during = peaks.c.peak_s.between(origin.time_s - 60, origin.time_s + LONGEST_WINDOW_S)
    unlocated = sa.select(peaks.c.event_id, peaks.c.latitude, peaks.c.longitude, peaks.c.peak_s, peaks.c.simulated)
    unlocated = unlocated.join(events, events.c.id == peaks.c.event_id).where(
        during, events.c.origin.is_(None), peaks.c.latitude.is_not(None)
    )
    votes = Counter(
        (row.event_id)
        for row in connection.execute(unlocated.order_by(peaks.c.peak_s))
        if explains(origin, Position(row.latitude, row.longitude), (row.peak_s, row.peak_s))
        and row.simulated >= origin.simulated
    )
    return votes.most_common(1)[0][0] if votes else None


def _unlocated(connection: Connection, origin: Event, arrived_s: float, folder: str) -> str | None:
    if found := shaken_by(connection, origin):
        return found
    together = (peaks.c.folder == folder) & (sa.literal(bool(folder)) | (peaks.c.arrived_s > arrived_s - TOGETHER_S))
    clockless = (
        sa.select(events)
        .join(peaks, events.c.id == peaks.c.event_id)
        .where(events.c.origin.is_(None), peaks.c.start_s.is_(None), together)
    )
    row = connection.execute(clockless.order_by(peaks.c.arrived_s.desc()).limit(1)).first()
    return (
        row.id
        if row and explains(origin, Position(row.latitude, row.longitude)) and row.simulated >= origin.simulated
        else None
    )


def choose_origin(connection: Connection, event_id: str, arrived_s: float) -> None:
    """The highest rank holds; within it the latest, or of headers the largest. Records are then timed by it."""
    rows, before = (
        connection.execute(origins.select().where(origins.c.event_id == event_id)).all(),
        get(connection, event_id),
    )
    best = max(
        rows,
        key=lambda row: (row.rank, (row.data["magnitude"] or 0) if row.rank == HEADER else 0, row.id),
        default=None,
    )
    if (data := best.data if best else None) == before.origin:
        return
    values: dict[str, Any] = {"origin": data, "magnitude": None, "depth_km": None, "arrived_s": arrived_s}
    if data:
        origin = codec.to_event(data)
        values |= {"magnitude": origin.magnitude, "depth_km": origin.depth_km, **origin.epicentre._asdict()}
        values["time_s"] = before.time_s if origin.time_s is None else origin.time_s
    update(connection, event_id, **values)
    affected = set(connection.scalars(sa.select(peaks.c.record_id).where(peaks.c.event_id == event_id))) - {None}
    if data and (window := window_of(origin, None)):
        affected |= set(connection.scalars(sa.select(records.c.id).where(overlapping(records, window))))
    fresh = jobs.is_fresh(values.get("time_s", before.time_s))
    jobs.request(connection, "measure", affected, arrived_s, fresh)
    jobs.request(connection, "associate", ["all"], arrived_s, fresh)
    remap(connection, [event_id], arrived_s)


def overlapping(table: sa.Table, window: Window) -> Any:
    return table.c.start_s.between(window.earliest_s - 2 * 86_400, window.latest_s) & (
        table.c.end_s >= window.earliest_s
    )


def drop_origins(connection: Connection, feed: str, agency_id: str) -> None:
    """The agency has deleted the earthquake. What stations recorded stays, and a mere prediction goes."""
    gone = (
        origins.delete().where(origins.c.feed == feed, origins.c.agency_id == agency_id).returning(origins.c.event_id)
    )
    for event_id in set(connection.scalars(gone)):
        log_change(connection, event_id, "origin_deleted", "feed", agency_id=agency_id)
        choose_origin(connection, event_id, time.time())
        if get(connection, event_id).origin is None and not _has_peaks(connection, event_id):
            set_withdrawn(connection, event_id, True, "feed")


def set_withdrawn(connection: Connection, event_id: str, withdrawn: bool, actor: str) -> None:
    update(connection, event_id, state="withdrawn" if withdrawn else "active")
    log_change(connection, event_id, kind := "withdrawn" if withdrawn else "reinstated", actor)
    webhooks.follow_up(connection, event_id, f"event.{kind}", {})
    remap(connection, [event_id])


def merge(connection: Connection, event_id: str, into: str, actor: str = "") -> None:
    connection.execute(
        peaks.update().where(peaks.c.event_id == event_id).values(event_id=into, held=bool(actor), settled=True)
    )
    connection.execute(origins.update().where(origins.c.event_id == event_id).values(event_id=into, rank=MERGED_AWAY))
    connection.execute(events.update().where(events.c.merged_into == event_id).values(merged_into=into))
    update(connection, into, excluded=sorted({*get(connection, into).excluded, *get(connection, event_id).excluded}))
    update(connection, event_id, state="merged", merged_into=into, origin=None)
    log_change(connection, event_id, "merged", actor, into=into)
    webhooks.follow_up(connection, event_id, "event.merged", {"merged_into": into})
    choose_origin(connection, into, time.time())
    remap(connection, [into])


def retire_if_empty(connection: Connection, event_id: str, successor: str | None) -> None:
    """An event with no origin, whose stations have all gone to another, was that other all along."""
    if successor and get(connection, event_id).origin is None and not _has_peaks(connection, event_id):
        merge(connection, event_id, successor)


def _has_peaks(connection: Connection, event_id: str) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(peaks.c.event_id == event_id))))


def set_excluded(connection: Connection, event_id: str, station_id: str, excluded: bool, actor: str) -> None:
    names = set(get(connection, event_id).excluded) - {station_id}
    update(connection, event_id, excluded=sorted(names | {station_id} if excluded else names))
    log_change(connection, event_id, "station_excluded" if excluded else "station_restored", actor, station=station_id)
    remap(connection, [event_id])
