"""The semivariogram model, and the covariances that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel, summing_kernel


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

    def weighted(self, one_km: Floats, weights: Floats, other_km: Floats) -> Floats:
        """`weights @ covariances(one_km, other_km)`, without that matrix."""
        return _weighted(
            np.ascontiguousarray(one_km), weights, np.ascontiguousarray(other_km), np.array(self.structures)
        )

    def slopes(self, points_km: Floats, weights: Floats, inverse: Floats) -> Floats:
        """Of kriging's ln likelihood, by the ln of the nugget's σ, and then of each structure's σ and length."""
        slopes = _slopes(np.ascontiguousarray(points_km), weights, inverse, np.array(self.structures))
        return np.append(self.nugget * (weights @ weights - np.trace(inverse)), slopes)


_BLOCK = 512  # points that stay in the first-level cache
# exp(-x) is the 128th power of this series at x / 128. As an array, it takes the precision of the work.
_SERIES = np.array([40, -1 / 128, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 120])


@kernel
def _covariances(points: Floats, others: Floats, structures: Floats) -> Floats:
    result = np.empty((len(points), others.shape[1]))
    fill_covariances(points, others, structures, result)
    return result


@kernel
def _weighted(points: Floats, weights: Floats, others: Floats, structures: Floats) -> Floats:
    result = np.zeros(len(others))
    for first in range(0, len(others), _BLOCK):
        own = result[first : first + _BLOCK]
        block, row = np.empty((3, len(own))), np.empty((1, len(own)))
        for j in range(len(own)):
            block[0, j], block[1, j], block[2, j] = others[first + j, 0], others[first + j, 1], others[first + j, 2]
        for i in range(len(points)):
            fill_covariances(points[i : i + 1], block, structures, row)
            for j in range(len(own)):
                own[j] += weights[i] * row[0, j]
    return result


@summing_kernel
def _slopes(points: Floats, weights: Floats, inverse: Floats, structures: Floats) -> Floats:
    slopes, others = np.zeros((len(structures), 2)), np.ascontiguousarray(points.T)
    row, pull, km = np.empty((1, len(points))), np.empty(len(points)), np.empty(len(points))
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        for j in range(len(points)):
            pull[j] = weights[i] * weights[j] - inverse[i, j]
            km[j] = np.sqrt((others[0, j] - x) ** 2 + (others[1, j] - y) ** 2 + (others[2, j] - z) ** 2)
        for s in range(len(structures)):
            fill_covariances(points[i : i + 1], others, structures[s : s + 1], row)
            by_sigma = by_length = 0.0
            for j in range(len(points)):
                by_sigma += pull[j] * row[0, j]
                by_length += pull[j] * row[0, j] * km[j]
            slopes[s, 0] += by_sigma
            slopes[s, 1] += by_length / (2 * structures[s, 1])
    return slopes


@kernel
def fill_covariances(points: Floats, others: Floats, structures: Floats, result: Floats) -> None:
    """The exponential is plain arithmetic, which compiles to vector instructions where a call to `exp` does not."""
    count = others.shape[1]
    distances = np.empty(count, result.dtype)
    most, scale, c1, c2, c3, c4, c5 = _SERIES.astype(result.dtype)
    xs, ys, zs = others[0], others[1], others[2]
    for i in range(len(points)):
        x, y, z, row = points[i, 0], points[i, 1], points[i, 2], result[i]
        for j in range(count):
            dx, dy, dz = xs[j] - x, ys[j] - y, zs[j] - z
            distances[j], row[j] = np.sqrt(dx * dx + dy * dy + dz * dz), 0
        for s in range(len(structures)):
            sill, rate = structures[s, 0], c1 / structures[s, 1]
            for j in range(count):
                r = min(distances[j] * rate, most) * scale
                less_one = r * (c1 + r * (c2 + r * (c3 + r * (c4 + r * c5))))
                for _ in range(3):  # squared as its excess over 1, which keeps its digits
                    less_one *= less_one + (c1 + c1)
                value = c1 + less_one
                for _ in range(4):
                    value *= value
                row[j] += sill * value
