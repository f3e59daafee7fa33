"""The semivariogram model, and the covariances that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel
from remezon.runtime.tiles import COLUMNS, ROWS, multiply_tile

_BLOCK = 13 * COLUMNS  # cells that are worked on together; an odd count of cache lines, so that rows do not collide


class Structure(NamedTuple):
    """Covariance `sill` × exp(-distance / `length_km`). The practical range is three lengths."""

    sill: float
    length_km: float


@dataclass(frozen=True)
class Variogram:
    structures: tuple[Structure, ...]
    nugget: float

    @property
    def variance(self) -> float:
        return self.nugget + sum(structure.sill for structure in self.structures)

    def semivariance(self, distances_km: Floats) -> Floats:
        """Between two recordings, so that it is the nugget at no distance."""
        return self.variance - np.sum(
            [sill * np.exp(-distances_km / length) for sill, length in self.structures], axis=0
        )

    def covariances(self, one_km: Floats, other_km: Floats) -> Floats:
        """Between points of shapes (n, 3) and (m, 3), the nugget left out; shape (n, m)."""
        return _covariances(np.ascontiguousarray(one_km), np.ascontiguousarray(other_km.T), np.array(self.structures))


@kernel
def _decay(x: float) -> float:
    """exp(-x) for x ≥ 0, to 1e-11. Plain arithmetic compiles to vector instructions, where a call to `exp` does not."""
    r = min(x, 40.0) * (-1 / 128)
    value = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120)))))
    for _ in range(7):
        value *= value
    return value


@kernel
def _covariances(points: Floats, others: Floats, structures: Floats) -> Floats:
    result = np.empty((len(points), others.shape[1]))
    _fill_covariances(points, others, structures, result)
    return result


@kernel
def _fill_covariances(points: Floats, others: Floats, structures: Floats, result: Floats) -> None:
    count = others.shape[1]
    distances = np.empty(count)
    xs, ys, zs = others[0], others[1], others[2]
    for i in range(len(points)):
        x, y, z, row = points[i, 0], points[i, 1], points[i, 2], result[i]
        for j in range(count):
            distances[j] = np.sqrt((xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (zs[j] - z) ** 2)
            row[j] = 0.0
        for s in range(len(structures)):
            sill, rate = structures[s, 0], 1 / structures[s, 1]
            for j in range(count):
                row[j] += sill * _decay(distances[j] * rate)


class Projector:
    """For each cell, with v its covariances with the stations and then its trend's basis: `weights` @ v, and the
    sum of `signs` × (`lower` @ v)².

    A block of cells is made and used while it is in cache. `lower` is triangular, so it is cut into bands of rows,
    each only as wide as it need be.
    """

    def __init__(
        self, stations_km: Floats, variogram: Variogram, lower: Floats, signs: Floats, weights: Floats
    ) -> None:
        rows, self._signs = np.vstack([lower, weights]), signs
        self._stations, self._structures = np.ascontiguousarray(stations_km), np.array(variogram.structures)
        rows = np.pad(rows, ((0, -len(rows) % ROWS), (0, 0)))
        self._bands = np.ascontiguousarray(
            np.vstack([rows[n : n + ROWS, : n + ROWS].T for n in range(0, len(rows), ROWS)])
        )

    def __call__(self, cells_km: Floats, basis: Floats) -> Floats:
        arrays = np.ascontiguousarray(cells_km), np.ascontiguousarray(basis.T)
        return _project(self._stations, *arrays, self._structures, self._bands, self._signs)


@kernel
def _project(
    stations: Floats, cells: Floats, basis: Floats, structures: Floats, bands: Floats, signs: Floats
) -> Floats:
    size, result = len(signs), np.zeros((2, len(cells)))
    block, vectors, products = np.zeros((3, _BLOCK)), np.zeros((size, _BLOCK)), np.empty((ROWS, _BLOCK))
    for first in range(0, len(cells), _BLOCK):
        count, at = min(_BLOCK, len(cells) - first), 0
        for j in range(count):
            block[0, j], block[1, j], block[2, j] = cells[first + j, 0], cells[first + j, 1], cells[first + j, 2]
        _fill_covariances(stations, block, structures, vectors)
        for term in range(len(basis)):
            source, target = basis[term, first:], vectors[len(stations) + term]
            for j in range(count):
                target[j] = source[j]
        mean, squares = result[0, first:], result[1, first:]
        for row in range(0, size + 1, ROWS):
            band = bands[at : at + min(row + ROWS, size)]
            at += len(band)
            for column in range(0, count, COLUMNS):
                multiply_tile(band, vectors, products, column)
            for r in range(min(ROWS, size - row)):
                sign, product = signs[row + r], products[r]
                for j in range(count):
                    squares[j] += sign * product[j] * product[j]
        for j in range(count):
            mean[j] = products[size % ROWS, j]
    return result
