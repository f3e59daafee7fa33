"""Situation reports. They hold field reports, so they need a token."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Literal, cast

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import ForTokenHolders, Shared
from remezon.api.catalogue import Catalogue, Files
from remezon.api.events import item_of
from remezon.api.field import Operator, active_heir_of, heir_of
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.api.targeting import Seen, as_seen
from remezon.domain.documents import Json
from remezon.domain.notices import notice
from remezon.products.folder import json_bytes
from remezon.products.situation import Situation, paper_of
from remezon.products.summary import described
from remezon.service.situations import issue
from remezon.store import jobs
from remezon.store.earthquakes import versions
from remezon.store.evidence import field_book
from remezon.store.evidence.field_book import Kind
from remezon.store.rows import FieldRow
from remezon.store.service import Service

router = APIRouter(prefix="/events/{event_id}/situation-reports", tags=["field"])
_WAIT_S, _POLL_S = 3.0, 0.2
_ONE_THREAD = ThreadPoolExecutor(1)  # drawing is not safe in two


class SituationReport(BaseModel):
    number: int
    time: models.Time
    actor: str
    version: int
    links: dict[str, str]


def _item(event_id: str, row: FieldRow, place: int) -> Json:
    """An event that absorbed another has both runs of numbers, so a report's address is its place in the list."""
    links = {kind: f"/api/v1/events/{event_id}/situation-reports/{place}.{kind}" for kind in ("pdf", "html", "json")}
    return row.data | {"time": row.time_s, "links": links}


def _issued(service: Service, event_id: str) -> list[FieldRow]:
    with service.db.reading() as connection:
        return field_book.entries(connection, heir_of(connection, event_id), Kind.SITUATION)


def _is_being_mapped(service: Service, event_id: str) -> bool:
    with service.db.reading() as connection:
        return connection.execute(jobs.named("map", heir_of(connection, event_id).id)).first() is not None


def _issue(service: Service, files: Catalogue, event_id: str, seen: int | None, actor: str) -> FieldRow:
    with service.writing() as connection:
        as_seen(connection, event_id, seen)
        event = active_heir_of(connection, event_id)
        prefix, item = (
            found(versions.latest(connection, event.id), notice("absent_map")).prefix,
            item_of(service, event),
        )
        warnings = [*filter(None, [item["tsunami"] and item["tsunami"]["message"], item["problem"]])]
        if connection.execute(jobs.named("map", event.id)).first():
            warnings.append(described(notice("situation_behind")))
        districts, facilities = (files.table(prefix, name, True) for name in ("districts", "facilities"))
        return issue(connection, service, event, actor, files.with_deaths(prefix), districts, facilities, warnings)


@router.post("", status_code=201, response_model=SituationReport)
async def issue_situation_report(
    service: Shared, files: Files, actor: Operator, event_id: str, seen: Seen = None
) -> Json:
    """The next in number. It waits a moment for a version that is being made, and never changes afterwards."""
    until_s = time.monotonic() + _WAIT_S
    while time.monotonic() < until_s and await run_in_threadpool(_is_being_mapped, service, event_id):
        await asyncio.sleep(_POLL_S)
    row = await run_in_threadpool(_issue, service, files, event_id, seen, actor)
    return _item(event_id, row, row.data["number"])


@router.get("", response_model=models.Page[SituationReport], dependencies=[ForTokenHolders])
def list_situation_reports(service: Shared, paging: models.Paged, event_id: str) -> Json:
    """The newest first."""
    return paging.among([_item(event_id, row, n) for n, row in enumerate(_issued(service, event_id), 1)][::-1])


@router.get("/{number}.{kind}", response_class=Response, responses=ANY_FILE, dependencies=[ForTokenHolders])
async def situation_report(
    request: Request,
    service: Shared,
    event_id: str,
    number: Annotated[int, Path(ge=1, le=models.MOST)],
    kind: Literal["pdf", "html", "json"],
    lang: models.Language = "en",
) -> Response:
    issued = [cast(Situation, row.data) for row in await run_in_threadpool(_issued, service, event_id)]
    now = found(issued[number - 1] if number <= len(issued) else None, notice("absent_situation_report"))
    last = next((each for each in reversed(issued[: number - 1]) if each["number"] == now["number"] - 1), None)

    def written() -> bytes:
        from remezon.products.reports.situation import as_html, as_pdf  # only those who ask pay for loading these

        return json_bytes(now) if kind == "json" else (as_pdf if kind == "pdf" else as_html)(paper_of(now, last, lang))

    content = await asyncio.get_running_loop().run_in_executor(_ONE_THREAD, written)
    name = f"{'SIMULATED-' * now['summary']['simulated']}{now['event_id']}-situation-{now['number']}.{kind}"
    return Blob.of(name, content, name).reply(request.headers, "private, no-cache")
