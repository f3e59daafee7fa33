"""The map on a grid of longitude and latitude, as ShakeMap's files and Google Earth want it."""

import math
from dataclasses import dataclass

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.grid import Grid
from remezon.domain.places import Places

_KNOTS = 48


@dataclass(frozen=True, eq=False)
class Nodes:
    longitudes: Floats  # from west to east, running on past 180
    latitudes: Floats  # from north to south
    step: float

    @classmethod
    def over(cls, grid: Grid, per_cell: int = 1) -> "Nodes":
        west, south, east, north = grid.bounds
        step = max(round(grid.cell_m / 125_000, 4), 0.0001) / per_cell  # a little under a cell, in four decimals
        east += 360 * (east < west)
        longitudes = np.arange(math.ceil(west / step), math.floor(east / step) + 1) * step
        latitudes = np.arange(math.floor(north / step), math.ceil(south / step) - 1, -1) * step
        return cls(longitudes.astype(float), latitudes.astype(float), step)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.latitudes), len(self.longitudes)

    @property
    def places(self) -> Places:
        longitudes, latitudes = np.meshgrid(self.longitudes, self.latitudes)
        return Places(latitudes.ravel(), longitudes.ravel())


def cells_of_pixels(grid: Grid, latitudes: Floats, longitudes: Floats) -> Indices:
    """The cell under each pixel of a picture whose rows and columns lie at these degrees, or -1.

    The projection bends so little that it is worked out at a few knots alone, to within a fiftieth of a cell.
    """
    west, south, east, north = grid.bounds
    eastward, width = (longitudes - west) % 360, (east - west) % 360
    rows, columns = np.flatnonzero((latitudes > south) & (latitudes < north)), np.flatnonzero(eastward < width)
    cells = np.full((len(latitudes), len(longitudes)), -1, np.intp)
    if len(rows) and len(columns):
        (ys, down), (xs, across) = _knots(latitudes[rows]), _knots(west + eastward[columns])
        knots = grid.project(Places(np.repeat(ys, _KNOTS), np.tile(xs, _KNOTS)))
        x_m, y_m = (down @ axis.reshape(_KNOTS, -1) @ across.T for axis in knots)
        cells[np.ix_(rows, columns)] = cells_under(grid, x_m, y_m)
    return cells


def _knots(degrees: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced over the values; and for each value, a row of the weights that interpolate between them."""
    knots, step = np.linspace(degrees.min(), degrees.max() + 1e-6, _KNOTS, retstep=True)
    return knots, np.maximum(1 - np.abs(degrees[:, None] - knots) / step, 0)


def cells_under(grid: Grid, x_m: Floats, y_m: Floats, clamp: bool = False) -> Indices:
    """The number of the cell that holds each point. Off the grid it is -1, or with `clamp` the nearest."""
    x, y = (np.nan_to_num(axis, posinf=1e12, neginf=-1e12) for axis in (x_m, y_m))
    column, row = np.floor((x - grid.west_m) / grid.cell_m), np.floor((grid.north_m - y) / grid.cell_m)
    on_column, on_row = np.clip(column, 0, grid.columns - 1), np.clip(row, 0, grid.rows - 1)
    return np.where(clamp | ((column == on_column) & (row == on_row)), on_row * grid.columns + on_column, -1).astype(
        np.intp
    )
