"""What operators have written of a station."""

import time
from typing import NamedTuple

import sqlalchemy as sa

from remezon.domain.station import Station
from remezon.store.database import Connection, read
from remezon.store.tables import station_notes


class NoteRow(NamedTuple):
    id: int
    station_id: str
    actor: str
    text: str
    time_s: float


def _is_of(station: Station) -> sa.ColumnElement[bool]:
    """A region's list may name a station by its code alone, until a file gives its network."""
    return station_notes.c.station_id.in_({station.id, station.code})


def listed(connection: Connection, station: Station) -> list[NoteRow]:
    """The newest first."""
    return read(connection, NoteRow, station_notes.select().where(_is_of(station)).order_by(station_notes.c.id.desc()))


def add(connection: Connection, station: Station, actor: str, text: str) -> NoteRow:
    new = station_notes.insert().values(station_id=station.id, actor=actor, text=text, time_s=time.time())
    return read(connection, NoteRow, new.returning(station_notes))[0]


def remove(connection: Connection, station: Station, note_id: int) -> NoteRow | None:
    gone = station_notes.delete().where(_is_of(station), station_notes.c.id == note_id)
    return next(iter(read(connection, NoteRow, gone.returning(station_notes))), None)
