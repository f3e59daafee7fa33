"""A station's epochs: moving it, and correcting its past."""

import time
from collections.abc import Callable, Sequence
from math import inf
from typing import Annotated, Literal, Self

from fastapi import APIRouter
from pydantic import BaseModel, Field, model_validator

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.problems import RefusalError, found
from remezon.domain.documents import Json
from remezon.domain.notices import notice
from remezon.domain.places import known_position
from remezon.domain.station import Station
from remezon.motion.calibration import gal_per_count
from remezon.motion.epochs import History, Mounting, Occasion
from remezon.service import epochs as acts
from remezon.service import metadata, revisions
from remezon.service.revisions import Revision
from remezon.store.database import Connection
from remezon.store.network import devices
from remezon.store.rows import EventRow
from remezon.store.service import Service

router = APIRouter(tags=["stations"])
Keeper = Annotated[str, allowed_to("records")]
Proposal = Callable[[Connection], Sequence[Revision]]


class NamedMaps(models.Given):
    maps: list[models.Text] = Field([], description="The ids that the preview gave. Any others are refused")


class _Mounted(NamedMaps):
    """What is left out stays as it is."""

    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    home: bool | None = Field(None, description="In a home: only the middle of its cell of about 250 m is kept")
    floor: int | None = Field(None, ge=-5, le=200, description="0 is the ground. One on an upper floor is not mapped")
    vertical: Literal["x", "y", "z"] | None = Field(None, description="The upright axis of a low-cost sensor")
    gain: float | None = Field(None, ge=1e-6, le=1e6, description="What it reads over the true motion: 2 halves it")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give latitude and longitude together")
        if self.mounting == Mounting() and not self.redates:
            raise ValueError("nothing would change: give a place, home, floor, vertical or gain")
        return self

    @property
    def mounting(self) -> Mounting:
        return Mounting(known_position(self.latitude, self.longitude), self.floor, self.vertical, self.gain, self.home)

    @property
    def redates(self) -> bool:
        return False


class StationMove(_Mounted):
    start: models.Moment | None = Field(None, description="When it was moved. Without it, now")


class EpochCorrection(_Mounted):
    start: models.Moment | Literal["always"] | None = Field(None, description="When the epoch really began")

    @property
    def redates(self) -> bool:
        return self.start is not None


class StationEpoch(BaseModel):
    number: int
    start: models.Time | None = Field(description="The first has none")
    end: models.Time | None
    latitude: float | None = Field(description="None if only its records' headers give a place")
    longitude: float | None
    home: bool | None
    floor: int | None
    vertical: str | None
    gain: float
    gal_per_count: dict[str, float] = Field(description="Of each accelerometer channel, by its metadata")
    by: list[str] = Field(description="Who began or corrected it")


class RemadeEvent(BaseModel):
    id: str
    time: models.Time
    magnitude: float | None
    region: str | None
    map_version: int


class RemadeMaps(BaseModel):
    maps: list[str] = Field(description="The events' ids")
    events: list[RemadeEvent]


def _named(connection: Connection, service: Service, name: str) -> tuple[History, Station]:
    station = found(acts.station_named(connection, service, name), notice("absent_station"))
    return acts.history_of(connection, service, station), station


def _listed(maps: Sequence[EventRow]) -> Json:
    return {"maps": [each.id for each in maps], "events": [each._asdict() | {"time": each.time_s} for each in maps]}


def _preview(service: Service, propose: Proposal) -> Json:
    with service.db.reading() as connection:
        return _listed(revisions.maps_remade_by(connection, propose(connection)))


def _act(service: Service, propose: Proposal, given: NamedMaps, kind: str, actor: str) -> Json:
    with service.writing() as connection:
        metadata.take_lists(connection, service)
        proposed = propose(connection)
        try:
            maps = acts.carry_out(connection, service, proposed, given.maps, kind, actor)
        except acts.MapsNotNamedError as error:
            raise RefusalError(409, error.notice) from error
        for revision in proposed:
            devices.set_mounting(connection, revision.code, revision.after.at("", Occasion(time.time())).mounting)
    return _listed(maps)


