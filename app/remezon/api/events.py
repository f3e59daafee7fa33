"""Events, and the news of them."""

import asyncio
import time
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, Any, Literal

import orjson
import sqlalchemy as sa
from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import Bearer, SeesDeaths, Shared, may_still_read
from remezon.api.catalogue import Files
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.api.targeting import DATED_AHEAD, LISTED, newest_of
from remezon.domain.caution import CautionState
from remezon.domain.documents import Json
from remezon.domain.event import iso_time
from remezon.domain.measure import PGA
from remezon.domain.notices import notice
from remezon.domain.standing import GRAVE_FOR_S, LATEST_NEWS_S
from remezon.products.reasons import doubt_of, in_words
from remezon.products.summary import described
from remezon.sequence.stations import judged
from remezon.service.foremost import foremost
from remezon.store import codec, tables
from remezon.store.database import read
from remezon.store.earthquakes import events, sequence
from remezon.store.evidence import detections, felt, origins
from remezon.store.rows import ChangeRow, EventRow, EventState, OriginRank, VersionRow
from remezon.store.service import Service
from remezon.store.tables import changes, versions

router = APIRouter(tags=["events"])
WAS_NEWS = (sa.func.abs(tables.events.c.time_s - tables.events.c.known_s) <= LATEST_NEWS_S) & ~tables.events.c.undated
_HEARTBEAT_S, _MOST_OTHERS = 5.0, 12


def _caution_of(service: Service, row: EventRow) -> Json | None:
    if (caution := row.tsunami_caution) is None:
        return None
    region, state = service.regions.get(row.region or ""), caution.state_at(time.time())
    authority = (region and region.tsunami_authority) or notice("the_authorities")
    active = row.state == EventState.ACTIVE
    said = {
        CautionState.RAISED: notice("caution_stands" if active else "caution_of_the_withdrawn", authority=authority),
        CautionState.ENDED: notice("caution_ended", authority=authority, cited=caution.authority),
        CautionState.EXPIRED: notice("caution_expired", authority=authority),
    }
    times = {"raised": caution.raised_s, "expires": caution.expires_s, "ended": caution.ended_s}
    item = vars(caution) | {name: time_s and iso_time(time_s) for name, time_s in times.items()}
    return item | {"state": state, "reason": described(caution.reason), "message": described(said[state])}


def item_of(service: Service, row: EventRow) -> Json:
    doubt = None if row.confirmed else doubt_of(row.confirmation)
    here = f"/api/v1/events/{row.id}"
    return row._asdict() | {
        "time": row.time_s,
        "standing": row.standing_at(time.time()),
        "tsunami": _caution_of(service, row),
        "earthquake_id": row.earthquake_id,
        "estimated_source": row.estimate,
        "located": row.origin is not None,
        "description": (row.origin["description"] or row.origin["id"]) if row.origin else "",
        "problem": row.problem and described(codec.to_notice(row.problem)),
        "felt_waiting": row.problem["params"]["count"] if row.problem and row.problem["code"] == felt.WAITING else 0,
        "unconfirmed_reason": doubt and described(doubt),
        "links": {"self": here, "page": f"/#/events/{row.id}", "files": f"{here}/maps/latest"}
        | {name: f"{here}/{name}" for name in ("stations", "districts", "facilities")},
    }


def _chosen(
    start: models.Moment | None = None,
    end: models.Moment | None = None,
    min_magnitude: Annotated[float | None, Query(ge=-3, le=10)] = None,
    max_magnitude: Annotated[float | None, Query(ge=-3, le=10)] = None,
    min_mmi: Annotated[float | None, Query(ge=0, le=12)] = None,
    bbox: models.Box = None,
    region: models.Text | None = None,
    simulated: bool | None = None,
    confirmed: bool | None = None,
    state: Literal["active", "withdrawn", "merged"] = "active",
    q: Annotated[models.Text | None, Query(description="Part of a name, a region or a date")] = None,
) -> sa.Select[Any]:
    column = tables.events.c
    tests = [column.state == state]
    tests += [column.time_s >= start.timestamp()] if start else []
    tests += [column.time_s <= end.timestamp()] if end else []
    tests += [column.magnitude >= min_magnitude] if min_magnitude is not None else []
    tests += [column.magnitude <= max_magnitude] if max_magnitude is not None else []
    tests += [column.max_mmi >= min_mmi] if min_mmi is not None else []
    tests += [column.region == region] if region else []
    tests += [column.simulated == simulated] if simulated is not None else []
    tests += [column.confirmed == confirmed] if confirmed is not None else []
    if bbox:
        west, south, east, north = map(float, bbox.split(","))
        tests += [
            column.latitude.between(south, north),
            (sa.and_ if west <= east else sa.or_)(column.longitude >= west, column.longitude <= east),
        ]
    if q:
        texts = column.region, column.origin["description"].as_string(), column.origin["id"].as_string()
        tests.append(
            sa.or_(
                column.id.icontains(q.replace("-", ""), autoescape=True),
                column.id == q,
                *(text.icontains(q, autoescape=True) for text in texts),
            )
        )
    return LISTED.where(*tests)


