"""Finds subscribers and webhooks by words. Neither database folds accents by itself, so they are folded here."""

from collections.abc import Iterable
from functools import cache

import orjson
import sqlalchemy as sa

from remezon.readers.text import folded
from remezon.store.database import Connection
from remezon.store.tables import subscribers, webhooks


def subscribers_matching(connection: Connection, words: str, only_lost: bool) -> list[int]:
    """Their ids, the oldest first. An address is plain ASCII."""
    column, wanted, fold = subscribers.c, folded(words).split(), cache(folded)
    places = sa.cast(column.places, sa.Text)
    query = sa.select(column.id).where(places.contains('"lost":true') if only_lost else sa.true()).order_by(column.id)
    if not wanted:
        return list(connection.scalars(query).all())
    names_in = cache(lambda stored: " ".join(fold(place["name"]) for place in orjson.loads(stored)))
    rows = connection.execute(query.add_columns(column.address + " " + column.channel, places)).all()
    return _holding(wanted, ((number, f"{own.lower()} {names_in(stored)}") for number, own, stored in rows))


def webhooks_matching(connection: Connection, words: str, only_lost: bool) -> list[int]:
    rows = connection.execute(webhooks.select().order_by(webhooks.c.id)).all()
    kept = (row for row in rows if not only_lost or any(place["lost"] for place in row.places or ()))
    return _holding(
        folded(words).split(), ((row.id, folded(" ".join([row.url, *row.filters["regions"]]))) for row in kept)
    )


def _holding(words: list[str], texts: Iterable[tuple[int, str]]) -> list[int]:
    for word in words:
        texts = [each for each in texts if word in each[1]]
    return [number for number, _ in texts]