@router.get("/stations/{station_id}/epochs", response_model=models.Page[StationEpoch])
def list_epochs(service: Shared, actor: Keeper, station_id: models.Text, paging: models.Paged) -> Json:
    """The oldest first."""
    with service.db.reading() as connection:
        history, station = _named(connection, service, station_id)
    starts, items = history.starts(station.network), []
    for number, (start_s, end_s) in enumerate(zip(starts, [*starts[1:], inf], strict=True), 1):
        known = history.at(station.network, Occasion(min(end_s - 1e-3, time.time())))
        latitude, longitude = known.placed(station).position or (None, None)
        by = (each.actor for each in history.of(station.network) if each.start_s == start_s)
        items.append(
            known.mounting._asdict()
            | {"number": number, "start": None if start_s == -inf else start_s, "end": None if end_s == inf else end_s}
            | {"latitude": latitude, "longitude": longitude, "gain": known.mounting.gain or 1.0}
            | {"gal_per_count": gal_per_count(known.channels_of(station)), "by": list(dict.fromkeys(by))}
        )
    return paging.among(items)


def _move(service: Service, name: str, given: StationMove, actor: str) -> Proposal:
    start_s = given.start.timestamp() if given.start else time.time()
    return lambda connection: [acts.move(*_named(connection, service, name), start_s, given.mounting, actor)]


@router.post("/stations/{station_id}/epochs/preview", response_model=RemadeMaps)
def preview_move(service: Shared, actor: Keeper, station_id: models.Text, given: StationMove) -> Json:
    """Changes nothing, and names the maps that this move would remake."""
    return _preview(service, _move(service, station_id, given, actor))


@router.post("/stations/{station_id}/epochs", status_code=201, response_model=RemadeMaps)
def move_station(service: Shared, actor: Keeper, station_id: models.Text, given: StationMove) -> Json:
    """It was moved. If it has been on maps since `start`, they are remade, and `maps` must name them."""
    return _act(service, _move(service, station_id, given, actor), given, "station_moved", actor)


def _correction(service: Service, name: str, number: int, given: EpochCorrection, actor: str) -> Proposal:
    start_s = -inf if given.start == "always" else given.start.timestamp() if given.start else None

    def propose(connection: Connection) -> list[Revision]:
        history, station = _named(connection, service, name)
        if number > (count := len(history.starts(station.network))):
            raise RefusalError(404, notice("absent_epoch", last=count))
        return [acts.correction(history, station, number, given.mounting, start_s, actor)]

    return propose


@router.post("/stations/{station_id}/epochs/{number}/correction/preview", response_model=RemadeMaps)
def preview_correction(
    service: Shared, actor: Keeper, station_id: models.Text, number: models.Serial, given: EpochCorrection
) -> Json:
    """Changes nothing, and names the maps that this correction would remake."""
    return _preview(service, _correction(service, station_id, number, given, actor))


@router.post("/stations/{station_id}/epochs/{number}/correction", response_model=RemadeMaps)
def correct_epoch(
    service: Shared, actor: Keeper, station_id: models.Text, number: models.Serial, given: EpochCorrection
) -> Json:
    """What was known of it was wrong. `maps` must name the maps that are remade."""
    return _act(service, _correction(service, station_id, number, given, actor), given, "epoch_corrected", actor)


def _backdating(service: Service, file_id: int) -> Proposal:
    return lambda connection: found(
        acts.backdating(connection, service, file_id) or None, notice("absent_withheld_file")
    )


@router.post("/records/{file_id}/correction/preview", response_model=RemadeMaps)
def preview_backdating(service: Shared, actor: Keeper, file_id: models.Serial) -> Json:
    """Changes nothing, and names the maps that would be remade if this file's metadata held for the past."""
    return _preview(service, _backdating(service, file_id))


@router.post("/records/{file_id}/correction", response_model=RemadeMaps)
def backdate_file(service: Shared, actor: Keeper, file_id: models.Serial, given: NamedMaps) -> Json:
    """Applies its metadata to the past too. `maps` must name the maps that are remade."""
    return _act(service, _backdating(service, file_id), given, "epoch_corrected", actor)
