"""What each kind of observation says of AvTF or of Vs30, and how surely."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from remezon.domain.arrays import Floats
from remezon.domain.errors import RemezonError
from remezon.domain.grid import Grid
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places, Position
from remezon.domain.region import Raster
from remezon.domain.station import AMPLIFICATION_RANGE, VS30_RANGE_M_S
from remezon.readers.formats import reading
from remezon.readers.numbers import parse_number
from remezon.readers.places.polygons import field_named, read_polygons
from remezon.readers.places.raster import read_raster
from remezon.readers.source import Source
from remezon.readers.tables.profiles import holds_profiles
from remezon.readers.tables.table import Row, Table, find_table
from remezon.sites.profile_family import family
from remezon.sites.rasters import sample
from remezon.survey.profile_study import profile_row, profiles_in

Quantity = Literal["avtf", "vs30"]
Belief = tuple[float, float]  # a logarithm, and its σ

PROFILE_LN_SIGMA, SPECTRUM_LN_SIGMA, MEASURED_VS30_LN_SIGMA, PROXY_LN_SIGMA = 0.05, 0.12, 0.1, 0.3
GRAVEL: Belief = (math.log(1.07), 0.05)  # the middle of the class 1.00–1.14 (Quispe et al. 2013, Table 4)
ZONES_HZ = {"I": (3.33, 20.0), "II": (2.5, 3.33), "III": (1.0, 2.5), "IV": (1.0, 2.5)}  # Ccahua et al. 2022
# Lower peaks occur on dense gravel too: they come from structure far below engineering bedrock.
SHALLOW_RESONANCE_HZ = 1.5


class Point(NamedTuple):
    name: str
    kind: str
    position: Position
    belief: Belief


def blend(beliefs: Sequence[Belief]) -> Belief:
    """Weighted by precision. The σ is the least one, since clues to one place are not independent."""
    means, sigmas = np.array(beliefs).T
    return float(np.average(means, weights=sigmas**-2)), float(sigmas.min())


def from_zone(zone: str) -> Belief | None:
    return family().between(*ZONES_HZ[zone]) if zone in ZONES_HZ else None


def from_vs30(vs30_m_s: float, quantity: Quantity) -> Belief:
    return (
        (math.log(vs30_m_s), MEASURED_VS30_LN_SIGMA)
        if quantity == "vs30"
        else family().like(family().vs30_m_s, vs30_m_s)
    )


@dataclass
class Evidence:
    quantity: Quantity
    points: list[Point] = field(default_factory=list)
    zones: list[tuple[Geometry, Belief]] = field(default_factory=list)  # polygons in degrees
    vs30: Raster | None = None
    notices: list[Notice] = field(default_factory=list)

    def add(self, path: Path, grid: Grid) -> None:
        """Profiles, a table of points, zone polygons or a Vs30 raster, told apart by their content."""
        source = Source.at(path)
        with reading(source, "site evidence"):
            if source.content.startswith((b"II", b"MM", b"CDF", b"\x89HDF")) or source.head.lower().startswith("ncols"):
                self.vs30 = read_raster(path, grid, VS30_RANGE_M_S)
            elif source.head.startswith("{") or path.suffix.lower() in (".gpkg", ".shp", ".zip"):
                self._add_zones(path)
            elif holds_profiles(source):
                self._add_profiles(path)
            else:
                table = find_table(source)
                for row in table.rows:
                    try:
                        self._add_row(table, row)
                    except RemezonError as error:
                        self.notices.append(notice("in_row", row=row.number, problem=error.notice).in_file(source.name))

    def _add_profiles(self, path: Path) -> None:
        for profile in profiles_in([path], self.notices):
            value = profile_row(profile, self.notices)["avtf" if self.quantity == "avtf" else "vs30_m_s"]
            if profile.position is None:
                self.notices.append(notice("station_reason", station=profile.name, reason=notice("needs_place")))
            elif value:
                self.points.append(
                    Point(profile.name, "profile", profile.position, (math.log(value), PROFILE_LN_SIGMA))
                )

    def _add_row(self, table: Table, row: Row) -> None:
        ground, clues = table.ground(row), {}
        if ground.vs30_m_s:
            clues["vs30"] = from_vs30(ground.vs30_m_s, self.quantity)
        if self.quantity == "avtf":
            if ground.amplification:
                sigma = max(table.within(row, "ln_sigma", (0, 3)) or SPECTRUM_LN_SIGMA, PROFILE_LN_SIGMA)
                clues["avtf"] = math.log(ground.amplification), sigma
            if vs10 := table.within(row, "vs10", VS30_RANGE_M_S):
                clues["vs10"] = family().like(family().vs10_m_s, vs10)
            if (fd_hz := table.within(row, "fd", (0.05, 50)) or 0) >= SHALLOW_RESONANCE_HZ:
                clues["fd"] = family().near(fd_hz)
            if belief := from_zone(table.text(row, "zone").upper()):
                clues["zone"] = belief
        if clues:
            if (position := table.position(row)) is None:
                raise RemezonError(notice("needs_place"))
            self.points.append(
                Point(table.text(row, "station", "name"), " ".join(clues), position, blend(list(clues.values())))
            )

    def _add_zones(self, path: Path) -> None:
        shapes, fields = read_polygons(path)
        columns = (
            field_named(fields, None, name) or [None] * len(shapes)
            for name in ("avtf|amplificaci?on|amplification", "vs ?30.*", "zon[ea]")
        )
        count = len(self.zones)
        for shape, avtf, vs30, zone in zip(shapes, *columns, strict=True):
            avtf, vs30, belief = parse_number(str(avtf)), parse_number(str(vs30)), None
            if self.quantity == "avtf" and avtf and AMPLIFICATION_RANGE[0] <= avtf <= AMPLIFICATION_RANGE[1]:
                belief = math.log(avtf), SPECTRUM_LN_SIGMA
            elif vs30 and VS30_RANGE_M_S[0] <= vs30 <= VS30_RANGE_M_S[1]:
                belief = from_vs30(vs30, self.quantity)
            elif self.quantity == "avtf":
                belief = from_zone(str(zone).upper().removeprefix("ZONA").removeprefix("ZONE").strip())
            if shape and belief:
                self.zones.append((shape, belief))
        if len(self.zones) == count:
            raise RemezonError(notice("zones_without_values"))

    def background(self, places: Places) -> tuple[Floats, Floats]:
        """What the zones and the raster say of each place, and its σ; NaN where neither says anything."""
        total, weight = np.zeros(len(places)), np.zeros(len(places))
        for shape, (mean, sigma) in self.zones:
            inside = shapely.contains_xy(shape, places.longitudes, places.latitudes)
            total, weight = total + inside * mean / sigma**2, weight + inside / sigma**2
        if self.vs30:
            speeds = np.geomspace(*VS30_RANGE_M_S, 80)
            means, sigmas = np.transpose([from_vs30(speed, self.quantity) for speed in speeds.tolist()])
            vs30 = sample(self.vs30, places)
            known = np.nan_to_num(
                1
                / (np.interp(vs30, speeds, sigmas) ** 2 + (PROXY_LN_SIGMA / (1 if self.quantity == "vs30" else 2)) ** 2)
            )
            total, weight = total + known * np.nan_to_num(np.interp(vs30, speeds, means)), weight + known
        weight[weight == 0] = np.nan
        return total / weight, weight**-0.5
