"""The grid of square cells that a map is computed on."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer

from remezon.domain import limits
from remezon.domain.arrays import Floats, Indices
from remezon.domain.places import Places, Position

CELL_M = 250.0  # Garay et al. 2022
UTM_REACH_KM = 400.0  # out to here from a grid's centre, a UTM zone's scale error stays under 1 %
LEAST_MARGIN_M, MARGIN_SHARE = 5000.0, 0.1


class Bounds(NamedTuple):
    """In degrees. Across the 180° meridian, `west` is greater than `east`."""

    west: float
    south: float
    east: float
    north: float

    def outline(self, points_per_side: int = 21) -> Places:
        east = self.east + 360 if self.east < self.west else self.east
        longitudes, latitudes = np.meshgrid(
            np.linspace(self.west, east, points_per_side), np.linspace(self.south, self.north, points_per_side)
        )
        return Places(latitudes.ravel(), (longitudes.ravel() + 180) % 360 - 180)


@lru_cache(maxsize=16)
def _from_degrees(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


@lru_cache(maxsize=16)
def _same(crs: str, other: str) -> bool:
    return CRS(crs) == CRS(other)


def project(places: Places, crs: str) -> tuple[Floats, Floats]:
    if places.projected and _same(places.projected[0], crs):
        return places.projected[1:]
    x, y = _from_degrees(crs).transform(places.longitudes, places.latitudes)
    return np.atleast_1d(x), np.atleast_1d(y)


def local_crs(places: Places) -> str:
    """A metric projection that suits the places: their UTM zone, which every GIS knows, if they fit in it."""
    centre = places.centre()
    if abs(centre.latitude) < 80 and places.km_from(centre).max() < UTM_REACH_KM:
        zone = int((centre.longitude + 180) // 6) % 60 + 1
        return f"EPSG:{(32600 if centre.latitude >= 0 else 32700) + zone}"
    return f"+proj=aeqd +lat_0={centre.latitude:.2f} +lon_0={centre.longitude:.2f} +datum=WGS84 +units=m"


@dataclass(frozen=True)
class Grid:
    """Rows run from north to south, and cells are numbered row by row."""

    crs: str
    west_m: float
    north_m: float
    cell_m: float
    rows: int
    columns: int

    @classmethod
    def over(cls, bounds: Bounds, cell_m: float = CELL_M) -> "Grid":
        outline = bounds.outline()
        crs = local_crs(outline)
        grid = cls._covering(crs, *project(outline, crs), 0.0, cell_m)
        limits.require_within(grid.size, limits.GRID_CELLS, "cells")
        return grid

    @classmethod
    def around(cls, places: Places, most_cells: int = limits.FITTED_GRID_CELLS) -> "Grid":
        """At 250 m, or at the least multiple of it that keeps within the limit on cells."""
        crs = local_crs(places)
        x, y = project(places, crs)
        margin_m = max(LEAST_MARGIN_M, MARGIN_SHARE * max(np.ptp(x), np.ptp(y)))
        cell_m = CELL_M
        while (grid := cls._covering(crs, x, y, margin_m, cell_m)).size > most_cells:
            cell_m += CELL_M
        return grid

    @classmethod
    def _covering(cls, crs: str, x: Floats, y: Floats, margin_m: float, cell_m: float) -> "Grid":
        west, east = math.floor((x.min() - margin_m) / cell_m), math.ceil((x.max() + margin_m) / cell_m)
        south, north = math.floor((y.min() - margin_m) / cell_m), math.ceil((y.max() + margin_m) / cell_m)
        return cls(crs, west * cell_m, north * cell_m, cell_m, max(north - south, 2), max(east - west, 2))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def extent_m(self) -> tuple[float, float, float, float]:
        """West, east, south, north."""
        return (
            self.west_m,
            self.west_m + self.columns * self.cell_m,
            self.north_m - self.rows * self.cell_m,
            self.north_m,
        )

    @property
    def x_m(self) -> Floats:
        """Of the cells' centres, by column."""
        return self.west_m + (np.arange(self.columns) + 0.5) * self.cell_m

    @property
    def y_m(self) -> Floats:
        """Of the cells' centres, by row."""
        return self.north_m - (np.arange(self.rows) + 0.5) * self.cell_m

    @property
    def cells(self) -> Places:
        return _centres(self)

    @property
    def corners(self) -> Places:
        """The (rows + 1) × (columns + 1) corners of the cells."""
        x = self.west_m + np.arange(self.columns + 1) * self.cell_m
        y = self.north_m - np.arange(self.rows + 1) * self.cell_m
        return self.unproject(*np.meshgrid(x, y))

    @property
    def centre(self) -> Position:
        west, east, south, north = self.extent_m
        return self.unproject(np.array([(west + east) / 2]), np.array([(south + north) / 2])).position(0)

    @property
    def bounds(self) -> Bounds:
        west, east, south, north = self.extent_m
        return Bounds(*_from_degrees(self.crs).transform_bounds(west, south, east, north, direction="INVERSE"))

    def cells_at(self, places: Places) -> Indices:
        """-1 for a place outside the grid."""
        return self.cells_under(*self.project(places))

    def cells_under(self, x_m: Floats, y_m: Floats, clamp: bool = False) -> Indices:
        """The cell that holds each point. Off the grid it is -1, or with `clamp` the nearest."""
        column, row = np.floor((x_m - self.west_m) / self.cell_m), np.floor((self.north_m - y_m) / self.cell_m)
        # Unlike `clip`, these leave no NaN, which a projection gives far from its zone.
        on_column, on_row = np.fmin(np.fmax(column, 0), self.columns - 1), np.fmin(np.fmax(row, 0), self.rows - 1)
        cells = (on_row * self.columns + on_column).astype(np.intp)
        return cells if clamp else np.where((column == on_column) & (row == on_row), cells, -1)

    def cell_at(self, position: Position) -> int | None:
        (cell,) = self.cells_at(Places.of([position])).tolist()
        return int(cell) if cell >= 0 else None

    def project(self, places: Places) -> tuple[Floats, Floats]:
        return project(places, self.crs)

    def unproject(self, x_m: Floats, y_m: Floats) -> Places:
        longitudes, latitudes = _from_degrees(self.crs).transform(x_m.ravel(), y_m.ravel(), direction="INVERSE")
        return Places(np.atleast_1d(latitudes), np.atleast_1d(longitudes), (self.crs, x_m.ravel(), y_m.ravel()))


@lru_cache(maxsize=2)
def _centres(grid: Grid) -> Places:
    return grid.unproject(*np.meshgrid(grid.x_m, grid.y_m))
