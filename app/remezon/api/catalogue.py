"""Finds and keeps the files of map versions, and makes those that are made on request."""

import asyncio
import re
import time
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
import orjson
import sqlalchemy as sa
from fastapi import Depends, Path, Request
from starlette.concurrency import run_in_threadpool

from remezon.api.problems import RefusalError, found
from remezon.api.replies import Blob, Recent
from remezon.domain.documents import Json
from remezon.domain.limits import MB
from remezon.domain.notices import notice
from remezon.domain.standing import Standing
from remezon.products.catalogue import PRODUCTS
from remezon.products.folder import json_bytes
from remezon.products.grids import geojson, overlay
from remezon.products.scales import UNCERTAINTY, Scale, shades_of
from remezon.products.view import backdrop_of
from remezon.store import jobs
from remezon.store.earthquakes.inputs import region_of
from remezon.store.earthquakes.versions import (
    DEATHS_FILE,
    KEPT_TWICE,
    TABLES_FILE,
    VIEW_FILE,
    Layer,
    layer_of,
    measures_of,
    stored,
)
from remezon.store.rows import ChangeRow, EventRow, EventState, VersionRow
from remezon.store.service import Service, log
from remezon.store.tables import changes, events, versions

VersionName = Annotated[str, Path(pattern=r"^(latest|[1-9]\d{0,8})$", examples=["latest"])]
_WAIT_S, _POLL_S = 60.0, 0.1
_IN_EACH_LANGUAGE = ("pictures", "report", "diagnostics")
TELL_OF_DEATHS = (*KEPT_TWICE, "report.pdf", "report.html", "map.gpkg", "districts.geojson")


def tells_what_became_of_it(name: str) -> bool:
    """A report or a picture travels alone, so it says if it was withdrawn or reviewed, and must not be cached."""
    return any(re.fullmatch(PRODUCTS[product].files, name) for product in ("report", "pictures"))


def saved_as(row: VersionRow, name: str) -> str:
    return f"{'SIMULATED-' * row.simulated}{row.event_id}-v{row.version}-{name}"


