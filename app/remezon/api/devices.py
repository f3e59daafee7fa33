"""Low-cost sensors: enrolling them, and their packets."""

import secrets
import time
from collections import Counter
from typing import Annotated, Literal

import orjson
import redis
from fastapi import APIRouter, Body, Path, Request
from pydantic import BaseModel, Field

from remezon.api import models
from remezon.api.access import Bearer, Shared, allowed_to
from remezon.api.problems import RefusalError, found
from remezon.domain.documents import Json
from remezon.domain.notices import notice
from remezon.domain.places import Position
from remezon.motion.epochs import Mounting, cell_of
from remezon.readers.records.openeew import DEVICE_ID, packet_of
from remezon.service import epochs, metadata
from remezon.store import tables
from remezon.store.audience.tokens import digest
from remezon.store.earthquakes import events
from remezon.store.network import devices, stations
from remezon.store.network.health import HealthState, health_of
from remezon.store.rows import DeviceRow
from remezon.store.service import Service

router, sending = APIRouter(prefix="/devices", tags=["devices"]), APIRouter(tags=["devices"])
Keeper = Annotated[str, allowed_to("records")]
Name = Annotated[str, Path(pattern=f"^{DEVICE_ID.pattern}$")]
POSTS_A_MINUTE, MOST_IN_A_POST, MOST_WAITING = 300, 60, 50_000


class Enrolment(models.Given):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    home: bool = Field(True, description="In a home: only the middle of its cell of about 250 m is kept")
    floor: int = Field(0, ge=-5, le=200, description="0 is the ground. One on an upper floor is listed, and not mapped")
    vertical: Literal["x", "y", "z"] = Field("x", description="The axis that points up or down")


class Device(BaseModel):
    id: str
    latitude: float | None
    longitude: float | None
    home: bool
    floor: int
    vertical: str
    state: HealthState | Literal["new", "waiting"]


class Enrolled(BaseModel):
    id: str
    latitude: float
    longitude: float
    token: str | None


@router.get("", response_model=models.Page[Device])
def list_devices(service: Shared, actor: Keeper, paging: models.Paged) -> Json:
    """The new ones first: those that are sending and have no place yet."""
    with service.db.reading() as connection:
        rows, placed = devices.listed(connection), {row.id: row for row in stations.listed(connection, "health")}
    items = []
    for row in rows.values():
        station = placed.get(row.id)
        latitude, longitude = (station and station.position) or (None, None)
        heard = health_of(station.health, service.settings.quiet_seconds)["state"] if station and station.health else ""
        state = "revoked" if row.revoked else "new" if latitude is None else heard or "waiting"
        items.append(row._asdict() | {"latitude": latitude, "longitude": longitude, "state": state})
    return paging.among(sorted(items, key=lambda item: (item["state"] != "new", item["id"])))


@router.put("/{device_id}", response_model=Enrolled)
def enrol(service: Shared, actor: Keeper, device_id: Name, given: Enrolment) -> Json:
    """Places it, or moves it from now on: earlier earthquakes keep the earlier place.

    Unless it has a token already, the reply holds one, which is shown only now.
    """
    place = Position(given.latitude, given.longitude)
    place = cell_of(place) if given.home else Position(*(round(degrees, 5) for degrees in place))
    mounting = Mounting(place, given.floor, given.vertical, home=given.home)
    with service.writing() as connection:
        metadata.take_lists(connection, service)
        if other := epochs.namesake_of(connection, service, device_id, mounting):
            raise RefusalError(409, notice("name_of_a_station", name=device_id, station=other))
        epochs.enrol(connection, service, device_id, mounting, actor)
        known = devices.listed(connection).get(device_id)
        token = None if known and known.sha256 else f"rmzd_{secrets.token_urlsafe(24)}"
        values = given.model_dump(exclude={"latitude", "longitude"}) | ({"sha256": digest(token)} if token else {})
        devices.put(connection, device_id, **values, revoked=False)
        events.log_change(connection, "", "device_enrolled", actor, device=device_id)
    return {"id": device_id, **place._asdict(), "token": token}


@router.delete("/{device_id}", status_code=204)
def revoke(service: Shared, actor: Keeper, device_id: Name) -> None:
    """Its packets are dropped, by whatever link they come, until it is enrolled again."""
    with service.writing() as connection:
        found(devices.listed(connection).get(device_id), notice("absent_device"))
        devices.put(connection, device_id, revoked=True, sha256="")
        events.log_change(connection, "", "device_revoked", actor, device=device_id)


def _sender(request: Request, service: Service, token: str) -> str:
    row = service.db.first(DeviceRow, tables.devices.select().where(tables.devices.c.sha256 == digest(token)))
    if row is None:
        raise RefusalError(401, notice("device_token_needed"), {"WWW-Authenticate": "Bearer"})
    state, minute = request.app.state, int(time.monotonic() // 60)
    if getattr(state, "posts", (None,))[0] != minute:
        state.posts = minute, Counter[str]()
    state.posts[1][row.id] += 1
    if state.posts[1][row.id] > POSTS_A_MINUTE:
        raise RefusalError(429, notice("too_many_packets"), {"Retry-After": "60"})
    return row.id


@sending.post("/packets", status_code=202)
def take_packets(
    request: Request, service: Shared, bearer: Bearer, given: Annotated[Json | list[Json], Body()]
) -> None:
    """One of OpenEEW's packets, or a list of them, with the token of the device that they name."""
    sender, packets = (
        _sender(request, service, bearer.credentials if bearer else ""),
        given if isinstance(given, list) else [given],
    )
    if not 0 < len(packets) <= MOST_IN_A_POST:
        raise RefusalError(422, notice("packets_in_a_post", most=MOST_IN_A_POST))
    if any(packet_of(each).device != sender for each in packets):
        raise RefusalError(403, notice("packets_of_another"))
    if not service.settings.takes_sensors:
        raise RefusalError(409, notice("sensors_off"))
    lines = [orjson.dumps({"cloud_t": time.time()} | each) for each in packets]
    try:
        service.broker.rpush(devices.POSTED, *lines)
        service.broker.ltrim(devices.POSTED, -MOST_WAITING, -1)
    except redis.RedisError as error:
        raise RefusalError(503, notice("packets_not_taken"), {"Retry-After": "2"}) from error
