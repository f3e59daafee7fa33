"""Chooses the site model, and says what it assumes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.event import Event
from remezon.domain.measure import PGA, Measure
from remezon.domain.notices import Notice, listing, notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.region import Region, SiteRasters
from remezon.domain.station import Ground, Station
from remezon.mapping.archive.gains import gain_notices
from remezon.mapping.archive.site_field import MEASURED_KM, SiteField
from remezon.mapping.kriging.covariance import Structure, Variogram
from remezon.mapping.kriging.solving import Kriging, Sample
from remezon.mapping.shaking import Shaking
from remezon.sites.amplification import Amplification, NoSiteModel, SiteModel
from remezon.sites.rasters import RasterSiteModel, model_of
from remezon.sites.siting import Siting
from remezon.sites.terms import Terms, terms_in
from remezon.sites.vs30 import with_own_values

GROUND_LENGTH_KM = 3.0  # how far one station's ground says anything of its surroundings
USUAL_LN_SPREAD = 0.3  # of amplification across a city
WEAK_MOTION_GAL = 200.0  # soil softens measurably above about 0.2 g


@dataclass(frozen=True)
class StationSiteModel:
    """For values at the stations alone. A cell takes after the stations near it, and otherwise after their mean.

    Leaving the cells at 1 would show bedrock as if it were the surface.
    """

    places: Places
    grounds: Sequence[Ground]
    _kriged: WeakKeyDictionary[Places, tuple[Floats, Floats]] = field(default_factory=WeakKeyDictionary)

    def at(self, places: Places, measure: Measure) -> Amplification:
        """PGA's factor is kriged once. Another measure's is a power of it, as it is at the stations."""
        for_pga, own = self._ln_known(PGA), self._ln_known(measure)
        if places not in self._kriged:
            variance = (len(for_pga) * for_pga.var() + USUAL_LN_SPREAD**2) / len(for_pga)
            variogram = Variogram((Structure(0.95 * variance, GROUND_LENGTH_KM),), 0.05 * variance)
            sample = replace(Sample.ordinary(self.places.xyz_km, for_pga), precision=np.array([USUAL_LN_SPREAD**-2]))
            self._kriged[places] = Kriging(sample, variogram).predict(places.xyz_km)
        mean, error = self._kriged[places]
        power = (own @ for_pga + 1e-9) / (for_pga @ for_pga + 1e-9)
        surveyed = np.full(len(places), all(ground.amplification for ground in self.grounds))
        return Amplification(np.exp(power * mean), np.ones(len(places), bool), abs(power) * np.sqrt(error), surveyed)

    def _ln_known(self, measure: Measure) -> Floats:
        return np.log(with_own_values(Amplification.uniform(len(self.places)), self.grounds, measure).factor)


def siting_for(region: Region | None, stations: Sequence[Peaks], terms: Terms | None, event: Event | None) -> Siting:
    prior = Siting(_model_for(region, stations), region.site.law if region else None)
    return replace(prior, learned=SiteField(terms, prior, event)) if terms else prior


def _model_for(region: Region | None, stations: Sequence[Peaks]) -> SiteModel:
    if region and region.site.all:
        return model_of(region.site)
    if known := [peaks for peaks in stations if peaks.usable and peaks.station.ground.known]:
        return StationSiteModel(Places.of(peaks.position for peaks in known), [peaks.station.ground for peaks in known])
    return NoSiteModel()


def site_notices(shaking: Shaking, stations: Sequence[Peaks]) -> list[Notice]:
    siting, usable = shaking.siting, [peaks for peaks in stations if peaks.usable]
    measures, terms = [*shaking.models, *shaking.inferred], siting.learned.terms if siting.learned else None
    if terms and terms.evidence:
        guessed = isinstance(siting.model, RasterSiteModel) and siting.model.rasters.quality == "provisional"
        notices = [*_field_notices(terms, measures), *[notice("provisional_grid")] * guessed]
    elif isinstance(siting.model, NoSiteModel):
        notices = [notice("no_site_model")]
    else:
        notices = _model_notices(siting.model, usable, measures)
    if terms and not terms.evidence:
        notices.append(notice("terms_used", count=len(terms.stations)))
    strongest = max((peaks.values.get(PGA, 0) for peaks in usable), default=0)
    if strongest > WEAK_MOTION_GAL and not any(each.code == "no_site_model" for each in notices):
        softens = shaking.strength is not None
        notices.append(
            notice("soil_softened", pga_gal=strongest) if softens else notice("strong_motion", pga_gal=strongest)
        )
    return [*notices, *(gain_notices(stations, terms) if terms else [])]


def _field_notices(terms: Terms, measures: Sequence[Measure]) -> list[Notice]:
    notices = [notice("site_field", count=len(terms.earthquakes), km=MEASURED_KM)]
    others = [measure.label for measure in measures if measure not in terms.evidence]
    return [*notices, *[notice("field_of_pga", measures=listing(others))] * bool(others and PGA in terms.evidence)]


def _model_notices(model: SiteModel, usable: Sequence[Peaks], measures: Sequence[Measure]) -> list[Notice]:
    notices = (
        _raster_notices(model.rasters, measures) if isinstance(model, RasterSiteModel) else [notice("station_sites")]
    )
    if len(measures) > 1 and any(peaks.station.ground.amplification for peaks in usable):
        notices.append(notice("one_station_factor"))
    assumed = model.at(Places.of(peaks.position for peaks in usable), measures[0]).assumed
    if names := [
        p.station.id for p, guess in zip(usable, assumed, strict=True) if guess and not p.station.ground.known
    ]:
        notices.append(notice("stations_without_site", count=len(names), stations=listing(names)))
    return notices


def _raster_notices(rasters: SiteRasters, measures: Sequence[Measure]) -> list[Notice]:
    notices = [notice("provisional_grid")] if rasters.quality == "provisional" else []
    others = [measure.label for measure in measures if measure not in rasters.avtf_by_measure]
    if rasters.avtf and len(others) > 1:
        notices.append(notice("one_factor", measures=listing(others)))
    if others and not (rasters.avtf or rasters.vs30):
        notices.append(notice("measures_without_site", measures=listing(others)))
    return notices


def usual_amplification(
    region: Region, terms: Terms | None, places: Places, stations: Sequence[Station] = ()
) -> Amplification:
    """Of PGA in weak motion, whatever the source. `assumed` is where nothing is known of the ground."""
    terms = terms or region_terms(region)
    prior = siting_for(region, [], None, None).at(places, PGA)
    assumed = prior.assumed | (not region.site.all)
    if terms is None or not terms.evidence or not len(places):
        return replace(prior, assumed=assumed)
    grounds = [terms.on(Ground(), station.id, station.position) for station in stations]
    learned = siting_for(region, [], terms, None).at(places, PGA, grounds)
    return replace(learned, assumed=assumed & (terms.km_to_nearest(places) > MEASURED_KM))


def region_terms(region: Region | None) -> Terms | None:
    return terms_in(region.learned) if region and region.learned else None