class Catalogue:
    def __init__(self, service: Service) -> None:
        self._service, self.recent, self._making = service, Recent(160 * MB), dict[Hashable, asyncio.Future[Blob]]()
        self._latest: dict[str, int] = {}
        self.listeners: set[asyncio.Queue[ChangeRow]] = set()
        self.layer = lru_cache(maxsize=24)(self._layer)
        self.summary = lru_cache(maxsize=16)(lambda prefix: orjson.loads(stored(service, prefix, "summary.json")))

    async def follow(self) -> None:
        """Learns of new versions from the database, which is all that replicas share."""
        last, db = None, self._service.db
        while True:
            try:
                if last is None:
                    newest = await run_in_threadpool(
                        db.first, ChangeRow, changes.select().order_by(changes.c.id.desc())
                    )
                    last = newest.id if newest else 0
                    self._latest.clear()
                for row in await run_in_threadpool(
                    db.all, ChangeRow, changes.select().where(changes.c.id > last).order_by(changes.c.id)
                ):
                    last = row.id
                    if row.kind == "version":
                        self.note_latest(row.event_id, row.details["version"])
                    for listener in self.listeners:
                        if not listener.full():
                            listener.put_nowait(row)
            except (sa.exc.SQLAlchemyError, OSError):
                log.warning("the database cannot be reached")
                await asyncio.sleep(1)
            await asyncio.sleep(_POLL_S)

    def note_latest(self, event_id: str, version: int) -> None:
        if version:
            self._latest[event_id] = max(version, self._latest.get(event_id, 0))

    def in_memory(self, event_id: str, version: str, name: str) -> Blob | None:
        if tells_what_became_of_it(name):
            return None
        return self.recent.get(
            (event_id, self._latest.get(event_id) if version == "latest" else int(version), name, "en", False)
        )

    async def number(self, event_id: str, version: str) -> int:
        if version == "latest" and event_id not in self._latest:
            event = found(
                await run_in_threadpool(
                    self._service.db.first, EventRow, events.select().where(events.c.id == event_id)
                ),
                notice("absent_event"),
            )
            self.note_latest(event_id, found(event.map_version or None, notice("absent_map")))
        return self._latest[event_id] if version == "latest" else int(version)

    def version(self, event_id: str, number: int) -> VersionRow:
        row = found(
            self._service.db.first(
                VersionRow, versions.select().where(versions.c.event_id == event_id, versions.c.version == number)
            ),
            notice("absent_version"),
        )
        if row.pruned:
            raise RefusalError(410, notice("version_pruned"))
        return row

    def _layer(self, prefix: str, name: str) -> Layer:
        return found(layer_of(self._service, prefix, name), notice("absent_measure"))

    async def once(self, key: Hashable, make: Callable[[], Any]) -> Blob:
        """However many ask at the same moment, it is made once."""
        if blob := self.recent.get(key):
            return blob
        if key not in self._making:
            self._making[key] = task = asyncio.ensure_future(make())
            task.add_done_callback(lambda _: self._making.pop(key))
        return self.recent.keep(key, await asyncio.shield(self._making[key]))

    def with_deaths(self, prefix: str) -> Json:
        """The summary, for those who may see them."""
        if whole := self._service.storage.get(f"{prefix}/_summary.json"):
            return orjson.loads(whole)
        deaths = orjson.loads(self._service.storage.get(f"{prefix}/{DEATHS_FILE}") or b"null")
        return self.summary(prefix) | ({"deaths": deaths} if deaths else {})

    def table(self, prefix: str, name: str, deaths: bool) -> list[Json]:
        """The rows of the districts, the facilities or the stations."""
        whole = deaths and name != "stations" and self._service.storage.get(f"{prefix}/{TABLES_FILE}")
        return orjson.loads(whole or stored(self._service, prefix, VIEW_FILE))[name]

    async def file(self, event_id: str, number: int, name: str, language: str, deaths: bool = False) -> Blob:
        since = await run_in_threadpool(self._since, event_id, number) if tells_what_became_of_it(name) else ()

        async def make() -> Blob:
            prefix = (row := await run_in_threadpool(self.version, event_id, number)).prefix
            if deaths and name == "summary.json":
                return Blob.of(name, json_bytes(await run_in_threadpool(self.with_deaths, prefix)), saved_as(row, name))
            content = await run_in_threadpool(self._at_hand, prefix, name, deaths)
            return await run_in_threadpool(
                Blob.of,
                name,
                await self._ordered(prefix, name, language, deaths, since) if content is None else content,
                saved_as(row, name),
            )

        return await self.once((event_id, number, name, language, deaths, *since), make)

    def _since(self, event_id: str, number: int) -> tuple[str, ...]:
        """What has become of a version since it was made."""
        reviewed = ("reviewed",) * bool(self.version(event_id, number).reviewed_by)
        event = found(
            self._service.db.first(EventRow, events.select().where(events.c.id == event_id)), notice("absent_event")
        )
        return reviewed if event.state == EventState.ACTIVE else (str(event.state),)

    def _at_hand(self, prefix: str, name: str, deaths: bool) -> bytes | None:
        if deaths and name in KEPT_TWICE and (whole := self._service.storage.get(f"{prefix}/_{name}")):
            return whole
        if name == "backdrop.json":
            layer = self.layer(prefix, self.measures(prefix)[0])
            return backdrop_of(layer.grid, region_of(self._service, prefix), layer.extrapolated)
        if match := re.fullmatch(r"overlay_(.+)\.png", name):
            layer, scale, classes = self.coloured(prefix, match[1])
            return overlay.whole(layer.grid, scale, classes)
        if re.fullmatch(PRODUCTS["geojson"].files, name):
            return self.cells(prefix, name.removesuffix(".geojson"))
        return self._service.storage.get(f"{prefix}/{name}")

    def measures(self, prefix: str) -> list[str]:
        return measures_of(self.summary(prefix))

    def names(self, prefix: str) -> list[str]:
        """Of the files that are there, and of those that are made when asked for."""
        summary, measures = self.summary(prefix), self.measures(prefix)
        names = [*summary["files"], "report.pdf", "report.html", "map.gpkg", "map.kmz", "cap.xml", "districts.geojson"]
        names += [f"{measure}{ending}" for measure in measures for ending in (".geojson", "_contours.geojson")]
        names += [f"{measure}.png" for measure in measures if measure in ("pga", "mmi")]
        if (summary["event"] or {}).get("magnitude") is not None:
            names += ["grid.xml", "uncertainty.xml", "event.xml", "stationlist.json", "info.json"]
        return sorted(names)

    def coloured(self, prefix: str, name: str) -> tuple[Layer, Scale, Any]:
        layer = self.layer(prefix, self.measures(prefix)[0] if name == "uncertainty" else name)
        scale, values = (
            (UNCERTAINTY, np.exp(layer.sigma)) if name == "uncertainty" else (shades_of(layer.measure), layer.value)
        )
        return layer, scale, overlay.classes_of(scale, values)

    def cells(self, prefix: str, name: str, box: list[float] | None = None, least: float | None = None) -> bytes:
        layer, summary = self.layer(prefix, name), self.summary(prefix)
        chosen = layer.value >= (-np.inf if least is None else least)
        if box:
            (west, south, east, north), cells = box, layer.grid.cells
            across = east - west if east >= west else east - west + 360
            chosen &= (
                (cells.latitudes >= south) & (cells.latitudes <= north) & ((cells.longitudes - west) % 360 <= across)
            )
        geometries = geojson.cell_geometries(layer.grid, chosen)
        labels = {key: summary[key] for key in ("simulated", "predicted", "preliminary")} | {
            "provisional_site_model": summary["site_model"]["provisional"]
        }
        labels |= {} if summary.get("confirmed", True) else {"unconfirmed": True}
        labels |= {"historical": True} if summary.get("standing") == Standing.HISTORICAL else {}
        labels |= dict(zip(("event_id", "version"), _edition_in(prefix), strict=True))
        features = geojson.cell_features(
            layer.measure, geometries, layer.value[chosen], layer.sigma[chosen], layer.extrapolated[chosen]
        )
        return b"".join(geojson.collection(labels, features))

    async def _ordered(self, prefix: str, name: str, language: str, deaths: bool, since: tuple[str, ...]) -> bytes:
        """From a background worker, so that it delays neither a map nor another reader."""
        service = self._service
        made_later = (
            key
            for key, product in PRODUCTS.items()
            if not product.essential and key != "impact" and re.fullmatch(product.files, name)
        )
        product = found(next(made_later, None), notice("absent_file"))
        edition = (language if product in _IN_EACH_LANGUAGE else "en") + "-deaths" * deaths
        edition = "-".join([edition, *since])
        folder, deadline = f"{prefix}/{edition}", time.monotonic() + _WAIT_S

        def order() -> None:
            with service.writing() as connection:
                if not connection.execute(jobs.named("product", key := f"{prefix} {product} {edition}")).first():
                    jobs.request(connection, "product", [key])

        ordered = False
        while await run_in_threadpool(service.storage.get, f"{folder}/{product}.made") is None:
            if time.monotonic() > deadline:
                raise RefusalError(503, notice("file_not_made_yet"), {"Retry-After": "5"})
            if not ordered:
                await run_in_threadpool(order)
            ordered = True
            await asyncio.sleep(2 * _POLL_S)
        return found(
            await run_in_threadpool(service.storage.get, f"{folder}/{name}"), notice("absent_file_in_this_version")
        )


def _edition_in(prefix: str) -> tuple[str, int]:
    event_id, folder = prefix.split("/")[-2:]
    return event_id, int(folder.partition("-")[0])


async def _catalogue(request: Request) -> Catalogue:
    return request.app.state.catalogue


Files = Annotated[Catalogue, Depends(_catalogue)]
