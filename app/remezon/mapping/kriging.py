"""Kriging with a linear trend: the matrix is factored once, and serves every cell and every left-out station."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from remezon.domain.arrays import Floats, Indices
from remezon.mapping.covariance import Variogram
from remezon.runtime.cores import on_all_cores

_BLOCK_VALUES = 48_000  # covariances in a block of cells, which then stays in the second-level cache
_LEAST_BLOCK_CELLS, _BLOCKS_PER_TASK = 256, 8
_PANEL_ROWS = 128


@dataclass(frozen=True, eq=False)
class Sample:
    """Values at points. The trend is `basis` @ coefficients, each with a prior of mean zero."""

    points_km: Floats  # (n, 3)
    values: Floats
    extra_variance: Floats  # of each value, over the nugget
    basis: Floats  # (n, p)
    precision: Floats  # 1 / σ² of each coefficient's prior; 0 leaves it free

    @classmethod
    def ordinary(cls, points_km: Floats, values: Floats, extra_variance: Floats | None = None) -> "Sample":
        """With a constant, unknown mean."""
        extra = np.zeros(len(values)) if extra_variance is None else extra_variance
        return cls(points_km, values, extra, np.ones((len(values), 1)), np.zeros(1))

    def __getitem__(self, which: Indices) -> "Sample":
        return Sample(
            self.points_km[which], self.values[which], self.extra_variance[which], self.basis[which], self.precision
        )


def _inverse_factor(matrix: Floats) -> Floats:
    """The inverse of the lower Cholesky factor."""
    lower, failed = lapack.dpotrf(matrix, lower=True, clean=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return np.ascontiguousarray(lapack.dtrtri(lower, lower=True)[0])


class Kriging:
    def __init__(self, sample: Sample, variogram: Variogram) -> None:
        self.sample, self.variogram = sample, variogram
        covariance = variogram.covariances(sample.points_km, sample.points_km)
        covariance[np.diag_indices_from(covariance)] += variogram.nugget + sample.extra_variance
        self._whitener = _inverse_factor(covariance)
        basis, values = self._whitener @ sample.basis, self._whitener @ sample.values
        self._trend_whitener = _inverse_factor(basis.T @ basis + np.diag(sample.precision))
        self.coefficients = self._trend_whitener.T @ (self._trend_whitener @ (basis.T @ values))
        self.weights = self._whitener.T @ (values - basis @ self.coefficients)
        self._trend_leverage = self._trend_whitener @ basis.T @ self._whitener  # (p, n)

    @property
    def log_likelihood(self) -> float:
        """With the trend integrated out, up to a constant: for a free trend, the restricted likelihood."""
        determinants = np.log(np.diag(self._whitener)).sum() + np.log(np.diag(self._trend_whitener)).sum()
        return float(determinants - self.sample.values @ self.weights / 2)

    @property
    def coefficient_sigmas(self) -> Floats:
        return np.linalg.norm(self._trend_whitener, axis=0)

    @cached_property
    def inverse(self) -> Floats:
        """The stations' block of the inverse of the whole kriging matrix."""
        return self._whitener.T @ self._whitener - self._trend_leverage.T @ self._trend_leverage

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """Each value's estimate from all the others, and the variance of a new recording there (Dubrule 1983)."""
        diagonal = np.einsum("ij,ij->j", self._whitener, self._whitener) - (self._trend_leverage**2).sum(axis=0)
        return self.sample.values - self.weights / diagonal, 1 / diagonal - self.sample.extra_variance

    def predict(self, points_km: Floats, basis: Floats | None = None) -> tuple[Floats, Floats]:
        """The estimate at each point, and the variance of a new recording there, nugget included."""
        count, stations = len(points_km), len(self.weights)
        basis = np.ones((count, 1)) if basis is None else basis
        mean, variance = basis @ self.coefficients, np.empty(count)
        block = max(_BLOCK_VALUES // stations, _LEAST_BLOCK_CELLS)
        linear = np.vstack([self.weights, self._trend_leverage])

        def evaluate(start: int) -> None:
            for first in range(start, min(start + block * _BLOCKS_PER_TASK, count), block):
                cells = slice(first, first + block)
                covariances = self.variogram.covariances(self.sample.points_km, points_km[cells])
                products = linear @ covariances
                mean[cells] += products[0]
                trend_error = self._trend_whitener @ basis[cells].T - products[1:]
                variance[cells] = self.variogram.variance + np.einsum("ij,ij->j", trend_error, trend_error)
                for row in range(0, stations, _PANEL_ROWS):  # by panels, to skip the factor's empty half
                    whitened = (
                        self._whitener[row : row + _PANEL_ROWS, : row + _PANEL_ROWS] @ covariances[: row + _PANEL_ROWS]
                    )
                    variance[cells] -= np.einsum("ij,ij->j", whitened, whitened)

        on_all_cores(evaluate, range(0, count, block * _BLOCKS_PER_TASK))
        return mean, np.maximum(variance, self.variogram.nugget)
