"""Kriging with a linear trend: the matrix is factored once, and serves every cell and every left-out station."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.lazy import cached_property
from remezon.mapping.kriging.covariance import Variogram
from remezon.mapping.kriging.factoring import inverse_factor
from remezon.runtime.cores import on_all_cores

_Projection = Callable[[Floats, Floats], Floats]
_CELLS_PER_TASK = 8192
# So many points are kriged in single precision, to 1e-4 in ln, unless the nugget is too small a share to keep it sound.
_A_GRID, _LEAST_NOISE = 2000, 0.01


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

    def with_more(self, points_km: Floats, values: Floats, extra_variance: Floats, basis: Floats) -> "Sample":
        return Sample(
            np.vstack([self.points_km, points_km]),
            np.append(self.values, values),
            np.append(self.extra_variance, extra_variance),
            np.vstack([self.basis, basis]),
            self.precision,
        )

    def __getitem__(self, which: Indices) -> "Sample":
        return Sample(
            self.points_km[which], self.values[which], self.extra_variance[which], self.basis[which], self.precision
        )


class Kriging:
    def __init__(self, sample: Sample, variogram: Variogram, shared_noise: Floats | None = None) -> None:
        """`shared_noise` is the covariance of errors that the values have, and the field has not."""
        self.sample, self.variogram, self._projectors = sample, variogram, dict[type, _Projection]()
        covariance = variogram.covariances(sample.points_km, sample.points_km)
        if shared_noise is not None:
            covariance += shared_noise
        covariance.flat[:: len(covariance) + 1] += variogram.nugget + sample.extra_variance
        self._whitener = inverse_factor(covariance)
        basis, values = self._whitener @ sample.basis, self._whitener @ sample.values
        self._trend_whitener = inverse_factor(basis.T @ basis + np.diag(sample.precision))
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

    def _projector(self, kind: type[np.floating]) -> _Projection:
        """What the stations explain lowers the variance, and the error of the trend raises it."""
        from remezon.mapping.kriging.projection import (
            Projector,
        )  # it brings in the compiler, which the API does without

        terms, stations = self._trend_leverage.shape
        lower = np.zeros((stations + terms, stations + terms))
        lower[:stations, :stations], lower[stations:, stations:] = self._whitener, self._trend_whitener
        lower[stations:, :stations] = -self._trend_leverage
        signs, weights = np.repeat([-1.0, 1.0], [stations, terms]), np.append(self.weights, self.coefficients)
        return Projector(self.sample.points_km, self.variogram, lower, signs, weights, kind)

    def shared_covariance(self, points_km: Floats, basis: Floats) -> Floats:
        """Of the errors at the points, without the nugget."""
        towards = self.variogram.covariances(self.sample.points_km, points_km)
        explained, trend = self._whitener @ towards, self._trend_whitener @ basis.T - self._trend_leverage @ towards
        return self.variogram.covariances(points_km, points_km) - explained.T @ explained + trend.T @ trend

    def predict(self, points_km: Floats, basis: Floats | None = None, exact: bool = False) -> tuple[Floats, Floats]:
        """The estimate at each point, and the variance of a new recording there, nugget included."""
        count, noise = len(points_km), self.variogram.nugget / self.variogram.variance
        kind = np.float32 if count >= _A_GRID and noise > _LEAST_NOISE and not exact else np.float64
        project = self._projectors[kind] = self._projectors.get(kind) or self._projector(kind)
        basis = np.ones((count, 1)) if basis is None else basis
        mean, change = np.empty(count), np.empty(count)

        def evaluate(first: int) -> None:
            cells = slice(first, first + _CELLS_PER_TASK)
            mean[cells], change[cells] = project(points_km[cells], basis[cells])

        on_all_cores(evaluate, range(0, count, _CELLS_PER_TASK))
        return mean, np.maximum(self.variogram.variance + change, self.variogram.nugget)
