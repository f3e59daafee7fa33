"""What an operator does to events. Each act is logged with the token's name."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Body, HTTPException, Path

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.events import item_of
from remezon.api.problems import found
from remezon.domain.event import Event, checked_event
from remezon.store import events, webhooks
from remezon.store.database import Connection, Row
from remezon.store.service import Service
from remezon.store.tables import peaks, versions

router = APIRouter(tags=["operator"])
Operator = Annotated[str, allowed_to("events")]


def _origin(given: models.Origin, time_s: float, simulated: bool) -> Event:
    time_s = given.time.timestamp() if given.time else time_s
    values = given.model_dump(include={"depth_km", "magnitude", "description"})
    return replace(
        checked_event(given.latitude, given.longitude, time_s=time_s, simulated=simulated, **values), kind=given.kind
    )


@contextmanager
def _changing(service: Service, event_id: str) -> Iterator[tuple[Connection, Row]]:
    with service.writing() as connection:
        event = found(events.get(connection, event_id), "event")
        if event.state == "merged":
            raise HTTPException(409, f"The event was merged into {event.merged_into}.")
        yield connection, event


@router.post("/events", status_code=201, response_model=models.Event)
def create_event(service: Shared, actor: Operator, given: models.NewEvent) -> Any:
    """An origin. It joins the event that stations have already made of it, or gives a predicted map."""
    with service.writing() as connection:
        event_id = events.add_origin(
            connection, _origin(given, time.time(), given.simulated), events.OPERATOR, time.time()
        )
        events.log_change(connection, event_id, "origin_set", actor, **given.model_dump(mode="json"))
        return item_of(events.get(connection, event_id))


@router.put("/events/{event_id}/origin", status_code=204)
def correct_origin(service: Shared, actor: Operator, event_id: str, given: models.Origin) -> None:
    """It wins over any agency's."""
    with _changing(service, event_id) as (connection, event):
        origin = _origin(
            given, event.time_s if event.origin else event.time_s - 15, bool(event.origin and event.origin["simulated"])
        )
        events.add_origin(connection, origin, events.OPERATOR, time.time(), event_id)
        events.log_change(connection, event_id, "origin_set", actor, **given.model_dump(mode="json"))


def _station_in(connection: Connection, event: Row, name: str) -> str:
    known = {*connection.scalars(sa.select(peaks.c.station_id).where(peaks.c.event_id == event.id)), *event.excluded}
    matches = [each for each in known if each == name] or [each for each in known if each.partition(".")[2] == name]
    return found(matches[0] if len(matches) == 1 else None, "station in this event")


@router.put("/events/{event_id}/exclusions/{station:path}", status_code=204)
def exclude_station(service: Shared, actor: Operator, event_id: str, station: str) -> None:
    with _changing(service, event_id) as (connection, event):
        events.set_excluded(connection, event_id, _station_in(connection, event, station), True, actor)


@router.delete("/events/{event_id}/exclusions/{station:path}", status_code=204)
def restore_station(service: Shared, actor: Operator, event_id: str, station: str) -> None:
    with _changing(service, event_id) as (connection, event):
        events.set_excluded(connection, event_id, _station_in(connection, event, station), False, actor)


@router.post("/events/{event_id}/merge", status_code=204)
def merge_event(
    service: Shared, actor: Operator, event_id: str, into: Annotated[models.Text, Body(embed=True)]
) -> None:
    """Its stations go to the other event, which keeps its own origin."""
    with _changing(service, event_id) as (connection, event):
        other = found(events.get(connection, into), "event to merge into")
        if other.id == event.id or other.state != "active" or other.simulated != event.simulated:
            raise HTTPException(409, "An event merges only into another active one, and a drill only into a drill.")
        events.merge(connection, event_id, into, actor)


@router.put("/events/{event_id}/withdrawn", status_code=204)
def withdraw_event(service: Shared, actor: Operator, event_id: str) -> None:
    """It leaves the list, and its subscribers are told. Nothing is deleted."""
    with _changing(service, event_id) as (connection, event):
        if event.state == "active":
            events.set_withdrawn(connection, event_id, True, actor)


@router.delete("/events/{event_id}/withdrawn", status_code=204)
def reinstate_event(service: Shared, actor: Operator, event_id: str) -> None:
    with _changing(service, event_id) as (connection, event):
        if event.state == "withdrawn":
            events.set_withdrawn(connection, event_id, False, actor)


@router.put("/events/{event_id}/waves", status_code=204)
def set_waves(
    service: Shared,
    actor: Operator,
    event_id: str,
    waves: Annotated[Literal["auto", "surface", "body"], Body(embed=True)],
) -> None:
    """For a region that has a site law for each wave type."""
    with _changing(service, event_id) as (connection, _):
        events.update(connection, event_id, waves=waves)
        events.log_change(connection, event_id, "waves_set", actor, waves=waves)
        events.remap(connection, [event_id])


@router.put("/events/{event_id}/versions/{version}/reviewed", status_code=204)
def mark_reviewed(
    service: Shared, actor: Operator, event_id: str, version: Annotated[int, Path(ge=1, le=models.MOST)]
) -> None:
    with _changing(service, event_id) as (connection, _):
        marked = versions.update().where(
            versions.c.event_id == event_id, versions.c.version == version, ~versions.c.pruned
        )
        found(connection.execute(marked.values(reviewed_by=actor)).rowcount or None, "version")
        events.log_change(connection, event_id, "reviewed", actor, version=version)
        webhooks.follow_up(connection, event_id, "map.reviewed", {"version": version})
