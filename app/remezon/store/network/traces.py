"""Recent traces. The ingestor draws one only while someone asks for it, so that the other stations cost nothing."""

import time
from collections.abc import Mapping

from remezon.domain.documents import Json
from remezon.store.database import Connection, Database, mark, set_mark

_ASKED, _DRAWN = "traces asked", "traces"
_ASKED_FOR_S, _MOST_ASKED = 30.0, 20


def _asked_until(connection: Connection, after_s: float) -> dict[str, float]:
    return {name: until_s for name, until_s in (mark(connection, _ASKED) or {}).items() if until_s > after_s}


def asked(connection: Connection) -> list[str]:
    return list(_asked_until(connection, time.time()))


def ask_for(db: Database, station_id: str) -> Json | None:
    """None until the ingestor has drawn it."""
    now_s = time.time()
    with db.reading() as connection:
        trace = (mark(connection, _DRAWN) or {}).get(station_id)
        if station_id in _asked_until(connection, now_s + _ASKED_FOR_S / 2):
            return trace
    with db.writing() as connection:
        wanted = _asked_until(connection, now_s) | {station_id: now_s + _ASKED_FOR_S}
        set_mark(connection, _ASKED, dict(sorted(wanted.items(), key=lambda pair: pair[1])[-_MOST_ASKED:]))
    return trace


def keep(connection: Connection, traces: Mapping[str, Json]) -> None:
    if traces or mark(connection, _DRAWN):
        set_mark(connection, _DRAWN, traces)
