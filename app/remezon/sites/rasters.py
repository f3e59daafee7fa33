"""A site model from a region's rasters of AvTF and of Vs30."""

from dataclasses import dataclass, field
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.grid import project
from remezon.domain.measure import Measure
from remezon.domain.places import Places
from remezon.domain.region import Raster, SiteRasters
from remezon.sites.amplification import Amplification
from remezon.sites.vs30 import from_vs30

_LEAST_SPREAD = 0.15  # in ln: ground that was never mapped varies at least this much


def sample(raster: Raster, places: Places) -> Floats:
    """The value of the pixel under each place; NaN outside the raster. Soil zones have edges, so none is blended."""
    x, y = project(places, raster.crs)
    a, b, c, d, e, f = raster.to_pixel
    rows, columns = raster.values.shape
    values = np.full(len(places), np.nan)
    for turn in (0.0, 360.0) if raster.crs.startswith("GEOG") else (0.0,):  # longitudes may run from 0 to 360
        with np.errstate(invalid="ignore"):  # a projection gives infinity far outside its zone
            column, row = a * (x + turn) + b * y + c, d * (x + turn) + e * y + f
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        values[inside] = raster.values[row[inside].astype(int), column[inside].astype(int)]
    return values


@dataclass(frozen=True)
class RasterSiteModel:
    rasters: SiteRasters
    _usual: dict[object, tuple[float, float]] = field(default_factory=dict)  # a raster's typical factor, and its spread
    _found: WeakKeyDictionary[Places, dict[object, Amplification]] = field(default_factory=WeakKeyDictionary)

    def at(self, places: Places, measure: Measure) -> Amplification:
        """Where no raster has a value, the typical one stands in, with the rasters' spread as its σ."""
        avtf, vs30 = self.rasters.avtf_by_measure.get(measure, self.rasters.avtf), self.rasters.vs30
        done, key = self._found.setdefault(places, {}), (avtf, vs30 and measure)  # one AvTF serves every measure
        if key not in done:
            done[key] = self._amplification(places, measure, avtf, vs30)
        return done[key]

    def _amplification(
        self, places: Places, measure: Measure, avtf: Raster | None, vs30: Raster | None
    ) -> Amplification:
        if (leading := avtf or vs30) is None:
            return Amplification.uniform(len(places))
        if (key := (leading, None if avtf else measure)) not in self._usual:
            known = leading.values[~np.isnan(leading.values)]
            known = known[:: len(known) // 20_000 + 1]
            ln_known = np.log(known if avtf else from_vs30(known, measure, self.rasters.law))
            self._usual[key] = float(np.exp(np.median(ln_known))), max(float(ln_known.std()), _LEAST_SPREAD)
        result = Amplification.uniform(len(places), *self._usual[key], assumed=True)
        result.surveyed[:] = avtf is not None and self.rasters.quality == "surveyed"
        if vs30:
            result = result.overruled_by(from_vs30(sample(vs30, places), measure, self.rasters.law), False)
        if avtf:
            result = result.overruled_by(sample(avtf, places), self.rasters.quality == "surveyed")
        return result


@lru_cache(maxsize=2)
def model_of(rasters: SiteRasters) -> RasterSiteModel:
    """One for all the maps of a region, so that its cells are sampled once."""
    return RasterSiteModel(rasters)
