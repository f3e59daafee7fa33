"""Which earthquake a request means: `latest` in a read, and in an act the version that the operator saw."""

from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Query, Request
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import Shared
from remezon.api.problems import RefusalError, found
from remezon.domain.notices import notice
from remezon.domain.standing import LATEST_NEWS_S
from remezon.store import tables
from remezon.store.database import Connection
from remezon.store.earthquakes import events
from remezon.store.rows import EventRow, EventState

_column = tables.events.c
LISTED = tables.events.select().where(_column.map_version > 0).order_by(_column.time_s.desc(), _column.id)
DATED_AHEAD = _column.time_s > _column.known_s + LATEST_NEWS_S
Seen = Annotated[
    int | None,
    Query(alias="version", ge=0, le=models.MOST, description="The map version that you saw. If it has changed: 409"),
]


def newest_of(query: sa.Select[Any], any_confirmation: bool = False, any_kind: bool = False) -> sa.Select[Any]:
    usual = [_column.confirmed] * (not any_confirmation) + [~_column.simulated] * (not any_kind)
    return query.where(*usual, _column.simulated | ~DATED_AHEAD)


async def resolve_latest(request: Request, service: Shared) -> None:
    """Puts the event's own id in the place of `latest`, before a route reads its path."""
    if request.path_params.get("event_id") != "latest":
        return
    if request.method != "GET":
        raise RefusalError(404, notice("latest_is_for_reading"))
    newest = newest_of(LISTED.where(_column.state == EventState.ACTIVE))
    event = found(await run_in_threadpool(service.db.first, EventRow, newest), notice("absent_earthquake"))
    request.path_params["event_id"], request.state.by_latest = event.id, True


def came_by_latest(request: Request) -> bool:
    """Then the same address will give another earthquake, and nothing at it may be cached for ever."""
    return getattr(request.state, "by_latest", False)


def as_seen(connection: Connection, event_id: str, seen: int | None, even_withdrawn: bool = False) -> EventRow:
    """The event, unless it has changed since version `seen`. Call it in the act's own transaction."""
    event = found(events.find(connection, event_id), notice("absent_event"))
    if seen is None:
        return event
    if event.state == EventState.MERGED:
        how = notice("event_was_merged", into=event.merged_into)
    elif event.state == EventState.WITHDRAWN and not even_withdrawn:
        how = notice("event_was_withdrawn")
    elif event.map_version != seen:
        how = notice("event_has_other_version", seen=seen, latest=event.map_version)
    else:
        return event
    raise RefusalError(409, notice("event_changed", how=how))
