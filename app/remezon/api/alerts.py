"""CAP messages, and the Atom feed that lists them."""

import time
from dataclasses import replace

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from lxml import etree
from starlette.concurrency import run_in_threadpool

from remezon.api.access import Shared
from remezon.api.catalogue import Files
from remezon.api.events import WAS_NEWS, item_of
from remezon.api.maps import ANY_FILE, cache_rule
from remezon.api.replies import Blob
from remezon.api.targeting import LISTED
from remezon.domain.event import iso_time
from remezon.domain.standing import Standing
from remezon.products.alerts.cancel import cancellation
from remezon.products.labels import add
from remezon.products.scales import ROMAN, level_of
from remezon.store import tables
from remezon.store.database import Connection, read, read_one
from remezon.store.earthquakes import events
from remezon.store.earthquakes import versions as stored_versions
from remezon.store.earthquakes.inputs import inputs_of
from remezon.store.rows import ChangeRow, EventRow, EventState, VersionRow
from remezon.store.service import Service
from remezon.store.tables import changes, versions

router = APIRouter(tags=["events"])


def _ended_s(connection: Connection, event: EventRow) -> float:
    ended = changes.select().where(changes.c.event_id == event.id, changes.c.kind.in_(["withdrawn", "merged"]))
    change = read_one(connection, ChangeRow, ended.order_by(changes.c.id.desc()))
    return change.time_s if change else event.arrived_s


def _cancellation(service: Service, event_id: str) -> bytes | None:
    with service.db.reading() as connection:
        event = events.find(connection, event_id)
        if event is None or event.state == EventState.ACTIVE or not event.map_version:
            return None
        last, sent_s = stored_versions.latest(connection, event_id), _ended_s(connection, event)
    assert last is not None
    edition, region = inputs_of(service, last.prefix).edition, service.regions.get(event.region or "")
    edition = replace(edition, address=service.settings.address)
    authority = None if event.caution is None else region.tsunami_authority if region else ""
    when = event.time_s, region.time_zone if region else "UTC"
    return cancellation(
        edition, sent_s, last.simulated, f"event.{event.state}", when, authority, [*filter(None, [event.region])]
    )


@router.get("/events/{event_id}/maps/latest/cap.xml", response_class=Response, responses=ANY_FILE)
async def latest_cap(request: Request, service: Shared, files: Files, event_id: str) -> Response:
    """The latest version's message; or, once the event is withdrawn or merged, the Cancel of them all."""
    if content := await run_in_threadpool(_cancellation, service, event_id):
        blob = Blob.of("cap.xml", content)
    else:
        blob = await files.file(event_id, await files.number(event_id, "latest"), "cap.xml", "en")
    return blob.reply(request.headers, cache_rule(request, "latest"))


@router.get("/feed.atom", response_class=Response, responses=ANY_FILE)
def atom_feed(request: Request, service: Shared, drills: bool = False, historical: bool = False) -> Response:
    """The latest fifty confirmed events, each with a link to its CAP message, which may be a Cancel.

    Drills, and earthquakes that were history when they came, are left out unless they are asked for.
    """
    table, base = tables.events, service.settings.public_url.rstrip("/") or str(request.base_url).rstrip("/")
    with service.db.reading() as connection:
        real = ~table.c.simulated & (sa.true() if historical else WAS_NEWS)
        rows = read(
            connection,
            EventRow,
            LISTED.where(table.c.confirmed, real | table.c.simulated if drills else real).limit(50),
        )
        rows = [row for row in rows if historical or row.standing_at(row.known_s) is not Standing.HISTORICAL]
        own = sa.or_(
            sa.false(), *((versions.c.event_id == row.id) & (versions.c.version == row.map_version) for row in rows)
        )
        updated_s = {each.event_id: each.made_s for each in read(connection, VersionRow, versions.select().where(own))}
        updated_s |= {row.id: _ended_s(connection, row) for row in rows if row.state != EventState.ACTIVE}
    root, address = etree.Element("feed", xmlns="http://www.w3.org/2005/Atom"), f"{base}/api/v1/feed.atom"
    for tag, text in {
        "id": address,
        "title": "Remezón",
        "updated": iso_time(max(updated_s.values(), default=0)),
    }.items():
        add(root, tag, text)
    add(root, "author", name="Remezón")
    add(root, "link").attrib.update({"rel": "self", "href": address})
    for row in rows:
        cancelled, size = row.state != EventState.ACTIVE, f"M {row.magnitude:.1f}" if row.magnitude else ""
        words = [
            "CANCELLED" * cancelled,
            "DRILL" * row.simulated,
            "PAST" * (row.standing_at(time.time()) is Standing.HISTORICAL),
            "TSUNAMI POSSIBLE" * row.is_cautioned(time.time()),
            size,
            item_of(service, row)["description"],
            iso_time(round(row.time_s)),
        ]
        about = f"Version {row.map_version}, {row.status}, from {row.stations_used} stations."
        about += f" Intensity up to {ROMAN[level_of(row.max_mmi)]}." if row.max_mmi else ""
        entry = add(
            root,
            "entry",
            id=f"urn:remezon:{row.id}",
            title=" · ".join(filter(None, words)),
            updated=iso_time(updated_s[row.id]),
        )
        add(entry, "summary", f"It was {row.state}." if cancelled else about)
        cap = f"{base}/api/v1/events/{row.id}/maps/{'latest' if cancelled else row.map_version}/cap.xml"
        add(entry, "link").attrib.update({"rel": "alternate", "type": "application/cap+xml", "href": cap})
        add(entry, "link").attrib.update({"rel": "alternate", "type": "text/html", "href": f"{base}/#/events/{row.id}"})
    return Blob.of("feed.atom", etree.tostring(root, xml_declaration=True, encoding="UTF-8")).reply(request.headers)
