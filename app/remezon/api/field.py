"""The field book: field reports, the states of facilities, and notes. All of it needs a token."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import APIRouter, Body, Request
from pydantic import AwareDatetime, BaseModel, Field
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.problems import RefusalError, found
from remezon.api.targeting import Seen, as_seen
from remezon.domain.damage import FIGURES, FacilityState, FieldReport
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.products.summary import described
from remezon.readers.contents import Hints
from remezon.readers.formats import read_source
from remezon.readers.source import Source
from remezon.service.field import FieldDesk
from remezon.store.database import Connection
from remezon.store.earthquakes import events
from remezon.store.evidence import field_book
from remezon.store.evidence.field_book import Kind
from remezon.store.rows import EventRow, EventState, FieldRow
from remezon.store.service import Service

router = APIRouter(prefix="/events/{event_id}", tags=["field"])
Reader = Annotated[str, allowed_to("read")]
Reporter = Annotated[str, allowed_to("field", "events")]
Operator = Annotated[str, allowed_to("events")]
Number = Annotated[
    int | None, Field(ge=0, le=10**8, strict=True, description="In all so far. Leave out if not counted")
]
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


class Figures(BaseModel):
    dwellings_destroyed: Number = None
    dwellings_uninhabitable: Number = None
    dwellings_lost: Number = None
    homeless: Number = None
    injured: Number = None
    deaths: Number = None


class NewFieldReport(Figures, models.Given):
    district: models.Text = Field(description="Its name or its id", examples=["Chorrillos"])
    complete: bool = Field(True, description="False if there are at least so many")
    by: models.Text = Field("", description="Who counted. The token's name is kept too")
    time: AwareDatetime | None = Field(None, description="When they counted, with a time zone. By default, now")
    waited_s: float = Field(0, ge=0, le=1e7, description="In place of a time: how long ago")
    key: models.Text = Field("", description="Your own. A report that comes again with it is taken once")


class KeptFieldReport(Figures):
    id: int
    district: str
    complete: bool
    by: str
    time: models.Time
    received: models.Time
    actor: str
    taken_back_by: str | None


class ReportTaken(KeptFieldReport):
    warnings: list[Json]


class TableTaken(BaseModel):
    items: list[KeptFieldReport] = Field(description="The rows that no earlier table gave")
    refused: list[Json] = Field(description="What was refused or left unread, and any warning")


class Note(BaseModel):
    id: int
    time: models.Time
    actor: str
    text: str


def _report(row: FieldRow) -> Json:
    times = {"time": row.data["time_s"] or row.time_s, "received": row.time_s}
    return row.data | times | {"id": row.id, "actor": row.actor, "taken_back_by": row.taken_back_by or None}


def _note(row: FieldRow) -> Json:
    return {"id": row.id, "time": row.time_s, "actor": row.actor, "text": row.data["text"]}


def heir_of(connection: Connection, event_id: str) -> EventRow:
    """A phone may hold a report for hours, in which its event may be merged into another."""
    event = found(events.find(connection, event_id), notice("absent_event"))
    if event.state != EventState.MERGED or not event.merged_into:
        return event
    family = events.family(connection, event.merged_into)
    return next((each for each in family if each.region == event.region), family[0])


def active_heir_of(connection: Connection, event_id: str) -> EventRow:
    if (event := heir_of(connection, event_id)).state == EventState.WITHDRAWN:
        raise RemezonError(notice("field_of_the_withdrawn"))
    return event


@contextmanager
def _desk(service: Service, event_id: str, seen: int | None, actor: str) -> Iterator[FieldDesk]:
    with service.writing() as connection:
        as_seen(connection, event_id, seen)
        yield FieldDesk(connection, service, active_heir_of(connection, event_id), actor)


def _entries(service: Service, event_id: str, kind: Kind) -> list[FieldRow]:
    with service.db.reading() as connection:
        return field_book.entries(connection, heir_of(connection, event_id), kind)


@router.post("/field-reports", status_code=201, response_model=ReportTaken)
def add_field_report(service: Shared, actor: Reporter, event_id: str, given: NewFieldReport, seen: Seen = None) -> Json:
    """One district's figures, in all so far. Each replaces that of any earlier report, and a new version follows."""
    time_s = given.time.timestamp() if given.time else time.time() - given.waited_s
    report = FieldReport(**given.model_dump(include={"district", "complete", "by", *FIGURES}), time_s=time_s)
    with _desk(service, event_id, seen, actor) as desk:
        return _report(desk.add_report(report, given.key)) | {"warnings": [*map(described, desk.warnings())]}


