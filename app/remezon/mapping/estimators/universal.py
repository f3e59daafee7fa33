"""Universal kriging: a ground-motion model, a trend fitted to this earthquake and a residual field, solved as one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from remezon.domain.arrays import Bools, Floats
from remezon.domain.documents import Json
from remezon.domain.lazy import cached_property
from remezon.domain.notices import Notice, notice
from remezon.domain.places import EARTH_RADIUS_KM
from remezon.mapping.estimators.estimator import Estimate, Observations, scarcity_notices
from remezon.mapping.estimators.trend import Outlook, Priors, shape_sigmas
from remezon.mapping.kriging.covariance import Variogram
from remezon.mapping.kriging.outliers import Misfit
from remezon.mapping.kriging.solving import Kriging, Sample
from remezon.mapping.kriging.variogram import LogNormal, VariogramPrior, fit_variogram
from remezon.sites.amplification import Amplification
from remezon.source.source import Source

FAR_FROM_MODEL = 10.0  # times; earthquakes scatter by a factor of 1.5 about their model
LEARNED_SPREAD = 0.3  # of one earthquake's σ about that of the archive
_SWEEPS = 3
_PRIOR_FREEDOM = 10.0  # what the priors on the variogram are worth, in degrees of freedom


@dataclass(frozen=True)
class Universal:
    source: Source | None
    priors: Priors = Priors()
    name: str = "universal"

    def fit(self, observations: Observations, leading: "UniversalFit | None" = None) -> "UniversalFit":
        """The first measure locates the rupture, and the others take it from that `leading` fit."""
        problem = _Problem(observations, leading.source if leading else self.source, self.priors)
        variogram = problem.variogram_prior.median
        if leading is None and self.source and not (self.source.event.rupture or self.source.estimated):
            problem = problem.with_favoured_ruptures(variogram)
            variogram = problem.fitted_variogram(variogram)
            problem = problem.with_favoured_ruptures(variogram)
        variogram = problem.fitted_variogram(variogram)
        return UniversalFit(problem, *problem.solved(variogram))


@dataclass(frozen=True, eq=False)
class _Problem:
    observations: Observations
    source: Source | None
    priors: Priors
    _by_rupture: Floats | None = None

    @property
    def variogram_prior(self) -> VariogramPrior:
        prior = self.priors.field if self.source else self.priors.field_without_origin
        if (passing := self.observations.passing) is None:
            return prior
        # The site field holds most of what the nugget and the short field did. With no origin, the long one stays.
        learned = [(LogNormal(sigma, LEARNED_SPREAD), LogNormal(km, 0.5)) for sigma, km in passing.fields]
        structures = learned if self.source else [prior.structures[0], *learned[1:]]
        return VariogramPrior(LogNormal(passing.own, LEARNED_SPREAD), tuple(structures))

    def terms(self, outlook: Outlook, amplification: Amplification) -> tuple[Floats, Floats, Floats]:
        """The points, the prior mean on bedrock and the trend's basis.

        An amplification that was not surveyed is one more term of the trend. It also lifts the point, so that
        a place takes after the stations on ground like its own.
        """
        inferred = amplification.ln_inferred
        points = outlook.places.xyz_km * (1 + self.priors.ground_km * inferred / EARTH_RADIUS_KM)[:, None]
        mean = outlook.ln_median(self.observations.measure) + (self.priors.site_trust - 1) * inferred
        return points, mean, np.vstack([outlook.shapes, inferred]).T

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.observations.places, self.source)

    @cached_property
    def sample(self) -> Sample:
        points, mean, basis = self.terms(self.outlook, self.observations.amplification)
        values = np.log(self.observations.bedrock) - mean
        # Stations that all disagree with the model mean a wrong magnitude, and must outweigh it.
        known = np.where(self.observations.lower_bound, np.maximum(values, 0), values)[~self.observations.upper_bound]
        level = max(self.priors.level, abs(float(np.median(known))) - self.priors.level)
        sigmas = np.append(shape_sigmas(self.priors, level, self.source is not None), self.priors.site_trust_sigma)
        return Sample(points, values, self.observations.extra_ln_variance, basis, sigmas**-2.0)

    def solved(self, variogram: Variogram) -> tuple[Kriging, Misfit]:
        """With less weight on each value that is far from the others, or is a lower bound beneath them."""
        own, seen = self.sample.extra_variance, self.observations
        if len(own) == 1:
            return Kriging(self.sample, variogram), Misfit(np.zeros(1), np.ones(1), np.zeros(1, bool))
        # At first by the source alone, or bounds that are all too low would bear each other out.
        under = np.minimum(self.sample.values, 0) * seen.lower_bound * (self.source is not None)
        kriging = Kriging(replace(self.sample, extra_variance=own + (4 * under) ** 2), variogram)
        for _ in range(_SWEEPS):
            misfit = Misfit.of(kriging, self.observations.places, own)
            loose = (
                np.minimum(misfit.errors, 0) * seen.lower_bound + np.maximum(misfit.errors + 1, 0) * seen.upper_bound
            )
            added = np.where(seen.bounds, (4 * loose) ** 2, misfit.tail_variance)
            kriging = Kriging(replace(self.sample, extra_variance=own + added), variogram)
        return kriging, Misfit.of(kriging, self.observations.places, own)

    def fitted_variogram(self, start: Variogram) -> Variogram:
        extra = self.sample.extra_variance + self.solved(start)[1].gross_variance
        return fit_variogram(replace(self.sample, extra_variance=extra), self.variogram_prior, start)

    def with_favoured_ruptures(self, variogram: Variogram) -> "_Problem":
        """Each possible rupture is weighed by the likelihood of the peaks."""
        assert self.source is not None
        medians = self.by_rupture
        residuals = self.sample.values + self.outlook.ln_median(self.observations.measure) - medians
        squares = np.einsum("ij,ij->i", residuals @ self.solved(variogram)[0].inverse, residuals)
        favoured = self.source.possible.resampled(np.exp((squares.min() - squares) / 2))
        return replace(self, source=replace(self.source, favoured=favoured), _by_rupture=medians)

    @property
    def by_rupture(self) -> Floats:
        """The model's ln median at each station, for each possible rupture."""
        if self._by_rupture is not None:
            return self._by_rupture
        assert self.source is not None
        return self.source.ln_median(self.observations.measure, self.source.possible.each(self.outlook.offsets_km))


