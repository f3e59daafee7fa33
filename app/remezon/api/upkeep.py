"""What an operator needs to look after a station: its recent trace, and notes."""

from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field, StringConstraints

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.problems import found
from remezon.domain.documents import Json
from remezon.domain.notices import notice
from remezon.domain.station import Station
from remezon.service.epochs import station_named
from remezon.store.database import Connection
from remezon.store.network import notes, traces
from remezon.store.service import Service

router = APIRouter(prefix="/stations/{station_id}", tags=["stations"])
Keeper = Annotated[str, allowed_to("records")]


class TraceChannel(BaseModel):
    channel: str
    unit: Literal["gal", "counts"]
    lowest: list[float | None] = Field(description="In each step, about the median. None in a gap")
    highest: list[float | None]


class RecentTrace(BaseModel):
    end: models.Time | None = Field(None, description="By the data's clock. None until there is a trace")
    step_s: float | None = None
    channels: list[TraceChannel]


class NewStationNote(models.Given):
    text: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000, pattern=r"^[^\x00-\x08]*$")
    ]


class StationNote(BaseModel):
    id: int
    time: models.Time
    by: str = Field(description="The name of the token that wrote it")
    text: str


def _named(connection: Connection, service: Service, name: str) -> Station:
    return found(station_named(connection, service, name), notice("absent_station"))


def _shown(note: notes.NoteRow) -> Json:
    return {"id": note.id, "time": note.time_s, "by": note.actor, "text": note.text}


@router.get("/trace", response_model=RecentTrace)
def recent_trace(service: Shared, actor: Keeper, station_id: models.Text) -> Json:
    """The last minute that it sent live. It is drawn only on request, so ask again after two seconds."""
    with service.db.reading() as connection:
        station = _named(connection, service, station_id)
    return traces.ask_for(service.db, station.id) or {"channels": []}


@router.get("/notes", response_model=models.Page[StationNote])
def list_station_notes(service: Shared, actor: Keeper, station_id: models.Text, paging: models.Paged) -> Json:
    """The newest first."""
    with service.db.reading() as connection:
        return paging.among(
            [_shown(each) for each in notes.listed(connection, _named(connection, service, station_id))]
        )


@router.post("/notes", status_code=201, response_model=StationNote)
def add_station_note(service: Shared, actor: Keeper, station_id: models.Text, given: NewStationNote) -> Json:
    with service.writing() as connection:
        return _shown(notes.add(connection, _named(connection, service, station_id), actor, given.text))


@router.delete("/notes/{note_id}", status_code=204)
def remove_station_note(service: Shared, actor: Keeper, station_id: models.Text, note_id: models.Serial) -> None:
    with service.writing() as connection:
        found(notes.remove(connection, _named(connection, service, station_id), note_id), notice("absent_note"))
