"""The street map, from a file on this machine."""

import sqlite3
from contextlib import closing
from pathlib import Path as FilePath
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import FileResponse

from remezon.api.access import Shared
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.readers.basemap import basemap_format
from remezon.settings import Settings

router = APIRouter(include_in_schema=False)
_ADDRESSES = {"pmtiles": "basemap.pmtiles", "mbtiles": "basemap/{z}/{x}/{y}"}


def basemap_address(settings: Settings) -> str:
    """Where the page finds the streets. It is empty if there are none, or if their file has been lost or spoilt."""
    if not settings.basemap or "://" in settings.basemap:
        return settings.basemap
    try:
        return _ADDRESSES[basemap_format(FilePath(settings.basemap))]
    except ValueError:
        return ""


def _file(settings: Settings, kind: str) -> FilePath:
    return found(FilePath(settings.basemap) if basemap_address(settings) == _ADDRESSES[kind] else None, "street map")


@router.get("/basemap.pmtiles")
def basemap_archive(service: Shared) -> Response:
    """The page asks for it by ranges."""
    return FileResponse(
        _file(service.settings, "pmtiles"), media_type="application/vnd.pmtiles", headers={"Cache-Control": "no-cache"}
    )


@router.get("/basemap/{z}/{x}/{y}")
def basemap_tile(
    request: Request,
    service: Shared,
    z: Annotated[int, Path(ge=0, le=22)],
    x: Annotated[int, Path(ge=0, le=2**22)],
    y: Annotated[int, Path(ge=0, le=2**22)],
) -> Response:
    path = _file(service.settings, "mbtiles")
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as tiles:
        row = tiles.execute(
            "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
            (z, x, 2**z - 1 - y),
        ).fetchone()
    if row is None:
        return Response(status_code=204)
    return Blob.of("tile.png" if row[0].startswith(b"\x89PNG") else "tile.jpg", row[0]).reply(
        request.headers, "max-age=86400"
    )
