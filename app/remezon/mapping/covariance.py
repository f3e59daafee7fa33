"""The semivariogram model, and the covariances that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel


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
    count = others.shape[1]
    result, distances = np.zeros((len(points), count)), np.empty(count)
    xs, ys, zs = others[0], others[1], others[2]
    for i in range(len(points)):
        x, y, z = points[i]
        for j in range(count):
            distances[j] = np.sqrt((xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (zs[j] - z) ** 2)
        row = result[i]
        for s in range(len(structures)):
            sill, rate = structures[s, 0], 1 / structures[s, 1]
            for j in range(count):
                row[j] += sill * _decay(distances[j] * rate)
    return result
