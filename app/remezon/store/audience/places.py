"""Keeps subscriptions pointing at the same places when a region's file changes."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache

import sqlalchemy as sa

from remezon.domain.references import PlaceKind, Reference, Register
from remezon.store import codec
from remezon.store.audience.subscribers import everyone
from remezon.store.database import Connection, mark, read, set_mark
from remezon.store.earthquakes import events
from remezon.store.rows import WebhookRow
from remezon.store.service import Service, log
from remezon.store.tables import subscribers, webhooks


def _digest_of(register: Register) -> str:
    return hashlib.sha256(repr(register.places).encode()).hexdigest()


def catch_up(service: Service) -> None:
    """`follow_renames` for a reader, which waits for no writer unless the regions have changed."""
    with service.db.reading() as connection:
        if mark(connection, "places") == _digest_of(service.register):
            return
    with service.writing() as connection:
        follow_renames(connection, service.register)


def follow_renames(connection: Connection, register: Register) -> None:
    """Call it before subscriptions are read. It does nothing unless the regions have changed since the last time."""
    if mark(connection, "places") == (digest := _digest_of(register)):
        return
    set_mark(connection, "places", digest)
    found_again = cache(register.found_again)
    for person in everyone(connection):
        if (places := _followed(connection, person.places, found_again, subscriber=person.id)) != person.places:
            values = {"places": list(map(codec.from_reference, places))}
            connection.execute(subscribers.update().where(subscribers.c.id == person.id), values)
    for row in read(connection, WebhookRow, webhooks.select()):
        known = list(map(codec.to_reference, row.places or ()))
        others = [name for name in row.filters["regions"] if name not in {place.name for place in known}]
        places = _followed(connection, known, found_again, webhook=row.id)
        filters = row.filters | {"regions": [*(place.name for place in places), *others]}
        values = {"filters": filters, "places": regions_named(register, others, places)}  # type: ignore[dict-item]
        connection.execute(webhooks.update().where(webhooks.c.id == row.id), values)


def count_widened(connection: Connection) -> int:
    """The subscriptions, of people and webhooks, that name a place which is gone."""
    counts = (
        sa.select(sa.func.count()).where(sa.cast(table.c.places, sa.Text).contains('"lost":true'))
        for table in (subscribers, webhooks)
    )
    return sum(connection.execute(count).scalar_one() for count in counts)


def regions_named(register: Register, names: Iterable[str], more: Iterable[Reference] = ()) -> list[object]:
    """As a webhook stores them. It may name a region that the service does not have yet, and that is no loss."""
    named = (place for name in names for place in register.named(PlaceKind.REGION, name) if place.name == name)
    return [codec.from_reference(place) for place in (*more, *named)]


def _followed(
    connection: Connection, places: list[Reference], found_again: Callable[[Reference], list[Reference]], **whose: int
) -> list[Reference]:
    found = list(dict.fromkeys(each for place in places for each in found_again(place)))
    if lost := [place.name for place in found if place.lost and place not in places]:
        events.log_change(connection, "", "place_lost", places=lost, **whose)
        log.warning("a subscription names a place that is gone, and was widened", extra={"fields": whose})
    return found
