"""The semivariogram model, and the covariances that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel

_TILE, _BLOCK = 4, 64  # rows and columns of the matrix, and cells, that are worked on together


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
    """exp(-x) for x ≥ 0, to 1e-13. Plain arithmetic compiles to vector instructions, where a call to `exp` does not."""
    r = min(x, 40.0) * (-1 / 128)
    value = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))))))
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
    """For each cell's covariances k with the stations: |`lower` @ k|², and `linear` @ k.

    The covariances of a block of cells are made and used while they are in cache, and the empty half of
    the triangular `lower` is skipped.
    """

    def __init__(self, stations_km: Floats, variogram: Variogram, lower: Floats, linear: Floats) -> None:
        spare = -len(lower) % _TILE
        self._stations, self._structures = np.ascontiguousarray(stations_km), np.array(variogram.structures)
        self._linear_rows = len(linear)
        padded = np.pad(lower, (0, spare)), np.pad(linear, ((0, -len(linear) % _TILE), (0, spare)))
        self._matrix = np.vstack(padded)

    def __call__(self, cells_km: Floats) -> tuple[Floats, Floats]:
        squares, products = _project(self._stations, np.ascontiguousarray(cells_km), self._structures, self._matrix)
        return squares[: len(cells_km)], products[: self._linear_rows, : len(cells_km)]


@kernel
def _project(stations: Floats, cells: Floats, structures: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    rows, width = matrix.shape
    padded = -(-len(cells) // _BLOCK) * _BLOCK
    squares, products = np.zeros(padded), np.empty((rows - width, padded))
    block, covariances, sums = np.zeros((3, _BLOCK)), np.zeros((width, _BLOCK)), np.empty(_TILE * _BLOCK)
    for first in range(0, padded, _BLOCK):
        for j in range(min(_BLOCK, len(cells) - first)):
            block[0, j], block[1, j], block[2, j] = cells[first + j, 0], cells[first + j, 1], cells[first + j, 2]
        _fill_covariances(stations, block, structures, covariances)
        for row in range(0, rows, _TILE):
            _multiply_rows(matrix, row, min(row + _TILE, width), covariances.reshape(-1), sums)
            if row < width:
                total = squares[first : first + _BLOCK]
                for j in range(_BLOCK):
                    total[j] += (
                        sums[j] ** 2 + sums[_BLOCK + j] ** 2 + sums[2 * _BLOCK + j] ** 2 + sums[3 * _BLOCK + j] ** 2
                    )
            else:
                for r in range(_TILE):
                    for j in range(_BLOCK):
                        products[row - width + r, first + j] = sums[r * _BLOCK + j]
    return squares, products


@kernel
def _multiply_rows(matrix: Floats, row: int, stop: int, covariances: Floats, sums: Floats) -> None:
    """`sums` = four rows of `matrix` @ the block, a 4 × 4 tile at a time so that the tile stays in registers."""
    for j in range(_TILE * _BLOCK):
        sums[j] = 0.0
    for c in range(0, stop, _TILE):
        tile = (
            (matrix[row, c], matrix[row, c + 1], matrix[row, c + 2], matrix[row, c + 3]),
            (matrix[row + 1, c], matrix[row + 1, c + 1], matrix[row + 1, c + 2], matrix[row + 1, c + 3]),
            (matrix[row + 2, c], matrix[row + 2, c + 1], matrix[row + 2, c + 2], matrix[row + 2, c + 3]),
            (matrix[row + 3, c], matrix[row + 3, c + 1], matrix[row + 3, c + 2], matrix[row + 3, c + 3]),
        )
        at = np.uint64(c * _BLOCK)  # unsigned, or Numba would test each index for wrapping round
        for j in range(_BLOCK):
            here = at + np.uint64(j)
            k0, k1 = covariances[here], covariances[here + np.uint64(_BLOCK)]
            k2, k3 = covariances[here + np.uint64(2 * _BLOCK)], covariances[here + np.uint64(3 * _BLOCK)]
            for r in range(_TILE):
                w0, w1, w2, w3 = tile[r]
                sums[r * _BLOCK + j] = sums[r * _BLOCK + j] + w0 * k0 + w1 * k1 + w2 * k2 + w3 * k3