@router.post(
    "/field-reports/table",
    status_code=201,
    response_model=TableTaken,
    openapi_extra={"requestBody": {"required": True, "content": _BYTES}},
)
async def add_field_table(request: Request, service: Shared, actor: Reporter, event_id: str, seen: Seen = None) -> Json:
    """A table of field reports, as the body or as a form's file. Rows that an earlier table gave are passed over."""
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        async with request.form(max_files=1) as form:
            content = b"".join([await part.read() for part in form.values() if not isinstance(part, str)])
    else:
        content = await request.body()

    def take() -> Json:
        _, contents = read_source(Source("table", content), Hints())
        if not contents.field_reports:
            raise RemezonError(next(iter(contents.notices), notice("no_field_reports")), contents.notices[1:])
        with _desk(service, event_id, seen, actor) as desk:
            rows, refused = desk.add_table(contents.field_reports)
            refused += desk.warnings()
        return {"items": [*map(_report, rows)], "refused": [*map(described, [*contents.notices, *refused])]}

    return await run_in_threadpool(take)


@router.get("/field-reports", response_model=models.Page[KeptFieldReport])
def list_field_reports(service: Shared, actor: Reader, paging: models.Paged, event_id: str) -> Json:
    """The newest first, with those that were taken back."""
    return paging.among([*map(_report, reversed(_entries(service, event_id, Kind.REPORT)))])


def _set_taken_back(
    service: Service, actor: str, event_id: str, seen: int | None, report_id: int, taken_back: bool
) -> None:
    rows = _entries(service, event_id, Kind.REPORT)
    with _desk(service, event_id, seen, actor) as desk:
        desk.set_taken_back(
            found(next((row for row in rows if row.id == report_id), None), notice("absent_report")), taken_back
        )


@router.put("/field-reports/{report_id}/taken-back", status_code=204)
def take_back_field_report(
    service: Shared, actor: Reporter, event_id: str, report_id: models.Serial, seen: Seen = None
) -> None:
    """It stays in the list, and the report before it counts again."""
    _set_taken_back(service, actor, event_id, seen, report_id, True)


@router.delete("/field-reports/{report_id}/taken-back", status_code=204)
def restore_field_report(
    service: Shared, actor: Reporter, event_id: str, report_id: models.Serial, seen: Seen = None
) -> None:
    _set_taken_back(service, actor, event_id, seen, report_id, False)


@router.put("/facility-states/{facility:path}", status_code=204)
def set_facility_state(
    service: Shared,
    actor: Reporter,
    event_id: str,
    facility: str,
    state: Annotated[FacilityState, Body(embed=True)],
    seen: Seen = None,
) -> None:
    """What an inspection found. The facility goes by its id or its name."""
    with _desk(service, event_id, seen, actor) as desk:
        desk.set_state(facility, state)


@router.post("/notes", status_code=201, response_model=Note)
def add_note(
    service: Shared,
    actor: Operator,
    event_id: str,
    text: Annotated[str, Body(embed=True, max_length=2000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$")],
    seen: Seen = None,
) -> Json:
    """It goes in the event's log, and in the next situation report."""
    if not text.strip():
        raise RefusalError(422, notice("note_empty"))
    with service.writing() as connection:
        as_seen(connection, event_id, seen)
        row = field_book.add(
            connection, event := heir_of(connection, event_id), Kind.NOTE, actor, {"text": text.strip()}
        )
        events.log_change(connection, event.id, "note", actor, note=row.id)
    return _note(row)


@router.get("/notes", response_model=models.Page[Note])
def list_notes(service: Shared, actor: Reader, paging: models.Paged, event_id: str) -> Json:
    """The newest first. The log, which anyone may read, says only that each was written."""
    return paging.among([*map(_note, reversed(_entries(service, event_id, Kind.NOTE)))])
