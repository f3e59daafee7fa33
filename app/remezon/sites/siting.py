"""A site model together with what is known of single places: their own ground, and their learned terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from remezon.domain.measure import Measure
from remezon.domain.places import Places
from remezon.domain.region import Vs30Law
from remezon.domain.station import Ground
from remezon.sites.amplification import Amplification, SiteModel
from remezon.sites.vs30 import with_own_values


@dataclass(frozen=True)
class Siting:
    model: SiteModel
    law: Vs30Law | None = None
    term_spread: Mapping[Measure, float] = field(default_factory=dict)  # the σ of a term that was never learned

    def at(self, places: Places, measure: Measure, grounds: Sequence[Ground] = ()) -> Amplification:
        result = self.model.at(places, measure)
        if grounds:
            result = with_own_values(result, grounds, measure, self.law)
        if measure not in self.term_spread:
            return result
        term, sigma = np.zeros(len(places)), np.full(len(places), self.term_spread[measure])
        for index, ground in enumerate(grounds):
            for own, *learned in ground.terms:
                if own == measure:
                    term[index], sigma[index] = learned
        return replace(
            result, factor=result.factor * np.exp(term), ln_sigma=np.hypot(result.ln_sigma, sigma), ln_term=term
        )
