"""Files that come in."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from remezon.api import models
from remezon.api.access import SeesDeaths, Shared, allowed_to
from remezon.api.problems import RefusalError, found
from remezon.domain.documents import Json
from remezon.domain.notices import listing, notice
from remezon.products.summary import described
from remezon.readers.contents import FIELD_REPORTS
from remezon.store import codec
from remezon.store.earthquakes import events
from remezon.store.evidence import intake
from remezon.store.network import epochs
from remezon.store.rows import FileRow, FileState
from remezon.store.service import Service
from remezon.store.tables import files

router = APIRouter(prefix="/records", tags=["records"])
Sender = Annotated[str, allowed_to("records")]
Units = Annotated[
    Literal["m/s2", "cm/s2", "gal", "g", "%g", "m/s", "cm/s"] | None, Query(description="For files that give none")
]
_BYTES = {"type": "string", "format": "binary"}
_BODY = {
    "application/octet-stream": {"schema": _BYTES},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"files": {"type": "array", "items": _BYTES}}}},
}


def _item(service: Service, private: bool, row: FileRow) -> Json:
    """That its metadata is withheld from the past is not stored with its notices, which every later map repeats."""
    notices = [codec.to_notice(each) for each in row.notices or ()]
    if row.format == FIELD_REPORTS and not private:  # its notices quote its cells
        notices = [each for each in notices if each.code in ("field_table_taken", "field_table_waits")]
    if not row.take:
        with service.db.reading() as connection:
            held = sorted({each.code for each in epochs.held_from(connection, row.id)})
        notices += [notice("holds_from_now", stations=listing(held), file=row.id)] if held else []
    return {**row._asdict(), "arrived": row.arrived_s, "notices": [described(each) for each in notices]}


@router.post("", status_code=202, openapi_extra={"requestBody": {"required": True, "content": _BODY}})
async def upload(
    request: Request,
    service: Shared,
    actor: Sender,
    name: models.Text = "upload",
    units: Units = None,
    drill: bool = False,
) -> dict[str, list[models.File]]:
    """Anything that the drop folder takes, as the body or as form files. It is stored before the reply is sent."""
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        async with request.form() as form:
            named = [
                (part.filename or name, await part.read())
                for _, part in form.multi_items()
                if isinstance(part, UploadFile)
            ]
    else:
        named = [(name, await request.body())]
    if not any(content for _, content in named):
        raise RefusalError(422, notice("request_without_file"))

    def store() -> list[models.File]:
        accepted = intake.accept(service, named, f"token {actor}", units=units or "", drill=drill)
        with service.db.reading() as connection:
            rows = intake.named(connection, (each.id for each in accepted))
        return [models.File(**_item(service, True, row)) for row in rows]

    return {"items": await run_in_threadpool(store)}


@router.get("", response_model=models.Page[models.File])
def list_files(
    service: Shared,
    private: SeesDeaths,
    paging: models.Paged,
    state: Literal["waiting", "read", "refused"] | None = None,
) -> Json:
    """The newest first. A refused file has its reason."""
    query = files.select().order_by(files.c.id.desc())
    return paging.of(
        service, FileRow, query.where(files.c.state == state) if state else query, partial(_item, service, private)
    )


@router.get("/{file_id}", response_model=models.File)
def get_file(service: Shared, private: SeesDeaths, file_id: models.Serial) -> Json:
    return _item(
        service,
        private,
        found(service.db.first(FileRow, files.select().where(files.c.id == file_id)), notice("absent_file")),
    )


@router.post("/{file_id}/retry", status_code=204)
def retry_file(service: Shared, actor: Sender, file_id: models.Serial, units: Units = None) -> None:
    """Reads it again from the archive."""
    found(
        service.db.first(FileRow, files.select().where(files.c.id == file_id, files.c.state != FileState.SPENT)),
        notice("absent_file"),
    )
    with service.writing() as connection:
        intake.retry(connection, file_id, units)
        events.log_change(connection, "", "file_retried", actor, file=file_id)
