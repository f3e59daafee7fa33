"""What an operator does to events. Each act is logged with the token's name."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Body
from pydantic import Field

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.events import item_of
from remezon.api.problems import RefusalError, found
from remezon.api.targeting import Seen, as_seen
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event, checked_event
from remezon.domain.felt import Waiting
from remezon.domain.notices import notice
from remezon.domain.standing import Standing
from remezon.service.acts import Operator
from remezon.store.audience import webhooks
from remezon.store.database import Connection, read_one
from remezon.store.earthquakes import events, sequence
from remezon.store.evidence import detections, felt
from remezon.store.rows import EventRow, EventState, VersionRow
from remezon.store.service import Service
from remezon.store.tables import changes, versions

router = APIRouter(tags=["operator"])
Actor = Annotated[str, allowed_to("events")]
Grounds = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*\w[^\x00-\x1f]*$", examples=["DHN, boletín 3"])]
_USUAL_TRAVEL_S = 15.0  # from the origin to the first peak, where the operator gives no time


def _origin(given: models.Origin, time_s: float, simulated: bool) -> Event:
    time_s = given.time.timestamp() if given.time else time_s
    values = given.model_dump(include={"depth_km", "magnitude", "description"})
    return replace(
        checked_event(given.latitude, given.longitude, time_s=time_s, simulated=simulated, **values), kind=given.kind
    )


@contextmanager
def _changing(
    service: Service, event_id: str, seen: int | None, even_withdrawn: bool = False
) -> Iterator[tuple[Connection, EventRow]]:
    """An act on any of an earthquake's events is an act on the earthquake."""
    with service.writing() as connection:
        event = events.get(connection, as_seen(connection, event_id, seen, even_withdrawn).earthquake_id)
        if event.state == EventState.MERGED:
            raise RefusalError(409, notice("event_was_merged", into=event.merged_into))
        yield connection, event


def _require_active(event: EventRow) -> None:
    if event.state != EventState.ACTIVE:
        raise RefusalError(409, notice("reinstate_first"))


def _log_origin(connection: Connection, event_id: str, actor: str, given: models.Origin) -> None:
    events.log_change(connection, event_id, "origin_set", actor, **given.model_dump(mode="json"))


@router.post("/events", status_code=201, response_model=models.Event)
def create_event(service: Shared, actor: Actor, given: models.NewEvent) -> Json:
    """An origin. It joins the event that stations have already made of it, or gives a predicted map."""
    with service.writing() as connection:
        event_id = Operator(connection, service, actor).add_origin(_origin(given, time.time(), given.simulated))
        _log_origin(connection, event_id, actor, given)
        return item_of(service, events.get(connection, event_id))


@router.put("/events/{event_id}/origin", status_code=204)
def correct_origin(service: Shared, actor: Actor, event_id: str, given: models.Origin, seen: Seen = None) -> None:
    """It wins over any agency's."""
    with _changing(service, event_id, seen) as (connection, event):
        origin = _origin(given, event.time_s if event.origin else event.time_s - _USUAL_TRAVEL_S, event.simulated)
        Operator(connection, service, actor).correct_origin(event.id, origin)
        _log_origin(connection, event.id, actor, given)


