"""How far an installation has been set up."""

from typing import NamedTuple

import sqlalchemy as sa

from remezon.store import tables
from remezon.store.database import Connection, mark
from remezon.store.evidence.intake import INVENTORY
from remezon.store.network.health import servers_of
from remezon.store.rows import FileState
from remezon.store.service import Service


class Steps(NamedTuple):
    token: bool
    region: bool
    source: bool
    subscriber: bool
    drill: bool


def steps_of(connection: Connection, service: Service) -> Steps:
    """A source counts when data has come from it, and a drill when it has a map."""
    sending = any(each["sending"] for each in servers_of(mark(connection, "links"), service.settings))
    file = tables.files.c
    return Steps(
        token=_any(connection, tables.tokens),
        region=bool(service.settings.regions),
        source=sending or _any(connection, tables.files, file.state == FileState.READ, file.source != INVENTORY),
        subscriber=_any(connection, tables.subscribers),
        drill=_any(connection, tables.events, tables.events.c.simulated, tables.events.c.map_version > 0),
    )


def is_first_run(connection: Connection, service: Service) -> bool:
    """A service that has mapped a real earthquake is in use, whichever steps its operator chose to leave out."""
    in_use = _any(connection, tables.events, ~tables.events.c.simulated, tables.events.c.map_version > 0)
    return not in_use and not all(steps_of(connection, service))


def _any(connection: Connection, table: sa.Table, *tests: sa.ColumnElement[bool]) -> bool:
    return connection.scalar(sa.select(1).select_from(table).where(*tests).limit(1)) is not None
