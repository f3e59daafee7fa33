"""A version's files, tiles, tables and values."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any, Literal

import numpy as np
import orjson
import shapely
from fastapi import APIRouter, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import SeesDeaths, sees_deaths
from remezon.api.catalogue import TELL_OF_DEATHS, Catalogue, Files, VersionName, saved_as, tells_what_became_of_it
from remezon.api.models import Box, Point
from remezon.api.problems import RefusalError
from remezon.api.replies import FOR_EVER, REVALIDATE, Blob
from remezon.api.targeting import came_by_latest
from remezon.domain.documents import Json
from remezon.domain.measure import MMI, level_named, measure_named
from remezon.domain.notices import notice
from remezon.domain.places import Position
from remezon.mapping.estimators.estimator import Estimate
from remezon.mapping.estimators.validation import Z_90
from remezon.products.grids import overlay
from remezon.products.tables import rounded

router = APIRouter(prefix="/events/{event_id}", tags=["maps"])
FileName = Annotated[str, Path(pattern=r"^[a-z][\w.]{0,60}$", examples=["pga.geojson"])]
VersionQuery = Annotated[str, Query(pattern=r"^(latest|[1-9]\d{0,8})$")]
ANY_FILE: dict[int | str, Json] = {200: {"description": "The file", "content": {"*/*": {}}}}


_ONE_THREAD = ThreadPoolExecutor(1)


async def _in_turn(make: Callable[[], Blob]) -> Blob:
    """Boxes and tiles queue for one thread, so that a crowd's hold up neither the other routes nor a new map."""
    return await asyncio.get_running_loop().run_in_executor(_ONE_THREAD, make)


def cache_rule(request: Request, version: str) -> str:
    shared = "private" if request.app.state.service.settings.private_reads else "public"
    return f"{shared}, {REVALIDATE if version == 'latest' or came_by_latest(request) else FOR_EVER}"


@router.get("/maps/{version}")
async def map_files(files: Files, event_id: str, version: VersionName) -> Json:
    """A version's files, each with an address that never changes."""
    number = await files.number(event_id, version)
    names = await run_in_threadpool(lambda: files.names(files.version(event_id, number).prefix))
    items = [{"name": name, "href": f"/api/v1/events/{event_id}/maps/{number}/{name}"} for name in names]
    return {"event_id": event_id, "version": number, "items": items}


def _contours_cut(content: bytes, bbox: str | None, least: float | None) -> bytes:
    """Whole lines, of a level and that reach into the box."""
    collection, box = orjson.loads(content), bbox and shapely.box(*map(float, bbox.split(",")))
    kept = [
        each
        for each in collection["features"]
        if (least is None or max(each["properties"].values()) >= least)
        and (not box or box.intersects(shapely.geometry.shape(each["geometry"])))
    ]
    return orjson.dumps(collection | {"features": kept})


@router.get("/maps/{version}/{name}", response_class=Response, responses=ANY_FILE)
async def map_file(
    request: Request,
    files: Files,
    event_id: str,
    version: VersionName,
    name: FileName,
    bbox: Box = None,
    least: Annotated[
        float | None,
        Query(alias="min", allow_inf_nan=False, ge=-1e9, le=1e9, description="Cells of this value or more"),
    ] = None,
    lang: models.Language = "en",
) -> Response:
    """Any file that `remezon map` writes. `bbox` and `min` cut the cells and the contours. Ranges are served."""
    number = await files.number(event_id, version)
    version = "latest" if tells_what_became_of_it(name) else version  # from here on it only says how long to cache
    if name == "districts.geojson" and (bbox or least is not None):
        raise RefusalError(422, notice("districts_not_cut"))
    if name.endswith("_contours.geojson") and (bbox or least is not None):
        whole = await files.file(event_id, number, name, lang)
        blob = Blob.of(name, await run_in_threadpool(_contours_cut, whole.content, bbox, least), whole.saved_as)
    elif name.endswith(".geojson") and (bbox or least is not None):

        def cut() -> Blob:
            box, row = [float(edge) for edge in bbox.split(",")] if bbox else None, files.version(event_id, number)
            return Blob.of(
                name, files.cells(row.prefix, name.removesuffix(".geojson"), box, least), saved_as(row, name)
            )

        blob = await _in_turn(cut)
    elif name in TELL_OF_DEATHS:
        deaths = await sees_deaths(request, request.app.state.service)
        blob = await files.file(event_id, number, name, lang, deaths)
        reply = blob.reply(request.headers, "private, no-cache" if deaths else cache_rule(request, version))
        reply.headers.add_vary_header("Authorization, Cookie")
        return reply
    else:
        blob = await files.file(event_id, number, name, lang)
    return blob.reply(request.headers, cache_rule(request, version))