Chosen = Annotated[Any, Depends(_chosen)]


@router.get("/events", response_model=models.Page[models.Event])
def list_events(service: Shared, files: Files, paging: models.Paged, chosen: Chosen) -> Json:
    """Those that have a map, the newest first."""
    page = paging.of(service, EventRow, chosen, partial(item_of, service))
    for item in page["items"]:
        files.note_latest(item["id"], item["map_version"])
    return page


@router.get("/events.geojson", response_class=Response, responses=ANY_FILE)
def event_points(request: Request, service: Shared, paging: models.Paged, chosen: Chosen) -> Response:
    """The same list, as points."""
    page = paging.of(service, EventRow, chosen, lambda row: models.Event(**item_of(service, row)).model_dump())
    features = [
        {
            "type": "Feature",
            "id": item["id"],
            "geometry": {"type": "Point", "coordinates": [item["longitude"], item["latitude"]]},
            "properties": item,
        }
        for item in page.pop("items")
    ]
    content = orjson.dumps({"type": "FeatureCollection", **page, "features": features})
    return Blob.of("events.geojson", content).reply(request.headers)


@router.get("/events/latest", response_model=models.EventDetail)
def latest_event(service: Shared, files: Files, request: Request, chosen: Chosen, deaths: SeesDeaths) -> Json:
    """The newest confirmed earthquake. A drill is given only if `simulated` asks for one."""
    newest = newest_of(chosen, "confirmed" in request.query_params, "simulated" in request.query_params)
    return get_event(service, files, found(service.db.first(EventRow, newest), notice("absent_earthquake")).id, deaths)


@router.get("/events/foremost", response_model=models.Foremost)
def foremost_event(service: Shared) -> Json:
    """The one that matters most of the latest days. Neither a small aftershock nor a drill replaces a current one."""
    column = tables.events.c
    active = LISTED.where(column.state == EventState.ACTIVE)
    rows = service.db.all(
        EventRow, active.where(column.known_s > time.time() - GRAVE_FOR_S, column.simulated | WAS_NEWS)
    )
    rows += service.db.all(
        EventRow, active.where(column.simulated).order_by(None).order_by(column.known_s.desc()).limit(1)
    )
    real = active.where(~column.simulated)
    if newest := service.db.first(EventRow, real.where(~DATED_AHEAD)) or service.db.first(EventRow, real):
        rows += service.db.all(EventRow, real.where(column.time_s.between(newest.time_s - GRAVE_FOR_S, newest.time_s)))
    if not (rows := sorted({row.id: row for row in rows}.values(), key=lambda row: -row.past_time_s)):
        return {"event": None, "holds_the_wall": False, "others": [], "total": 0}
    front, holds_the_wall = foremost(rows, time.time())
    since_s = rows[0].past_time_s - GRAVE_FOR_S
    others = [row for row in rows if row is not front and (row.known_s if row.simulated else row.time_s) > since_s]
    shown = [item_of(service, row) for row in others[:_MOST_OTHERS]]
    return {"event": item_of(service, front), "holds_the_wall": holds_the_wall, "others": shown, "total": len(others)}


