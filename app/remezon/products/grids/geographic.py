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
        cells[np.ix_(rows, columns)] = grid.cells_under(x_m, y_m)
    return cells


def _knots(degrees: Floats) -> tuple[Floats, Floats]:
    """Evenly spaced over the values; and for each value, a row of the weights that interpolate between them."""
    knots, step = np.linspace(degrees.min(), degrees.max() + 1e-6, _KNOTS, retstep=True)
    return knots, np.maximum(1 - np.abs(degrees[:, None] - knots) / step, 0)