@router.get("/maps/{version}/tiles/{measure}/{z}/{x}/{y}.png", response_class=Response, responses=ANY_FILE)
async def map_tile(
    request: Request,
    files: Files,
    event_id: str,
    version: VersionName,
    measure: Annotated[str, Path(pattern=r"^[a-z][\w.]{0,20}$", examples=["pga"])],
    z: Annotated[int, Path(ge=0, le=20)],
    x: Annotated[int, Path(ge=0, lt=2**20)],
    y: Annotated[int, Path(ge=0, lt=2**20)],
) -> Response:
    """An XYZ tile in Web Mercator, of a measure or of `uncertainty`."""
    number = await files.number(event_id, version)
    if max(x, y) >= 2**z:
        raise RefusalError(404, notice("absent_tile"))

    def draw() -> Blob:
        layer, scale, classes = files.coloured(files.version(event_id, number).prefix, measure)
        return Blob.of("tile.png", overlay.tile(layer.grid, scale, classes, z, x, y))

    blob = await files.once((event_id, number, measure, z, x, y), lambda: _in_turn(draw))
    return blob.reply(request.headers, cache_rule(request, version))


@router.get("/point", response_model=Point, responses={204: {"description": "No value there"}})
async def point(
    files: Files,
    event_id: str,
    lat: Annotated[float, Query(ge=-90, le=90, examples=[-12.05])],
    lon: Annotated[float, Query(ge=-180, le=180, examples=[-77.04])],
    version: VersionQuery = "latest",
    exceed: Annotated[str | None, Query(max_length=40, examples=["pga=100"])] = None,
    outside: Annotated[Literal["404", "204"], Query(description="The status for a place with no value")] = "404",
) -> Any:
    """The values of the cell that holds the place, as in the GeoTIFFs."""
    number = await files.number(event_id, version)
    values = await run_in_threadpool(_values_at, files, event_id, number, Position(lat, lon), exceed)
    if values is None and outside == "404":
        raise RefusalError(404, notice("place_off_the_map"))
    return values or Response(status_code=204)


def _values_at(files: Catalogue, event_id: str, number: int, position: Position, exceed: str | None) -> Json | None:
    row = files.version(event_id, number)
    layers = [files.layer(row.prefix, name) for name in files.measures(row.prefix)]
    if (cell := layers[0].grid.cell_at(position)) is None or np.isnan(layers[0].value[cell]):
        return None
    wanted, level = level_named(exceed, [layer.measure for layer in layers]) if exceed else (None, 0.0)
    reply: Json = {
        **position._asdict(),
        "version": number,
        "simulated": row.simulated,
        "extrapolated": bool(layers[0].extrapolated[cell]),
        "measures": {},
    }
    for layer in layers:
        measure, value, sigma = layer.measure, float(layer.value[cell]), float(layer.sigma[cell])
        reach = np.array([-Z_90, Z_90]) * sigma
        low, high = np.clip(value + reach, 1, 10) if measure == MMI else value * np.exp(reach)
        chance = (
            Estimate(np.array([value]), np.array([sigma])).chance_over(level, measure)[0] if measure == wanted else None
        )
        reply["measures"][measure.name] = {
            key: rounded(each)
            for key, each in {"value": value, "sigma": sigma, "low": low, "high": high, "chance": chance}.items()
        }
        reply |= {measure.column: rounded(value), measure.sigma_column: rounded(sigma)}
    return reply


async def _table(
    files: Catalogue, event_id: str, version: str, name: str, deaths: bool = False
) -> dict[str, list[Json]]:
    number = await files.number(event_id, version)
    return {"items": await run_in_threadpool(lambda: files.table(files.version(event_id, number).prefix, name, deaths))}


@router.get("/stations")
async def recorded(files: Files, event_id: str, version: VersionQuery = "latest") -> dict[str, list[Json]]:
    """What each station recorded, and whether it was used."""
    items = []
    for each in (await _table(files, event_id, version, "stations"))["items"]:
        network, _, code = each["id"].partition(".") if "." in each["id"] else ("", "", each["id"])
        item = {"id": each["id"], "network": network, "station": code, "status": each["status"]}
        item |= dict(zip(("latitude", "longitude"), each["position"] or (None, None), strict=True))
        item |= {(measure_named(name) or MMI).column: value for name, value in each["recorded"].items()}
        items.append(item | {"amplification": each["amplification"], "reasons": each["reasons"]})
    return {"items": items}


@router.get("/districts")
async def districts(
    files: Files, deaths: SeesDeaths, event_id: str, version: VersionQuery = "latest"
) -> dict[str, list[Json]]:
    """The rows of districts.csv, in the order of priority."""
    return await _table(files, event_id, version, "districts", deaths)


@router.get("/facilities")
async def facilities(
    files: Files, deaths: SeesDeaths, event_id: str, version: VersionQuery = "latest"
) -> dict[str, list[Json]]:
    """The rows of facilities.csv, in the order of inspection."""
    return await _table(files, event_id, version, "facilities", deaths)