@router.get("/events/{event_id}", response_model=models.EventDetail)
def get_event(service: Shared, files: Files, event_id: str, deaths: SeesDeaths) -> Json:
    with service.db.reading() as connection:
        event = found(events.find(connection, event_id), notice("absent_event"))
        rows = read(
            connection,
            VersionRow,
            versions.select().where(versions.c.event_id == event_id).order_by(versions.c.version),
        )
        family = events.family(connection, event.earthquake_id)
        waiting = felt.waiting(connection, event_id)
        ranks = {row.rank for each in family for row in origins.of_event(connection, each.id)}
    files.note_latest(event_id, event.map_version)
    return item_of(service, event) | {
        "summary": (files.with_deaths if deaths else files.summary)(rows[-1].prefix) if rows else None,
        "versions": [{**row._asdict(), "made": row.made_s} for row in rows],
        "origin_is_operators": OriginRank.OPERATOR in ranks,
        "felt_jump": waiting and {"degrees": waiting.degrees, "reports": [each.listed for each in waiting.new]},
        "regions": {each.region: each.id for each in family if each.region and each.map_version},
    }


@router.get("/events/{event_id}/shakings", response_model=models.Page[models.Shaking])
def event_shakings(service: Shared, paging: models.Paged, event_id: str, station: models.Text | None = None) -> Json:
    """Each burst that is now in the event, and why it is there. A station may have several."""
    with service.db.reading() as connection:
        roll = sequence.roll_of(
            connection, found(events.find(connection, event_id), notice("absent_event")).earthquake_id
        )
        details = detections.details(connection, (entry.detection_id for entry in roll))
    items = []
    for number, why, late_s, ratio, heard in (entry for entry in roll if entry.detection_id in details):
        peaks = judged(details[number].peaks, why, late_s, heard)
        item = {"station": peaks.station.id, "peak_time": peaks.peak_s, "pga_gal": peaks.values.get(PGA)}
        item |= {"status": str(peaks.status), "lower_bound": peaks.lower_bound}
        items += [item | {"why": described(in_words(why, late_s, ratio))}] * (
            station in (None, peaks.station.id, peaks.station.code)
        )
    return paging.among(sorted(items, key=lambda item: (item["station"], item["peak_time"] or 0)))


@router.get("/events/{event_id}/log", response_model=models.Page[models.Change])
def event_log(service: Shared, paging: models.Paged, event_id: str) -> Json:
    """Every version and every act of an operator, the newest first."""
    with service.db.reading() as connection:
        query = events.log_of(found(events.find(connection, event_id), notice("absent_event")))
    return paging.of(service, ChangeRow, query, lambda row: {**row._asdict(), "time": row.time_s})


@router.get(
    "/stream",
    response_class=StreamingResponse,
    responses={200: {"description": "Events", "content": {"text/event-stream": {}}}},
)
async def stream(
    request: Request,
    service: Shared,
    files: Files,
    bearer: Bearer,
    last_event_id: Annotated[int | None, Header(ge=0, le=2**62)] = None,
) -> Response:
    """Server-sent events: `version` for each new map, `change` for anything else, and `alive` every few seconds."""

    async def lines() -> AsyncIterator[bytes]:
        files.listeners.add(queue := asyncio.Queue[ChangeRow](1000))
        try:
            since = changes.select().where(changes.c.id > (last_event_id or 0)).order_by(changes.c.id).limit(1000)
            waiting, sent = (
                [] if last_event_id is None else await run_in_threadpool(service.db.all, ChangeRow, since),
                0,
            )
            yield b"retry: 2000\nevent: alive\ndata: {}\n\n"
            while await may_still_read(request, service, bearer):
                try:
                    row = waiting.pop(0) if waiting else await asyncio.wait_for(queue.get(), _HEARTBEAT_S)
                except TimeoutError:
                    yield b"event: alive\ndata: {}\n\n"
                    continue
                if row.id > sent and await may_still_read(request, service, bearer):
                    sent, data = row.id, orjson.dumps({**row.details, "event_id": row.event_id, "kind": row.kind})
                    yield b"id: %d\nevent: %b\ndata: %b\n\n" % (
                        row.id,
                        b"version" if row.kind == "version" else b"change",
                        data,
                    )
        finally:
            files.listeners.discard(queue)

    return StreamingResponse(
        lines(), media_type="text/event-stream", headers={"cache-control": "no-store", "x-accel-buffering": "no"}
    )
