"""The shaking on a grid."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.grid import CELL_M, Grid
from remezon.domain.lazy import cached_property
from remezon.domain.measure import Measure
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places
from remezon.mapping.archive.site_field import MEASURED_KM
from remezon.mapping.coverage import extrapolated, land_cells
from remezon.mapping.estimators.estimator import Estimate
from remezon.mapping.kriging.lattice import Cells
from remezon.mapping.shaking import Shaking
from remezon.sites.rasters import RasterSiteModel
from remezon.sites.terms import Terms

_AT_SEA_M = 3000.0


@dataclass(frozen=True, eq=False)
class Field:
    """Arrays hold one value per mapped cell, in the grid's order."""

    grid: Grid
    land: Geometry | None  # in the grid's coordinates; None if the sea is not masked
    mapped: Bools  # for every cell of the grid
    places: Cells
    shaking: Shaking
    estimates: dict[Measure, Estimate]

    @cached_property
    def slots(self) -> Indices:
        """Each cell's place among the mapped ones, or -1."""
        slots = np.full(self.grid.size, -1)
        slots[self.mapped] = np.arange(len(self.places))
        return slots

    def image(self, values: Floats | Bools, kind: type = float, at_sea: float = np.nan) -> Floats:
        """In the grid's shape."""
        image: Floats = np.full(self.grid.size, at_sea, kind)
        image[self.mapped] = values
        return image.reshape(self.grid.shape)

    def extrapolated(self, measure: Measure) -> Bools:
        """Judged by the stations that have this measure."""
        stations = self.shaking.stations_of(measure)
        if (key := stations.xyz_km.tobytes()) not in self._extrapolated:
            self._extrapolated[key] = extrapolated(self.places, stations)
        return self._extrapolated[key]

    @cached_property
    def _extrapolated(self) -> dict[bytes, Bools]:
        return {}

    @cached_property
    def site_assumed(self) -> Bools:
        """Where the ground is a guess: the site model has no value, or no station of the archive is near."""
        if (learned := self.shaking.siting.learned) and learned.terms.evidence:
            return _far_from_archive(learned.terms, self.places)
        return self.shaking.siting.at(self.places, self.shaking.leading).assumed


# A region's maps nearly always have the same cells, so what is worked out for them is kept.
@lru_cache(maxsize=2)
def _mapped_cells(grid: Grid, mask: bytes) -> Cells:
    return Cells.on(grid, np.frombuffer(mask, bool))


@lru_cache(maxsize=2)
def _far_from_archive(terms: Terms, cells: Places) -> Bools:
    return terms.km_to_nearest(cells) > MEASURED_KM


def field_on(
    grid: Grid, land: Geometry | None, shaking: Shaking, stations: Places, fitted: bool
) -> tuple[Field, list[Notice]]:
    notices = [notice("coarse_grid", cell_m=grid.cell_m)] if fitted and grid.cell_m > CELL_M else []
    x, y = grid.project(stations)
    west, east, south, north = grid.extent_m
    inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    if len(stations) and not inside.any():
        notices.append(notice("no_station_inside"))
    if land is not None:
        shapely.prepare(land)
        at_sea = np.count_nonzero(~shapely.dwithin(land, shapely.points(x[inside], y[inside]), _AT_SEA_M))
        if land.is_empty or at_sea > inside.sum() / 2:
            notices.append(notice("stations_at_sea"))
            land = None
    mapped = np.ones(grid.size, bool) if land is None else land_cells(grid, land, stations[inside])
    if not mapped.any():
        land, mapped = None, ~mapped
    places = _mapped_cells(grid, mapped.tobytes())
    field = Field(grid, land, mapped, places, shaking, _with_stations(shaking.at(places), grid, mapped, shaking))
    if isinstance(shaking.siting.model, RasterSiteModel) and not shaking.siting.learned and field.site_assumed.any():
        notices.append(notice("cells_without_site", count=int(field.site_assumed.sum()), cells=len(places)))
    return field, notices


def _with_stations(
    cells: dict[Measure, Estimate], grid: Grid, mapped: Bools, shaking: Shaking
) -> dict[Measure, Estimate]:
    """A cell that holds a sound station has the value at the station, and of several the highest."""
    if (model := shaking.models.get(shaking.leading)) is None:
        return cells
    observed = model.observations
    stations = observed.places[(~observed.suspect | observed.lower_bound) & ~observed.upper_bound]
    held = grid.cells_at(stations)
    inside = (held >= 0) & mapped[held]
    there = shaking.at(stations[inside])
    order = np.argsort(there[shaking.leading].value)
    slots = np.searchsorted(np.flatnonzero(mapped), held[inside][order])
    for measure, estimate in cells.items():
        estimate.value[slots], estimate.sigma[slots] = there[measure].value[order], there[measure].sigma[order]
    return cells
