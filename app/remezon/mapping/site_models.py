"""Chooses the site model, and says what it assumes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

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

    def at(self, places: Places, measure: Measure) -> Amplification:
        ln_known = np.log(with_own_values(Amplification.uniform(len(self.places)), self.grounds, measure).factor)
        variance = (len(ln_known) * ln_known.var() + USUAL_LN_SPREAD**2) / len(ln_known)
        variogram = Variogram((Structure(0.95 * variance, GROUND_LENGTH_KM),), 0.05 * variance)
        sample = replace(Sample.ordinary(self.places.xyz_km, ln_known), precision=np.array([USUAL_LN_SPREAD**-2]))
        mean, error = Kriging(sample, variogram).predict(places.xyz_km)
        return Amplification(np.exp(mean), np.ones(len(places), bool), np.sqrt(error), np.zeros(len(places), bool))


def site_model_for(region: Region | None, stations: Sequence[Peaks]) -> SiteModel:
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
    if (strongest := max(peaks.values.get(PGA, 0) for peaks in usable)) > WEAK_MOTION_GAL:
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
