"""The shaking fitted to one earthquake's stations, which can be read at any place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from remezon.domain.errors import RemezonError
from remezon.domain.intensity import intensity
from remezon.domain.measure import MMI, PGA, PGV, Measure
from remezon.domain.notices import notice
from remezon.domain.peaks import Peaks, Status
from remezon.domain.places import Places
from remezon.domain.station import Ground
from remezon.mapping.estimator import Estimate, Estimator, Fit, Observations
from remezon.mapping.validation import Validation
from remezon.sites.amplification import Amplification, SiteModel
from remezon.sites.vs30 import with_own_values

_ENOUGH_PGV = 0.8  # of the stations that have PGA


@dataclass(frozen=True)
class MeasureModel:
    rows: list[int]  # of the stations that it was fitted to
    observations: Observations
    fit: Fit

    @cached_property
    def validation(self) -> Validation | None:
        if (bedrock := self.fit.leave_one_out()) is None:
            return None
        return Validation(self.observations.recorded, bedrock.amplified(self.observations.amplification))


def fit_measure(measure: Measure, stations: Sequence[Peaks], site: SiteModel, estimator: Estimator) -> MeasureModel:
    rows = [row for row, peaks in enumerate(stations) if peaks.usable and measure in peaks.values]
    chosen = [stations[row] for row in rows]
    places = Places.of(peaks.position for peaks in chosen)
    observations = Observations(
        measure,
        places,
        recorded=np.array([peaks.values[measure] for peaks in chosen]),
        amplification=with_own_values(site.at(places, measure), [peaks.station.ground for peaks in chosen], measure),
        suspect=np.array([peaks.status == Status.SUSPECT for peaks in chosen]),
    )
    return MeasureModel(rows, observations, estimator.fit(observations))


@dataclass(frozen=True)
class Shaking:
    models: dict[Measure, MeasureModel]
    site: SiteModel

    @property
    def leading(self) -> Measure:
        """PGA, unless no station has it."""
        return next(iter(self.models))

    @property
    def intensity_source(self) -> Measure | None:
        """PGV, which follows damage more closely, unless too few stations have it."""
        counts = {measure: len(self.models[measure].rows) if measure in self.models else 0 for measure in (PGA, PGV)}
        return PGV if counts[PGV] >= max(1, _ENOUGH_PGV * counts[PGA]) else PGA if counts[PGA] else None

    @property
    def measures(self) -> list[Measure]:
        return [*self.models, *([MMI] if self.intensity_source else [])]

    def amplification(self, places: Places, measure: Measure, grounds: Sequence[Ground] = ()) -> Amplification:
        modelled = self.site.at(places, measure)
        return with_own_values(modelled, grounds, measure) if grounds else modelled

    def at(self, places: Places, grounds: Sequence[Ground] = ()) -> dict[Measure, Estimate]:
        """Every measure at the surface."""
        estimates = {}
        for measure, model in self.models.items():
            amplification = self.amplification(places, measure, grounds)
            estimates[measure] = _checked(model.fit.predict(places, amplification).amplified(amplification), measure)
        if source := self.intensity_source:
            estimates[MMI] = Estimate(*intensity(source, estimates[source].value, estimates[source].sigma))
        return estimates


def _checked(estimate: Estimate, measure: Measure) -> Estimate:
    if not all((np.isfinite(array) & (array > 0)).all() for array in (estimate.value, estimate.sigma)):
        raise RemezonError(notice("unsound_map", measure=measure.label))
    return estimate
