"""Ordinary kriging of bedrock peaks (Garay et al. 2022), in logarithms or, as the paper does, in plain units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.notices import Notice, notice
from remezon.mapping.estimators.estimator import Estimate, Observations, scarcity_notices
from remezon.mapping.estimators.trend import Outlook
from remezon.mapping.kriging.covariance import Structure, Variogram
from remezon.mapping.kriging.solving import Kriging, Sample
from remezon.mapping.kriging.variogram import LogNormal, VariogramPrior, fit_variogram
from remezon.sites.amplification import Amplification

# In ln, or for plain units as a share of the mean. The sill is wide because it must hold the attenuation too.
PRIOR = VariogramPrior(LogNormal(0.3, 0.4), ((LogNormal(0.6, 0.6), LogNormal(30.0, 1.0)),))
_FLOOR_SHARE = 0.1  # of the least station value; plain kriging can go below zero


@dataclass(frozen=True)
class Ordinary:
    linear: bool = False
    name: str = "ordinary"

    def fit(self, observations: Observations) -> "OrdinaryFit":
        bedrock, points = observations.bedrock, observations.places.xyz_km
        scale = float(bedrock.mean()) if self.linear else 1.0
        sample = Sample.ordinary(
            points, bedrock / scale if self.linear else np.log(bedrock), observations.extra_ln_variance
        )
        fitted = fit_variogram(sample, PRIOR)
        variogram = Variogram(
            tuple(Structure(sill * scale**2, length) for sill, length in fitted.structures), fitted.nugget * scale**2
        )
        sample = replace(sample, values=sample.values * scale, extra_variance=sample.extra_variance * scale**2)
        return OrdinaryFit(observations, Kriging(sample, variogram), self.linear)


@dataclass(frozen=True)
class OrdinaryFit:
    observations: Observations
    kriging: Kriging
    linear: bool

    @property
    def variogram(self) -> Variogram:
        return self.kriging.variogram

    @property
    def residuals(self) -> Floats:
        return self.kriging.sample.values

    @property
    def details(self) -> Mapping[str, object]:
        return {"kriged": self.observations.measure.column if self.linear else "ln"}

    @property
    def notices(self) -> list[Notice]:
        if scarce := scarcity_notices(len(self.residuals)):
            return scarce
        if self.variogram.nugget > 0.8 * self.variogram.variance:
            return [notice("little_structure", measure=self.observations.measure.label)]
        return []

    def predict(self, outlook: Outlook, amplification: Amplification) -> Estimate:
        return self._estimate(*self.kriging.predict(outlook.places.xyz_km))

    def ln_covariance(self, outlook: Outlook, amplification: Amplification) -> tuple[Floats, Floats]:
        points = outlook.places.xyz_km
        shared, own = self.kriging.shared_covariance(points, np.ones((len(points), 1))), self.variogram.nugget
        scale = self.predict(outlook, amplification).sigma / np.sqrt(np.maximum(np.diag(shared), 0) + own + 1e-12)
        return shared * np.outer(scale, scale), (own + 1e-12) * scale**2

    def leave_one_out(self) -> Estimate | None:
        return self._estimate(*self.kriging.leave_one_out()) if len(self.residuals) > 1 else None

    def _estimate(self, mean: Floats, variance: Floats) -> Estimate:
        if not self.linear:
            return Estimate(np.exp(mean), np.sqrt(variance))
        mean = np.maximum(mean, _FLOOR_SHARE * self.residuals.min())
        return Estimate(mean, np.sqrt(np.log1p(variance / mean**2)))  # of the lognormal with this mean and variance
