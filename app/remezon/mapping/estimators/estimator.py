"""The seam between the map and a way of interpolating it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr

from remezon.domain.arrays import Bools, Floats
from remezon.domain.measure import MMI, Measure
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places
from remezon.mapping.estimators.trend import Outlook
from remezon.mapping.kriging.covariance import Variogram
from remezon.sites.amplification import Amplification
from remezon.sites.terms import Scatter

FEW_STATIONS = 8
LESSER_LN_SIGMA = 0.25  # for its mounting, its floor and the band that it lacks
SUSPECT_LN_SIGMA = 0.4  # added to a suspect station's own noise, so that a sound neighbour outweighs it


@dataclass(frozen=True, eq=False)
class Observations:
    """One measure at the stations that have it."""

    measure: Measure
    places: Places
    recorded: Floats
    amplification: Amplification
    suspect: Bools
    lower_bound: Bools
    upper_bound: Bools
    lesser: Bools  # a sound record of a sensor that is not of reference quality
    passing: Scatter | None = None  # what past earthquakes left to each new one

    @property
    def bounds(self) -> Bools:
        return self.lower_bound | self.upper_bound

    @property
    def bedrock(self) -> Floats:
        return self.recorded / self.amplification.factor

    @property
    def extra_ln_variance(self) -> Floats:
        return (
            np.where(self.suspect, SUSPECT_LN_SIGMA, self.lesser * LESSER_LN_SIGMA) ** 2
            + self.amplification.ln_sigma**2
        )


@dataclass(frozen=True, eq=False)
class Estimate:
    """`sigma` is that of a new recording: of its natural logarithm for a peak, and in its own units for intensity."""

    value: Floats
    sigma: Floats

    @classmethod
    def joined(cls, parts: Sequence["Estimate"]) -> "Estimate":
        return cls(np.concatenate([each.value for each in parts]), np.concatenate([each.sigma for each in parts]))

    def amplified(self, amplification: Amplification) -> "Estimate":
        return Estimate(self.value * amplification.factor, np.sqrt(self.sigma**2 + amplification.ln_sigma**2))

    def reduced(self, amplification: Amplification) -> "Estimate":
        """Back to bedrock."""
        variance = np.maximum(self.sigma**2 - amplification.ln_sigma**2, np.minimum(self.sigma, 0.1) ** 2)
        return Estimate(self.value / amplification.factor, np.sqrt(variance))

    def chance_over(self, level: float, measure: Measure) -> Floats:
        """That a new recording would exceed `level`."""
        return ndtr((self.value - level if measure == MMI else np.log(self.value / level)) / self.sigma)


class Surface(Protocol):
    """Estimates of engineering bedrock, at any places. One may wrap another."""

    def predict(self, outlook: Outlook, amplification: Amplification) -> Estimate: ...

    def ln_covariance(self, outlook: Outlook, amplification: Amplification) -> tuple[Floats, Floats]:
        """Of the errors: what the places share, and the variance that each has to itself."""


class Fit(Surface, Protocol):
    """A surface that was fitted to stations, and can say how well."""

    @property
    def variogram(self) -> Variogram: ...

    @property
    def residuals(self) -> Floats:
        """What the variogram describes, at the stations."""

    @property
    def details(self) -> Mapping[str, object]:
        """For the summary."""

    @property
    def notices(self) -> list[Notice]: ...

    def leave_one_out(self) -> Estimate | None: ...


def scarcity_notices(count: int) -> list[Notice]:
    if count == 1:
        return [notice("one_station")]
    return [notice("few_stations", count=count)] if count < FEW_STATIONS else []
