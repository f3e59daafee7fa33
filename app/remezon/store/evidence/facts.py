"""What files have said of stations' sensors and ground, and of ruptures."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from remezon.domain.event import Rupture
from remezon.domain.record import ChannelEpoch
from remezon.domain.station import Station
from remezon.store import codec
from remezon.store.database import Connection, read
from remezon.store.rows import FactRow, FileRow
from remezon.store.tables import facts, files

EPOCHS, STATION, RUPTURE = "epochs", "station", "rupture"
WITH_FILE = (
    sa.select(facts, files.c.name, files.c.folder, files.c.arrived_s, files.c.drill)
    .join(files, files.c.id == facts.c.file_id)
    .order_by(facts.c.id)
)


def about(connection: Connection, codes: Iterable[str]) -> list[FactRow]:
    """The oldest first."""
    return read(connection, FactRow, WITH_FILE.where(facts.c.code.in_({code.upper() for code in codes})))


def add_metadata(
    connection: Connection, file: FileRow, epochs: Sequence[ChannelEpoch], stations: Sequence[Station]
) -> tuple[list[FactRow], list[FactRow]]:
    """Returns all that was known, and all that is now known, of the stations of which the file says something new."""
    said: dict[tuple[str, str], Any] = defaultdict(list)
    for epoch in epochs:
        said[EPOCHS, epoch.id.station.upper()].append(codec.from_epoch(epoch))
    for station in stations:
        said |= {(STATION, name.upper()): codec.from_station(station) for name in (station.code, station.alias) if name}
    before = about(connection, (code for _, code in said))
    latest = {(row.kind, row.code): row.data for row in before if row.drill <= file.drill}
    changed = {key: data for key, data in said.items() if latest.get(key) != data}
    if not changed:
        return [], []
    rows = [{"file_id": file.id, "kind": kind, "code": code, "data": data} for (kind, code), data in changed.items()]
    connection.execute(facts.insert(), rows)
    codes = {code for _, code in changed}
    return [row for row in before if row.code in codes], about(connection, codes)


def add_ruptures(connection: Connection, file: FileRow, ruptures_: Sequence[Rupture]) -> None:
    connection.execute(facts.insert().values(file_id=file.id, kind=RUPTURE, data=list(ruptures_)))


def ruptures(connection: Connection, *event_ids: str) -> list[FactRow]:
    """An empty id gives those that are of no event yet."""
    query = WITH_FILE.where(facts.c.code == "", facts.c.kind == RUPTURE, facts.c.event_id.in_(event_ids))
    return read(connection, FactRow, query)


def place(connection: Connection, homes: Mapping[int, str]) -> None:
    for fact_id, event_id in homes.items():
        connection.execute(facts.update().where(facts.c.id == fact_id).values(event_id=event_id))