@router.delete("/events/{event_id}/origin", status_code=204)
def take_back_origin(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """Drops the operators' origin. The agency's holds again, or else the network's own estimate."""
    with _changing(service, event_id, seen) as (connection, event):
        if not Operator(connection, service, actor).take_back_origin(event.id):
            raise RefusalError(409, notice("origin_is_all"))


def _station_in(connection: Connection, event: EventRow, name: str) -> str:
    listed = detections.details(connection, (entry.detection_id for entry in sequence.roll_of(connection, event.id)))
    known = {*(detail.peaks.station.id for detail in listed.values()), *event.excluded}
    matches = [each for each in known if each == name] or [each for each in known if each.partition(".")[2] == name]
    return found(matches[0] if len(matches) == 1 else None, notice("absent_station_in_this_event"))


@router.put("/events/{event_id}/exclusions/{station:path}", status_code=204)
def exclude_station(service: Shared, actor: Actor, event_id: str, station: str, seen: Seen = None) -> None:
    with _changing(service, event_id, seen) as (connection, event):
        events.set_excluded(connection, event.id, _station_in(connection, event, station), True, actor)


@router.delete("/events/{event_id}/exclusions/{station:path}", status_code=204)
def restore_station(service: Shared, actor: Actor, event_id: str, station: str, seen: Seen = None) -> None:
    with _changing(service, event_id, seen) as (connection, event):
        events.set_excluded(connection, event.id, _station_in(connection, event, station), False, actor)


@router.post("/events/{event_id}/merge", status_code=204)
def merge_event(
    service: Shared, actor: Actor, event_id: str, into: Annotated[models.Text, Body(embed=True)], seen: Seen = None
) -> None:
    """Its stations go to the other event, which keeps its own origin."""
    with _changing(service, event_id, seen) as (connection, event):
        other = events.get(
            connection, found(events.find(connection, into), notice("absent_merge_target")).earthquake_id
        )
        if other.id == event.id or other.state != EventState.ACTIVE or other.simulated != event.simulated:
            raise RefusalError(409, notice("merge_refused"))
        if (event.standing_at(time.time()), other.standing_at(time.time())) == (Standing.CURRENT, Standing.HISTORICAL):
            raise RemezonError(notice("merge_into_history"))
        Operator(connection, service, actor).merge(event.id, other.id)


@router.post("/events/{event_id}/split", status_code=201, response_model=models.Event)
def split_event(service: Shared, actor: Actor, event_id: str, given: models.Split, seen: Seen = None) -> Json:
    """The shakings from a time on, or those of some stations, become an event of their own. `merge` undoes it."""
    with _changing(service, event_id, seen) as (connection, event):
        stations = {_station_in(connection, event, name) for name in given.stations}
        after_s = given.after.timestamp() if given.after else None
        new = Operator(connection, service, actor).split(event, after_s, stations)
        return item_of(service, events.get(connection, new))


@router.put("/events/{event_id}/confirmed", status_code=204)
def confirm_event(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """It was an earthquake, though the stations did not confirm it. Its subscribers are then told."""
    with _changing(service, event_id, seen) as (connection, event):
        _require_active(event)
        if not event.confirmed:
            Operator(connection, service, actor).confirm(event.id)


@router.delete("/events/{event_id}/confirmed", status_code=204)
def take_back_confirmation(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """No one else is alerted. Those who were are told nothing: to tell them, withdraw the event."""
    with _changing(service, event_id, seen) as (connection, event):
        _require_active(event)
        if any(each.is_cautioned(time.time()) for each in events.family(connection, event.id)):
            raise RefusalError(409, notice("confirmed_by_caution"))
        if event.confirmed and not Operator(connection, service, actor).take_back_confirmation(event):
            raise RefusalError(409, notice("confirmed_otherwise"))


@router.put("/events/{event_id}/withdrawn", status_code=204)
def withdraw_event(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """It leaves the list, and its subscribers are told. Nothing is deleted."""
    with _changing(service, event_id, seen) as (connection, event):
        if event.state == EventState.ACTIVE:
            Operator(connection, service, actor).withdraw(event.id)


@router.delete("/events/{event_id}/withdrawn", status_code=204)
def reinstate_event(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    with _changing(service, event_id, seen, even_withdrawn=True) as (connection, event):
        if event.state == EventState.WITHDRAWN:
            Operator(connection, service, actor).reinstate(event.id)
            if events.get(connection, event.id).state == EventState.WITHDRAWN:
                raise RefusalError(409, notice("nothing_to_reinstate"))


@router.put("/events/{event_id}/tsunami", status_code=204)
def raise_caution(
    service: Shared, actor: Actor, event_id: str, reason: Annotated[Grounds, Body(embed=True)], seen: Seen = None
) -> None:
    """Raises the tsunami caution, and so confirms the earthquake. Everyone subscribed on its coast is told."""
    with _changing(service, event_id, seen) as (connection, event):
        (operator := Operator(connection, service, actor)).raise_caution(event.id, reason)
        if not event.confirmed:
            operator.confirm(event.id)


@router.put("/events/{event_id}/tsunami/ended", status_code=204)
def end_caution(
    service: Shared, actor: Actor, event_id: str, authority: Annotated[Grounds, Body(embed=True)], seen: Seen = None
) -> None:
    """Ends the tsunami caution. `authority` cites who has called it off, and is quoted to everyone who was told."""
    with _changing(service, event_id, seen, even_withdrawn=True) as (connection, event):  # a caution outlives that
        Operator(connection, service, actor).end_caution(event.id, authority)


@router.post("/events/{event_id}/remake", status_code=202)
def remake_map(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """Asks for a new version, on the region as its file is now."""
    with _changing(service, event_id, seen) as (connection, event):
        _require_active(event)
        for each in events.family(connection, event.id):
            events.outdate(connection, each)
        events.log_change(connection, event.id, "remake_asked", actor)


@router.put("/events/{event_id}/waves", status_code=204)
def set_waves(
    service: Shared,
    actor: Actor,
    event_id: str,
    waves: Annotated[Literal["auto", "surface", "body"], Body(embed=True)],
    seen: Seen = None,
) -> None:
    """For a region that has a site law for each wave type."""
    with _changing(service, event_id, seen) as (connection, _):
        events.update(connection, event_id, waves=waves)
        events.log_change(connection, event_id, "waves_set", actor, waves=waves)
        events.remap(connection, [event_id])


def _set_reviewed(service: Service, actor: str, event_id: str, seen: int | None, number: int, reviewed: bool) -> None:
    with _changing(service, event_id, seen) as (connection, _):
        own = versions.c.event_id == event_id, versions.c.version == number, ~versions.c.pruned
        if (
            bool(
                found(
                    read_one(connection, VersionRow, versions.select().where(*own)), notice("absent_version")
                ).reviewed_by
            )
            == reviewed
        ):
            return
        connection.execute(versions.update().where(*own).values(reviewed_by=actor if reviewed else None))
        kind = "reviewed" if reviewed else "review_taken_back"
        events.log_change(connection, event_id, kind, actor, version=number)
        webhooks.follow_up(connection, event_id, f"map.{kind}", {"version": number})


@router.put("/events/{event_id}/versions/{version}/reviewed", status_code=204)
def mark_reviewed(service: Shared, actor: Actor, event_id: str, version: models.Serial, seen: Seen = None) -> None:
    _set_reviewed(service, actor, event_id, seen, version, True)


@router.delete("/events/{event_id}/versions/{version}/reviewed", status_code=204)
def take_back_review(service: Shared, actor: Actor, event_id: str, version: models.Serial, seen: Seen = None) -> None:
    _set_reviewed(service, actor, event_id, seen, version, False)


def _waiting_in(connection: Connection, event: EventRow) -> dict[str, Waiting]:
    """By the event of each region."""
    family = events.family(connection, event.id)
    return {each.id: waiting for each in family if (waiting := felt.waiting(connection, each.id))}


@router.put("/events/{event_id}/felt/accepted", status_code=204)
def accept_felt(service: Shared, actor: Actor, event_id: str, seen: Seen = None) -> None:
    """The felt reports that wait go on the map, and subscribers may be alerted. Later ones are judged anew."""
    with _changing(service, event_id, seen) as (connection, event):
        _require_active(event)
        held = _waiting_in(connection, event)
        if not held and not connection.execute(events.log_of(event).where(changes.c.kind == "felt_accepted")).first():
            raise RefusalError(409, notice("no_felt_waiting"))
        for own_id, waiting in held.items():
            felt.set_vouched(connection, own_id, waiting.judged)
        if held:
            count = len({each for waiting in held.values() for each in waiting.new})
            events.log_change(connection, event.id, "felt_accepted", actor, count=count)
            events.remap(connection, held)


def _set_felt(service: Service, actor: str, event_id: str, seen: int | None, cell: str, excluded: bool) -> None:
    with _changing(service, event_id, seen) as (connection, event):
        cells = {felt.EVERY_CELL, *(each.id for each in felt.reports_of(connection, event.id))} & {cell}
        if cell == felt.WAITING_CELLS:
            cells = {each.id for waiting in _waiting_in(connection, event).values() for each in waiting.new}
        felt.set_excluded(connection, event.id, found(cells or None, notice("absent_cell")), excluded)
        events.log_change(
            connection, event.id, f"station_{'excluded' if excluded else 'restored'}", actor, station=f"felt {cell}"
        )
        events.remap(connection, [event.id])


@router.put("/events/{event_id}/felt/{cell}/excluded", status_code=204)
def exclude_felt(service: Shared, actor: Actor, event_id: str, cell: str, seen: Seen = None) -> None:
    """One cell's felt reports, by its id in view.json; or those `waiting`; or `all`, with any that come later."""
    _set_felt(service, actor, event_id, seen, cell, True)


@router.delete("/events/{event_id}/felt/{cell}/excluded", status_code=204)
def restore_felt(service: Shared, actor: Actor, event_id: str, cell: str, seen: Seen = None) -> None:
    _set_felt(service, actor, event_id, seen, cell, False)
