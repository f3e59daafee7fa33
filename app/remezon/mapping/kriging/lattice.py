"""Smooth fields on a grid: worked out at every fourth row and column, and at each cell only where they bend."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.grid import Grid
from remezon.domain.lazy import cached_property
from remezon.domain.places import Places
from remezon.runtime.cores import on_all_cores
from remezon.runtime.kernels import kernel

Name = TypeVar("Name")
Fields = Callable[[Places], dict[Name, Floats]]  # in ln units
STEP = 4
# Of the sum of a node's second differences. Between nodes, a curve is then off by an eighth of this at most, and the
# cusp at a station by 0.4 of it.
MOST_BEND = 0.008
_LEAST_CELLS, _PLACES_PER_TASK = 20_000, 4096


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells(Places):
    """The centres of some of a grid's cells, in the grid's order."""

    grid: Grid
    mapped: Bools

    @classmethod
    def on(cls, grid: Grid, mapped: Bools) -> "Cells":
        own = grid.cells[mapped]
        return cls(own.latitudes, own.longitudes, own.projected, grid=grid, mapped=mapped)

    @cached_property
    def nodes(self) -> tuple[Bools, Places]:
        """Which nodes of the lattice the cells need, and their places. Each needs its neighbours too, for its bend."""
        grid, (row, column) = self.grid, np.nonzero(self.mapped.reshape(self.grid.shape))
        rows, columns = (STEP * np.arange(-1, (count - 1) // STEP + 3) + 0.5 for count in grid.shape)
        first, needed = np.zeros((2, len(rows), len(columns)), bool)
        first[row // STEP, column // STEP] = True
        for down, across in np.ndindex(4, 4):
            needed |= np.roll(first, (down, across), (0, 1))
        x, y = np.meshgrid(grid.west_m + columns * grid.cell_m, grid.north_m - rows * grid.cell_m)
        return needed, grid.unproject(x[needed], y[needed])


def has_lattice(places: Places) -> bool:
    return isinstance(places, Cells) and len(places) >= _LEAST_CELLS


def smoothly(fields: Fields[Name], places: Places) -> dict[Name, Floats]:
    """What `fields(places)` gives, but sooner if they are many cells of a grid."""
    if not (isinstance(places, Cells) and has_lattice(places)):
        return fields(places)
    needed, nodes = places.nodes
    names, at_needed = _in_parts(fields, nodes)
    at_nodes = np.zeros((len(names), *needed.shape))
    at_nodes[:, needed] = at_needed
    values, bent = _between_nodes(at_nodes, places.mapped.reshape(places.grid.shape), len(places))
    if len(bent):
        values[:, bent] = _in_parts(fields, places[bent])[1]
    return dict(zip(names, values, strict=True))


def _in_parts(fields: Fields[Name], places: Places) -> tuple[list[Name], Floats]:
    """Their names, and a row for each. The parts do not depend on the number of cores, so neither do the values."""
    places.xyz_km  # noqa: B018  # kept with a region's nodes, and then only cut into parts
    count = len(places) // (2 * _PLACES_PER_TASK) * 2 + (2 if len(places) > _PLACES_PER_TASK else 1)
    size = -(-len(places) // count)
    parts = on_all_cores(lambda first: fields(places[first : first + size]), range(0, len(places), size))
    return list(parts[0]), np.block([[part[name] for part in parts] for name in parts[0]])


@kernel
def _between_nodes(nodes: Floats, mapped: Bools, count: int) -> tuple[Floats, Indices]:
    """Bilinear values at the mapped cells, and which of those lie beside a node where a field bends too much."""
    values, bent, bends = np.empty((len(nodes), count)), np.zeros(count, np.bool_), _bends(nodes)
    columns, line, first = np.empty(mapped.shape[1], np.uint64), np.empty(nodes.shape[2]), 0
    for row in range(mapped.shape[0]):
        i, down, size = row // STEP + 1, row % STEP / STEP, 0
        for column in range(mapped.shape[1]):
            if mapped[row, column]:
                j = column // STEP + 1
                bent[first + size] = bends[i, j] | bends[i, j + 1] | bends[i + 1, j] | bends[i + 1, j + 1]
                columns[size], size = column + STEP, size + 1
        for field in range(len(nodes)):
            for j in range(len(line)):
                line[j] = nodes[field, i, j] + down * (nodes[field, i + 1, j] - nodes[field, i, j])
            own = values[field, first:]
            for n in range(size):
                j, across = divmod(columns[n], np.uint64(STEP))
                own[n] = line[j] + np.int32(across) / STEP * (line[j + np.uint64(1)] - line[j])
        first += size
    return values, np.flatnonzero(bent)


@kernel
def _bends(nodes: Floats) -> Bools:
    bends = np.zeros(nodes.shape[1:], np.bool_)
    for field in nodes:
        for i in range(1, nodes.shape[1] - 1):
            for j in range(1, nodes.shape[2] - 1):
                down, across = field[i - 1, j] + field[i + 1, j], field[i, j - 1] + field[i, j + 1]
                bends[i, j] |= abs(down - 2 * field[i, j]) + abs(across - 2 * field[i, j]) > MOST_BEND
    return bends
