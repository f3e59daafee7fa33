"""The shaking fitted to one earthquake's stations, which can be read at any place."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from remezon.domain.defects import Effect, Status
from remezon.domain.errors import RemezonError
from remezon.domain.lazy import cached_property
from remezon.domain.measure import MMI, PGA, PGV, Measure, in_order
from remezon.domain.notices import notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.station import Ground
from remezon.mapping.estimators.anchoring import Pairs, anchored, pairs_of
from remezon.mapping.estimators.estimator import Estimate, Fit, Observations, Surface
from remezon.mapping.estimators.felt import FeltAlone
from remezon.mapping.estimators.inference import inferred
from remezon.mapping.estimators.intensity import Intensity
from remezon.mapping.estimators.trend import Outlook, Priors
from remezon.mapping.estimators.validation import Validation
from remezon.runtime.cores import core_count, on_all_cores
from remezon.sites.amplification import Amplification
from remezon.sites.siting import Siting
from remezon.sites.softening import WEAK_MOTION_GAL, softened
from remezon.source.source import Source

Sites = dict[Measure, Amplification]
_PLACES_PER_TASK = 8192


@dataclass(frozen=True)
class MeasureModel:
    rows: list[int]  # of the stations that it was fitted to
    observations: Observations
    fit: Fit  # to the instruments alone
    surface: Surface  # that fit, or one that also heeds felt reports

    @cached_property
    def left_out(self) -> Estimate | None:
        """What the others foretell of each station, at the surface."""
        bedrock = self.fit.leave_one_out()
        return bedrock and bedrock.amplified(self.observations.amplification)

    @cached_property
    def validation(self) -> Validation | None:
        """A bound is no truth to score against."""
        scored = np.flatnonzero(~self.observations.bounds)
        if self.left_out is None or not len(scored):
            return None
        predicted = Estimate(self.left_out.value[scored], self.left_out.sigma[scored])
        return Validation(scored, self.observations.recorded[scored], predicted)


@dataclass(frozen=True)
class Strength:
    """About how hard bedrock shook, which is all that soil's softening needs: a source's model, times a level."""

    source: Source | None
    ln_level: float = 0.0

    def at(self, outlook: Outlook, siting: Siting, grounds: Sequence[Ground], sites: Sites) -> Sites:
        """The weak-motion amplifications of the places, as they are in this earthquake."""
        bedrock_gal = np.exp(outlook.ln_median(PGA) + self.ln_level)
        if not len(bedrock_gal) or bedrock_gal.max() <= WEAK_MOTION_GAL:
            return sites
        of_pga = sites.get(PGA) or siting.at(outlook.places, PGA, grounds)
        ln_factor = np.log(of_pga.factor) - (1 - Priors.site_trust) * of_pga.ln_inferred
        return {measure: softened(site, measure, ln_factor, bedrock_gal) for measure, site in sites.items()}


def observed(
    measure: Measure, stations: Sequence[Peaks], siting: Siting, strength: Strength | None = None
) -> tuple[list[int], Observations]:
    """The rows of the stations that have the measure, and their values. Without a strength, soil is linear."""
    rows = [row for row, peaks in enumerate(stations) if peaks.usable and measure in peaks.values]
    chosen = [stations[row] for row in rows]
    places = Places.of(peaks.position for peaks in chosen)
    grounds = [peaks.station.ground for peaks in chosen]
    sites = {measure: siting.at(places, measure, grounds)}
    sites = strength.at(Outlook(places, strength.source), siting, grounds, sites) if strength else sites
    return rows, Observations(
        measure,
        places,
        recorded=np.array([peaks.values[measure] for peaks in chosen]),
        amplification=sites[measure],
        suspect=np.array([peaks.status == Status.SUSPECT for peaks in chosen]),
        lower_bound=np.array([peaks.lower_bound for peaks in chosen]),
        upper_bound=np.array([peaks.upper_bound for peaks in chosen]),
        lesser=np.array([peaks.counts_as(Effect.LESS_WEIGHT) for peaks in chosen]),
        passing=siting.learned.passing(measure) if siting.learned else None,
    )


@dataclass(frozen=True)
class Shaking:
    models: dict[Measure, MeasureModel]  # none in a prediction
    siting: Siting
    source: Source | None = None
    inferred: Sequence[Measure] = ()  # no station has them: they follow from the source, and from PGA if it is mapped
    strength: Strength | None = None
    intensity: Intensity = Intensity()
    felt_alone: FeltAlone | None = None  # gives PGA where there is no instrument
    unswayed: "Shaking | None" = None  # gives intensity, from peaks that answers which anyone can send have not moved

    @property
    def leading(self) -> Measure:
        """PGA, unless stations have only other measures."""
        return next(iter(self.models), PGA)

    @property
    def intensity_source(self) -> Measure | None:
        return self.intensity.measure

    @property
    def measures(self) -> list[Measure]:
        return [*in_order([*self.models, *self.inferred]), *([MMI] if self.intensity_source else [])]

    def stations_of(self, measure: Measure) -> Places:
        """Those that the map of a measure rests on."""
        model = self.models.get(self.intensity_source or measure if measure == MMI else measure)
        model = model or self.models.get(self.leading)
        return model.observations.places if model else self.felt_alone.places if self.felt_alone else Places.of([])

    def at(self, places: Places, grounds: Sequence[Ground] = ()) -> dict[Measure, Estimate]:
        """Every measure at the surface."""
        sites = {m: self.siting.at(places, m, grounds) for m in (*self.models, *self.inferred)}
        estimates = {measure: Estimate(np.empty(len(places)), np.empty(len(places))) for measure in self.measures}

        rounds = -(-len(places) // (_PLACES_PER_TASK * core_count())) or 1
        size = len(places) // (rounds * core_count()) + 1  # so that no core waits for a last block

        def evaluate(first: int) -> None:
            block = slice(first, first + size)
            found = self._surface(
                places[block], grounds[block], {measure: site[block] for measure, site in sites.items()}
            )
            for measure, estimate in found.items():
                estimates[measure].value[block], estimates[measure].sigma[block] = estimate.value, estimate.sigma

        on_all_cores(evaluate, range(0, len(places), size))
        return estimates

    def intensity_of(self, stations: Sequence[Peaks]) -> list[float | None]:
        """What each recorded, as the map converts it."""
        measure, found = self.intensity_source, list[float | None]([None] * len(stations))
        rows = [
            row for row, p in enumerate(stations) if p.station.position and measure and p.values.get(measure, 0) > 0
        ]
        if measure and rows:
            outlook = Outlook(Places.of(stations[row].position for row in rows), self.source)
            recorded = Estimate(np.array([stations[row].values[measure] for row in rows]), np.zeros(len(rows)))
            recorded = inferred(PGV, outlook, recorded) if self.intensity.through_pgv else recorded
            for row, value in zip(rows, self.intensity.converted(recorded).value.tolist(), strict=True):
                found[row] = value
        return found

    def _seen_by_strength(self, outlook: Outlook) -> Outlook:
        """It was worked out before the peaks had favoured any rupture."""
        assert self.strength is not None
        return outlook if self.strength.source is self.source else Outlook(outlook.places, self.strength.source)

    def _surface(self, places: Places, grounds: Sequence[Ground], sites: Sites) -> dict[Measure, Estimate]:
        outlook, surface, pairs = Outlook(places, self.source), dict[Measure, Estimate](), dict[bytes, Pairs]()
        weak_sites = sites
        sites = (
            self.strength.at(self._seen_by_strength(outlook), self.siting, grounds, sites) if self.strength else sites
        )
        for measure, model in self.models.items():
            stations, site = model.observations.places, sites[measure]
            if (key := stations.xyz_km.tobytes()) not in pairs:  # most measures have the same stations
                pairs[key] = pairs_of(places.xyz_km, stations.xyz_km)
            smooth = _checked(model.surface.predict(outlook, site).amplified(site), measure)
            surface[measure] = anchored(smooth, pairs[key], model.observations, grounds, site.factor)
        pga = surface[PGA].reduced(sites[PGA]) if PGA in surface else None
        if self.felt_alone:
            pga = self.felt_alone.predict(outlook, sites[PGA])
            surface[PGA] = _checked(pga.amplified(sites[PGA]), PGA)
        for measure in (each for each in self.inferred if each not in surface):
            surface[measure] = _checked(inferred(measure, outlook, pga).amplified(sites[measure]), measure)
        if self.unswayed:
            surface[MMI] = self.unswayed._surface(places, grounds, weak_sites)[MMI]
        elif self.intensity.through_pgv and PGV in self.models:  # too few stations have it
            surface[MMI] = self.intensity.at(places, inferred(PGV, outlook, pga).amplified(sites[PGV]))
        elif self.intensity_source:
            surface[MMI] = self.intensity.at(places, surface[self.intensity.relation])
        return surface


def _checked(estimate: Estimate, measure: Measure) -> Estimate:
    if not all((np.isfinite(array) & (array > 0)).all() for array in (estimate.value, estimate.sigma)):
        raise RemezonError(notice("unsound_map", measure=measure.label))
    return estimate
