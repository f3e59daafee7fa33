"""Fits a semivariogram to the stations, under priors that keep it sound when they are few."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from remezon.domain.arrays import Floats, Indices
from remezon.mapping.kriging.covariance import Structure, Variogram
from remezon.mapping.kriging.solving import Kriging, Sample

MOST_STATIONS_FITTED = 600  # the cost grows with the cube, and more would hardly move a handful of parameters
_BOUND_SPREADS = 3.0


class LogNormal(NamedTuple):
    median: float
    ln_spread: float


@dataclass(frozen=True)
class VariogramPrior:
    nugget_sigma: LogNormal
    structures: tuple[tuple[LogNormal, LogNormal], ...]  # of each one's σ, and of its length in km

    @property
    def parameters(self) -> list[LogNormal]:
        return [self.nugget_sigma, *(prior for pair in self.structures for prior in pair)]

    @property
    def median(self) -> Variogram:
        return _variogram(np.log([parameter.median for parameter in self.parameters]))


def _variogram(ln_parameters: Floats) -> Variogram:
    nugget_sigma, *rest = np.exp(ln_parameters).tolist()
    structures = (Structure(sigma**2, length) for sigma, length in zip(rest[::2], rest[1::2], strict=True))
    return Variogram(tuple(structures), nugget_sigma**2)


def _thinned(sample: Sample) -> Sample:
    if len(sample.values) <= MOST_STATIONS_FITTED:
        return sample
    by_place = np.lexsort(sample.points_km.T)  # so that the order of the rows does not matter
    return sample[np.random.default_rng(0).permutation(by_place)[:MOST_STATIONS_FITTED]]


def fit_variogram(
    sample: Sample | Sequence[Sample], prior: VariogramPrior, start: Variogram | None = None
) -> Variogram:
    """The most probable model, within three spreads of each prior's median. Several samples share it.

    The likelihood weighs every pair of stations at once. A least-squares fit to binned pairs depends on the
    bins, and with a few dozen stations often ends at a pure nugget, which is a flat map.
    """
    from scipy.optimize import fmin_l_bfgs_b  # here, since the API fits nothing and it weighs 8 MB

    samples = [_thinned(each) for each in ([sample] if isinstance(sample, Sample) else sample)]
    centre = np.log([parameter.median for parameter in prior.parameters])
    spread = np.array([parameter.ln_spread for parameter in prior.parameters])

    def cost(z: Floats) -> tuple[float, Floats]:
        variogram, total, slopes = _variogram(centre + spread * z), float(z @ z) / 2, np.zeros(len(z))
        for each in samples:
            kriging = Kriging(each, variogram)
            own = variogram.slopes(each.points_km, kriging.weights, kriging.inverse)
            total, slopes = total - kriging.log_likelihood, slopes + own
        return total, z - spread * slopes

    bounds = [(-_BOUND_SPREADS, _BOUND_SPREADS)] * len(centre)
    start = start or prior.median
    first = np.log([start.nugget**0.5, *(x for sill, length in start.structures for x in (sill**0.5, length))])
    best = fmin_l_bfgs_b(cost, (first - centre) / spread, bounds=bounds, pgtol=0.02)[0]
    return _variogram(centre + spread * best)


def empirical_semivariances(points_km: Floats, values: Floats, bins: int = 12) -> tuple[Floats, Floats, Indices]:
    """For each bin of distance that holds pairs of stations: their mean distance, semivariance and number."""
    distances, halved_squares = pdist(points_km), pdist(values[:, None], "sqeuclidean") / 2
    if not distances.size:
        return np.empty(0), np.empty(0), np.empty(0, np.intp)
    reach = max(float(np.quantile(distances, 0.9 if len(values) > 10 else 1.0)), 0.1) * (1 + 1e-9)
    which = np.minimum(distances / reach * bins, bins).astype(np.intp)
    counts, total_km, total = (
        np.bincount(which, weights, bins + 1)[:bins] for weights in (None, distances, halved_squares)
    )
    held = counts > 0
    return total_km[held] / counts[held], total[held] / counts[held], counts[held].astype(np.intp)
