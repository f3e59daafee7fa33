"""The seam between a site model and the map."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.lazy import cached_property
from remezon.domain.measure import Measure
from remezon.domain.places import Places


@dataclass(frozen=True, eq=False)
class Amplification:
    """Surface motion over that of engineering bedrock, at some places."""

    factor: Floats
    assumed: Bools  # the model has no value there, so its typical one stands in
    ln_sigma: Floats  # what standing in adds to the map's σ
    surveyed: Bools  # measured, as against inferred from Vs30 or a provisional grid
    ln_term: Floats | None = None  # the part of `factor` that is a station's learned term
    learned: bool = False  # all of it is

    @classmethod
    def uniform(cls, count: int, factor: float = 1.0, ln_sigma: float = 0.0, assumed: bool = False) -> "Amplification":
        return cls(np.full(count, factor), np.full(count, assumed), np.full(count, ln_sigma), np.zeros(count, bool))

    def __getitem__(self, which: Bools | Indices | slice) -> "Amplification":
        term = None if self.ln_term is None else self.ln_term[which]
        arrays = self.factor[which], self.assumed[which], self.ln_sigma[which], self.surveyed[which]
        return Amplification(*arrays, term, self.learned)

    @cached_property
    def ln_factor(self) -> Floats:
        return np.log(self.factor)

    @property
    def ln_inferred(self) -> Floats:
        """The part of the factor that was neither surveyed nor learned."""
        if self.learned:
            return np.zeros(len(self.factor))
        return np.where(self.surveyed, 0.0, self.ln_factor - (0.0 if self.ln_term is None else self.ln_term))

    def overruled_by(self, factor: Floats, surveyed: Bools | bool) -> "Amplification":
        """With `factor` wherever that is not NaN."""
        known = ~np.isnan(factor)
        return Amplification(
            np.where(known, factor, self.factor),
            self.assumed & ~known,
            np.where(known, 0.0, self.ln_sigma),
            np.where(known, surveyed, self.surveyed),
        )


class SiteModel(Protocol):
    def at(self, places: Places, measure: Measure) -> Amplification: ...


class NoSiteModel:
    """Recorded values are interpolated as they are."""

    def at(self, places: Places, measure: Measure) -> Amplification:
        return Amplification.uniform(len(places))