@dataclass(frozen=True, eq=False)
class UniversalFit:
    problem: _Problem
    kriging: Kriging
    misfit: Misfit

    @property
    def source(self) -> Source | None:
        return self.problem.source

    @property
    def variogram(self) -> Variogram:
        return self.kriging.variogram

    @property
    def residuals(self) -> Floats:
        return self.kriging.sample.values - self.kriging.sample.basis @ self.kriging.coefficients

    @property
    def wrong(self) -> Bools:
        """The stations to set aside."""
        observations, headroom = self.problem.observations, np.zeros(len(self.residuals))
        if self.source and not self.source.event.rupture:
            headroom = self.problem.by_rupture.max(axis=0) - self.problem.outlook.ln_median(observations.measure)
        return self.misfit.wrong(headroom, observations.lower_bound, observations.upper_bound)

    @property
    def over_model(self) -> float:
        """The stations' median, as a multiple of the ground-motion model's."""
        return float(np.exp(np.median(self.kriging.sample.values[~self.problem.observations.upper_bound])))

    @property
    def details(self) -> Mapping[str, object]:
        details: Json = {"kriged": "ln"}
        if self.kriging.sample.basis[:, -1].any():
            details["site_trust"] = round(self.problem.priors.site_trust + float(self.kriging.coefficients[-1]), 3)
            details["site_trust_sigma"] = round(float(self.kriging.coefficient_sigmas[-1]), 3)
        if self.source:
            details["recorded_over_model"] = float(f"{self.over_model:.3g}")
        return details

    @property
    def notices(self) -> list[Notice]:
        notices = scarcity_notices(len(self.residuals))
        if self.source and not self.source.estimated and abs(np.log(self.over_model)) > np.log(FAR_FROM_MODEL):
            notices.append(notice("far_from_model", ratio=self.over_model))
        return notices

    def predict(self, outlook: Outlook, amplification: Amplification) -> Estimate:
        points, prior, basis = self.problem.terms(outlook, amplification)
        mean, variance = self.kriging.predict(points, basis)
        return Estimate(np.exp(prior + mean), self._sigma(variance))

    def ln_covariance(self, outlook: Outlook, amplification: Amplification) -> tuple[Floats, Floats]:
        points, _, basis = self.problem.terms(outlook, amplification)
        widening = self._sigma(np.ones(1))[0] ** 2
        own = np.full(len(points), self.variogram.nugget)
        return widening * self.kriging.shared_covariance(points, basis), widening * own

    def leave_one_out(self) -> Estimate | None:
        if len(self.residuals) < 2:
            return None
        mean, variance = self.kriging.leave_one_out()
        bedrock = self.problem.observations.bedrock * np.exp(mean - self.kriging.sample.values)
        return Estimate(bedrock, self._sigma(variance))

    def _sigma(self, variance: Floats) -> Floats:
        """Widened as Student's t is, since the variogram is itself an estimate."""
        freedom = len(self.problem.observations.recorded) / 2 + _PRIOR_FREEDOM
        return np.sqrt(variance * freedom / (freedom - 2))
