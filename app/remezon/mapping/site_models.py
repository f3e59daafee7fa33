"""Chooses the site model, and says what it assumes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.measure import PGA, Measure
from remezon.domain.notices import Notice, listing, notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.region import Region, SiteRasters
from remezon.domain.station import Ground
from remezon.mapping.covariance import Structure, Variogram
from remezon.mapping.kriging import Kriging, Sample
from remezon.sites.amplification import Amplification, NoSiteModel, SiteModel
from remezon.sites.rasters import RasterSiteModel
from remezon.sites.siting import Siting
from remezon.sites.terms import Terms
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


def siting_for(region: Region | None, stations: Sequence[Peaks], terms: Terms | None) -> Siting:
    return Siting(_model_for(region, stations), region.site.law if region else None, terms.spread if terms else {})


def _model_for(region: Region | None, stations: Sequence[Peaks]) -> SiteModel:
    if region and region.site.all:
        return RasterSiteModel(region.site)
    if known := [peaks for peaks in stations if peaks.usable and peaks.station.ground.known]:
        return StationSiteModel(Places.of(peaks.position for peaks in known), [peaks.station.ground for peaks in known])
    return NoSiteModel()


def site_notices(model: SiteModel, stations: Sequence[Peaks], measures: Sequence[Measure]) -> list[Notice]:
    if isinstance(model, NoSiteModel):
        return [notice("no_site_model")]
    usable = [peaks for peaks in stations if peaks.usable]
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
    if (strongest := max((peaks.values.get(PGA, 0) for peaks in usable), default=0)) > WEAK_MOTION_GAL:
        notices.append(notice("strong_motion", pga_gal=strongest))
    return notices


def _raster_notices(rasters: SiteRasters, measures: Sequence[Measure]) -> list[Notice]:
    notices = [notice("provisional_grid")] if rasters.quality == "provisional" else []
    others = [measure.label for measure in measures if measure not in rasters.avtf_by_measure]
    if rasters.avtf and len(others) > 1:
        notices.append(notice("one_factor", measures=listing(others)))
    if others and not (rasters.avtf or rasters.vs30):
        notices.append(notice("measures_without_site", measures=listing(others)))
    return notices
