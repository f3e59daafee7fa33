"""Events' rows, and the log of what changed them."""

import secrets
import time
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from remezon.domain.caution import in_force
from remezon.domain.event import utc
from remezon.domain.places import Position
from remezon.store import jobs
from remezon.store.audience import subscribers, webhooks
from remezon.store.database import Connection, read, read_one
from remezon.store.rows import EventRow, EventState
from remezon.store.tables import changes, events, versions

# What an earthquake's events on its other regions take from the chief one.
_SHARED = "state time_s latitude longitude depth_km magnitude simulated confirmed confirmation origin excluded"
_SHARED += " known_s undated"
# In place of a version's fingerprint: its messages were cancelled; or an operator has asked for another.
CANCELLED, OUTDATED = "", "outdated"


def find(connection: Connection, event_id: str) -> EventRow | None:
    return read_one(connection, EventRow, events.select().where(events.c.id == event_id))


def get(connection: Connection, event_id: str) -> EventRow:
    """One that is known to be there. No event is ever deleted."""
    (event,) = named(connection, [event_id]).values()
    return event


def named(connection: Connection, event_ids: Iterable[str]) -> dict[str, EventRow]:
    return {row.id: row for row in read(connection, EventRow, events.select().where(events.c.id.in_(set(event_ids))))}


def family(connection: Connection, earthquake_id: str) -> list[EventRow]:
    """An earthquake's event on each region, the chief one first."""
    query = events.select().where(_of_earthquake(earthquake_id)).order_by(events.c.parent_id.is_not(None), events.c.id)
    return read(connection, EventRow, query)


def _of_earthquake(earthquake_id: str) -> sa.ColumnElement[bool]:
    return (events.c.id == earthquake_id) | (events.c.parent_id == earthquake_id)


def update(connection: Connection, event_id: str, **values: object) -> None:
    connection.execute(events.update().where(events.c.id == event_id).values(values))


def update_family(connection: Connection, earthquake_id: str, **values: object) -> None:
    connection.execute(events.update().where(_of_earthquake(earthquake_id)).values(values))


def _new_id(time_s: float) -> str:
    return f"{utc(time_s):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}"


def create(connection: Connection, time_s: float, position: Position, simulated: bool, arrived_s: float) -> str:
    values = {"id": (event_id := _new_id(time_s)), "time_s": time_s, "simulated": simulated, "arrived_s": arrived_s}
    connection.execute(events.insert().values(values | position._asdict() | {"excluded": [], "known_s": arrived_s}))
    return event_id


def add_region(connection: Connection, chief: EventRow, region: str) -> str:
    shared = {name: getattr(chief, name) for name in _SHARED.split()}
    own = {"id": (event_id := _new_id(chief.time_s)), "parent_id": chief.id, "region": region}
    connection.execute(events.insert().values(shared | own | {"arrived_s": chief.arrived_s}))
    return event_id


def log_change(connection: Connection, event_id: str, kind: str, actor: str = "", /, **details: object) -> None:
    connection.execute(
        changes.insert().values(event_id=event_id, kind=kind, actor=actor, time_s=time.time(), details=details)
    )


def remap(connection: Connection, event_ids: Iterable[str], arrived_s: float | None = None, delay_s: float = 0) -> None:
    for row in named(connection, event_ids).values():
        jobs.request(connection, "map", [row.id], arrived_s, jobs.is_fresh(row.time_s), delay_s)


def outdate(connection: Connection, event: EventRow, why: str = OUTDATED) -> None:
    """It gets a new version, though its inputs may not have changed."""
    last = (versions.c.event_id == event.id) & (versions.c.version == event.map_version)
    connection.execute(versions.update().where(last, versions.c.fingerprint != CANCELLED).values(fingerprint=why))
    remap(connection, [event.id])


def log_of(event: EventRow) -> sa.Select[Any]:
    """The newest first. With those of the events that were merged into it, and the acts on its whole earthquake."""
    absorbed = sa.select(events.c.id).where(events.c.merged_into == event.earthquake_id)
    of_the_earthquake = (changes.c.event_id == event.earthquake_id) & (changes.c.actor != "")
    own = (changes.c.event_id == event.id) | changes.c.event_id.in_(absorbed) | of_the_earthquake
    return changes.select().where(own).order_by(changes.c.id.desc())


def set_withdrawn(connection: Connection, earthquake_id: str, withdrawn: bool, actor: str) -> None:
    kind = "withdrawn" if withdrawn else "reinstated"
    update_family(connection, earthquake_id, state=EventState.WITHDRAWN if withdrawn else EventState.ACTIVE)
    for event in family(connection, earthquake_id):
        log_change(connection, event.id, kind, actor)
        webhooks.follow_up(connection, event.id, f"event.{kind}", {})
        subscribers.follow_up(connection, event, f"event.{kind}")
        if not withdrawn:
            outdate(connection, event, CANCELLED)
    remap(connection, [earthquake_id])


def set_merged(connection: Connection, earthquake_id: str, into: str, actor: str) -> None:
    """Its exclusions go with its stations, and so does a tsunami caution that stands."""
    merged, now_s = family(connection, earthquake_id), time.time()
    standing = [each for each in merged if in_force(each.tsunami_caution, now_s)]
    for heir in family(connection, into):
        own = next((each for each in standing if each.region == heir.region or not heir.parent_id), None)
        if own and (caution := own.tsunami_caution) and not in_force(heir.tsunami_caution, now_s):
            update(connection, heir.id, caution=own.caution)
            jobs.request(connection, "expiry", [heir.id], delay_s=caution.expires_s - now_s + 1)
            log_change(connection, heir.id, "tsunami_raised", actor, reason=str(caution.reason))
            outdate(connection, heir)
            if heir.caution:  # the last that people heard of this earthquake is that its caution was over
                subscribers.forget_caution(connection, own.id)
    connection.execute(events.update().where(events.c.merged_into == earthquake_id).values(merged_into=into))
    update_family(connection, into, excluded=sorted({*get(connection, into).excluded, *merged[0].excluded}))
    update_family(connection, earthquake_id, state=EventState.MERGED, merged_into=into, origin=None)
    for event in merged:
        log_change(connection, event.id, "merged", actor, into=into)
        webhooks.follow_up(connection, event.id, "event.merged", {"merged_into": into})
        subscribers.follow_up(connection, event, "event.merged", into)
    log_change(connection, into, "absorbed", actor, event=earthquake_id)
    remap(connection, [into])


def set_unmerged(connection: Connection, earthquake_id: str, actor: str) -> None:
    """It proves to be an earthquake of its own after all."""
    update_family(connection, earthquake_id, state=EventState.ACTIVE, merged_into=None)
    for event in family(connection, earthquake_id):
        log_change(connection, event.id, "reinstated", actor)
        webhooks.follow_up(connection, event.id, "event.reinstated", {})
        subscribers.give_history_back(connection, event.id)
        outdate(connection, event, CANCELLED)


def set_excluded(connection: Connection, earthquake_id: str, station_id: str, excluded: bool, actor: str) -> None:
    names = set(get(connection, earthquake_id).excluded) - {station_id}
    update_family(connection, earthquake_id, excluded=sorted(names | {station_id} if excluded else names))
    kind = "station_excluded" if excluded else "station_restored"
    log_change(connection, earthquake_id, kind, actor, station=station_id)
    remap(connection, [earthquake_id])
