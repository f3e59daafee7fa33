"""Kriging's inner loop: the distances, covariances and products of many cells, in one pass."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.mapping.kriging.covariance import Variogram, fill_covariances
from remezon.runtime.kernels import brief_kernel, kernel
from remezon.runtime.tiles import ROW_BYTES, ROWS, multiply_tile

_NEGLIGIBLE = 1e-15  # products of less would be subnormal in single precision, and very slow
_BLOCK_LINES = 13  # of cache, for the cells that are worked on together; an odd count, so that rows do not collide


class Projector:
    """For each cell, with v its covariances with the stations and then its trend's basis: `weights` @ v, and the
    sum of `signs` × (`lower` @ v)².

    A block of cells is made and used while it is in cache. `lower` is triangular, so it is cut into bands of rows,
    each only as wide as it need be.
    """

    def __init__(
        self,
        stations_km: Floats,
        variogram: Variogram,
        lower: Floats,
        signs: Floats,
        weights: Floats,
        kind: type[np.floating],
    ) -> None:
        self._centre, self._signs, self._kind = stations_km.mean(axis=0), signs.astype(kind), kind
        self._stations = np.ascontiguousarray(stations_km - self._centre, kind)
        self._structures, self._bands = np.array(variogram.structures, kind), _banded(lower, weights).astype(kind)

    def __call__(self, cells_km: Floats, basis: Floats) -> Floats:
        arrays = self._centre, np.ascontiguousarray(cells_km), np.ascontiguousarray(basis.T, self._kind)
        return _project(self._stations, *arrays, self._structures, self._bands, self._signs)


@brief_kernel
def _banded(lower: Floats, weights: Floats) -> Floats:
    """The rows of `lower` and then `weights`, `ROWS` at a time and turned on their side, as `_project` reads them."""
    size, at = len(weights), 0
    bands = np.zeros(((size // ROWS + 1) * size, ROWS))
    for first in range(0, size + 1, ROWS):
        width = min(first + ROWS, size)
        for row in range(first, min(first + ROWS, size + 1)):
            own = lower[row] if row < size else weights
            for column in range(width):
                bands[at + column, row - first] = own[column] if abs(own[column]) >= _NEGLIGIBLE else 0.0
        at += width
    return bands[:at]


@kernel
def _project(
    stations: Floats, centre: Floats, cells: Floats, basis: Floats, structures: Floats, bands: Floats, signs: Floats
) -> Floats:
    size, kind, lanes = len(signs), bands.dtype, ROW_BYTES // bands.itemsize
    result, width = np.zeros((2, len(cells)), kind), _BLOCK_LINES * lanes
    block, vectors, products = np.zeros((3, width), kind), np.zeros((size, width), kind), np.empty((ROWS, width), kind)
    for first in range(0, len(cells), width):
        count, at = min(width, len(cells) - first), 0
        for j in range(count):
            for axis in range(3):
                block[axis, j] = cells[first + j, axis] - centre[axis]
        fill_covariances(stations, block, structures, vectors)
        for term in range(len(basis)):
            source, target = basis[term, first:], vectors[len(stations) + term]
            for j in range(count):
                target[j] = source[j]
        mean, squares = result[0, first:], result[1, first:]
        for row in range(0, size + 1, ROWS):
            band = bands[at : at + min(row + ROWS, size)]
            at += len(band)
            for column in range(0, count, lanes):
                multiply_tile(band, vectors, products, column)
            for r in range(min(ROWS, size - row)):
                sign, product = signs[row + r], products[r]
                for j in range(count):
                    squares[j] += sign * product[j] * product[j]
        for j in range(count):
            mean[j] = products[size % ROWS, j]
    return result
