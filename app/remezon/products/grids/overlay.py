"""The map as coloured pixels: XYZ tiles in Web Mercator, and MBTiles that hold them."""

import math
import sqlite3
from collections import defaultdict
from contextlib import closing
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from remezon.domain.arrays import Floats, Indices
from remezon.domain.grid import Grid
from remezon.domain.measure import MMI
from remezon.mapping.result import MapResult
from remezon.products import png
from remezon.products.grids.geographic import cells_of_pixels
from remezon.products.labels import banner_of
from remezon.products.scales import Scale, shades_of

TILE = 256
_EQUATOR_M = 40_075_017.0


def classes_of(scale: Scale, image: Floats) -> NDArray[np.uint8]:
    """Flat: each cell's class of colour from 1, and 0 where it has no value; then one more 0, for off the grid."""
    values = np.append(image.ravel(), np.nan)
    return np.where(np.isnan(values), 0, 1 + np.searchsorted(scale.levels, values, "right")).astype(np.uint8)


def png_of(scale: Scale, classes: NDArray[np.uint8]) -> bytes:
    return png.of_classes(classes, scale.colours)


def tile(grid: Grid, scale: Scale, classes: NDArray[np.uint8], zoom: int, x: int, y: int) -> bytes:
    return png_of(scale, classes[_tile_cells(grid, zoom, x, y)])


def _tile_cells(grid: Grid, zoom: int, x: int, y: int) -> Indices:
    """The cell under each pixel, or -1."""
    across = (np.arange(TILE) + 0.5) / TILE
    longitudes = (x + across) / 2**zoom * 360 - 180
    latitudes = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + across) / 2**zoom))))
    return cells_of_pixels(grid, latitudes, longitudes)


def whole(grid: Grid, scale: Scale, classes: NDArray[np.uint8]) -> bytes:
    """One picture in Web Mercator that fills the grid's bounds."""
    return png_of(scale, classes[mercator_cells(grid)])


@lru_cache(maxsize=4)
def mercator_cells(grid: Grid) -> NDArray[np.int32]:
    west, south, east, north = grid.bounds
    rows, columns = (round(count * min(2, 1200 / max(grid.shape))) for count in grid.shape)
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    latitudes = np.degrees(np.arctan(np.sinh(top + (np.arange(rows) + 0.5) / rows * (bottom - top))))
    longitudes = west + (np.arange(columns) + 0.5) / columns * ((east - west) % 360)
    return cells_of_pixels(grid, latitudes, longitudes).astype(np.int32)


def _tiles_over(grid: Grid, zoom: int) -> list[tuple[int, int]]:
    west, south, east, north = grid.bounds
    left, right = (int((edge + 180) / 360 * 2**zoom) for edge in (west, east + 360 * (east < west)))
    top, bottom = (
        int((1 - math.asinh(math.tan(math.radians(np.clip(edge, -85, 85)))) / math.pi) / 2 * 2**zoom)
        for edge in (north, south)
    )
    return [(x % 2**zoom, y) for x in range(left, right + 1) for y in range(top, bottom + 1)]


def write(result: MapResult, folder: Path) -> None:
    """Down to the zoom at which a cell is two pixels wide."""
    field, grid = result.gridded, result.gridded.grid
    deepest = math.ceil(math.log2(2 * _EQUATOR_M * math.cos(math.radians(grid.centre.latitude)) / TILE / grid.cell_m))
    zooms = range(max(deepest - 4, 1), deepest + 1)
    classes = {
        measure: classes_of(shades_of(measure), field.image(field.estimates[measure].value))
        for measure in {result.shaking.leading, MMI} & set(field.estimates)
    }
    tiles = defaultdict(list)
    for zoom in zooms:
        for x, y in _tiles_over(grid, zoom):
            cells = _tile_cells(grid, zoom, x, y)
            for measure, own in classes.items():
                tiles[measure].append((zoom, x, 2**zoom - 1 - y, png_of(shades_of(measure), own[cells])))
    about = {"format": "png", "type": "overlay", "description": banner_of(result)}
    about |= {"bounds": ",".join(map(str, grid.bounds)), "minzoom": str(zooms[0]), "maxzoom": str(deepest)}
    for measure, rows in tiles.items():
        _write_mbtiles(folder / f"{measure.name}.mbtiles", {"name": measure.label} | about, rows)


def _write_mbtiles(path: Path, about: dict[str, str], rows: list[tuple[int, int, int, bytes]]) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name text, value text)")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", about.items())
        database.execute(
            "CREATE TABLE tiles (zoom_level integer, tile_column integer, tile_row integer, tile_data blob,"
            " PRIMARY KEY (zoom_level, tile_column, tile_row))"
        )
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)
