"""A city's fixed grid, site model and stations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from remezon.domain.arrays import Floats
from remezon.domain.grid import Grid
from remezon.domain.intensity import USUAL, Conversion
from remezon.domain.lines import Line
from remezon.domain.measure import Measure
from remezon.domain.notices import Notice
from remezon.domain.places import Places, Position
from remezon.domain.station import Site, Station


@dataclass(frozen=True, eq=False)
class Raster:
    """A band of a georeferenced file, with NaN where it has no value."""

    values: Floats
    crs: str
    to_pixel: tuple[float, ...]  # affine coefficients from (x, y) to (column, row)
    file: str
    sha256: str  # of the values that were read


Vs30Law = Mapping[Measure, tuple[float, float]]  # a and b of log10 amplification = a + b log10 Vs30, for PGA and PGV
WAVE_TYPES = ("surface", "body")
TSUNAMI_MAGNITUDE = 7.0  # the Pacific Tsunami Warning Center only informs from 6.5, and has announced threats from 7.0


@dataclass(frozen=True, eq=False)
class SiteRasters:
    """`avtf` serves every measure that has no raster of its own, and `vs30` serves where neither has a value."""

    avtf: Raster | None = None
    avtf_by_measure: Mapping[Measure, Raster] = field(default_factory=dict)
    vs30: Raster | None = None
    quality: Literal["surveyed", "provisional"] = "surveyed"
    laws: Mapping[str, Vs30Law] = field(default_factory=dict)  # the city's own, by wave type
    waves: str | None = None  # the type chosen for this earthquake

    @property
    def law(self) -> Vs30Law | None:
        return self.laws.get(self.waves or "")

    @property
    def all(self) -> list[Raster]:
        return [raster for raster in (self.avtf, *self.avtf_by_measure.values(), self.vs30) if raster]


@dataclass(frozen=True)
class Town:
    name: str
    position: Position
    population: int = 0
    country: str = ""  # its ISO code


@dataclass(frozen=True, eq=False)
class District:
    name: str
    outline: Any  # a Shapely geometry in degrees; None if the file gives none
    population: float | None = None
    seat: Position | None = None  # with no outline, it is judged around here
    area_km2: float | None = None
    id: str = ""  # its lasting code, if the file gives one
    dwellings: "tuple[Walls, ...]" = ()

    @property
    def middle(self) -> Position | None:
        """Its seat, or else a point within it."""
        return self.seat or (Position(*self.outline.representative_point().coords[0][::-1]) if self.outline else None)


@dataclass(frozen=True, eq=False)
class People:
    places: Places
    counts: Floats


class Fatality(NamedTuple):
    """PAGER's model: the rate of deaths at intensity I is Φ(ln(I / θ) / β), and ζ is the σ of ln deaths."""

    theta: float
    beta: float
    zeta: float


class Fragility(NamedTuple):
    """A lognormal curve; with a beta of 0, a threshold."""

    state: str
    measure: Measure
    median: float
    beta: float


class Walls(NamedTuple):
    """A district's dwellings of one kind."""

    kind: str
    number: float
    curve: Fragility  # of being destroyed or left uninhabitable
    earthen: bool = False  # of adobe or the like, among which the weakest are


@dataclass(frozen=True)
class Facility:
    name: str
    kind: str
    site: Site
    fragilities: tuple[Fragility, ...] = ()
    id: str = ""
    line: Line | None = None  # of a road, a bridge or a pipe, whose site is then its middle


class Buildings(NamedTuple):
    district: str
    number: float
    fragilities: tuple[Fragility, ...]


@dataclass(frozen=True)
class Exposure:
    """What stands on the ground that shakes."""

    districts: tuple[District, ...] = ()
    facilities: tuple[Facility, ...] = ()
    people: People | None = None
    buildings: tuple[Buildings, ...] = ()
    fatality: Fatality | None = None
    notices: tuple[Notice, ...] = ()  # what was assumed or left out in reading it


@dataclass(frozen=True)
class Region:
    name: str
    time_zone: str
    grid: Grid
    site: SiteRasters = field(default_factory=SiteRasters)
    stations: tuple[Station, ...] = ()
    mask_sea: bool = True
    exposure: Exposure = Exposure()
    learned: bytes = b""  # what `remezon learn` wrote of it
    conversion: Conversion = USUAL
    country: str = ""  # its ISO code, such as PE
    tsunami_authority: str = ""  # whose word people should follow
    crust: tuple[tuple[str, float | str], ...] = ()  # its own values for the source model; `layers_in` reads "layers"
    slab: Raster | None = None  # the depth in km of the top of the subducting plate
    tsunami_magnitude: float = TSUNAMI_MAGNITUDE  # from which its coast is cautioned
