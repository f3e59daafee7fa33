"""A region's TOML file. docs/regions.md describes it."""

import json
import math
import os
import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from rasterio.crs import CRS

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.grid import CELL_M, Bounds, Grid
from remezon.domain.intensity import Conversion
from remezon.domain.layers import PUBLISHED, Layer
from remezon.domain.measure import PGA, PGV, measure_named
from remezon.domain.notices import listing, notice
from remezon.domain.region import TSUNAMI_MAGNITUDE, WAVE_TYPES, Exposure, Raster, Region, SiteRasters, Vs30Law
from remezon.domain.station import AMPLIFICATION_RANGE, VS30_RANGE_M_S, Station
from remezon.readers import exposure
from remezon.readers.formats import reading
from remezon.readers.places.raster import read_raster
from remezon.readers.source import Source
from remezon.readers.tables.station_tables import read_stations
from remezon.readers.toml import require_known, setting

SHIPPED = Path(__file__).parent.parent / "regions"
_SLAB_REACH_M = 800_000.0
_CRUST_RANGES = {"p_km_s": (4.8, 8.5), "s_km_s": (2.3, 4.7), "usual_depth_km": (3.0, 200.0)}
_LAYER_RANGES = {"top_km": (0.0, 700.0), "p_km_s": (1.5, 11.0), "s_km_s": (0.5, 6.5)}
_P_OVER_S = 1.4  # the least in any rock
_KEYS = {
    "intensity",
    "country",
    "tsunami_authority",
    "tsunami_magnitude",
    "crust",
    "name",
    "time_zone",
    "bounds",
    "cell_size_m",
    "mask_sea",
    "stations",
    "site",
    "slab",
}


def read_region(name_or_file: str | os.PathLike[str], _extending: tuple[Path, ...] = ()) -> Region:
    path = locate(name_or_file)
    return _shipped(path) if path.is_relative_to(SHIPPED) else _read(path, _extending)


@cache
def _shipped(path: Path) -> Region:
    return _read(path, ())


def _read(path: Path, _extending: tuple[Path, ...]) -> Region:
    source = Source.at(path)
    with reading(source, "region"):
        if source.inferred_code_page not in (None, "cp1252"):
            raise RemezonError(notice("damaged", format="TOML", cause="it is not saved as UTF-8"))
        settings = tomllib.loads(source.text)
        if base := setting(settings, "extends", str, None):
            return _extended(base, settings, path, _extending)
        require_known(settings, _KEYS | exposure.KEYS | {"extends"})
        grid, conversion = grid_of(settings), _conversion(setting(settings, "intensity", dict, {}))
        stations = setting(settings, "stations", str, None)
        return Region(
            name=setting(settings, "name", str),
            time_zone=time_zone_named(setting(settings, "time_zone", str, "UTC")),
            grid=grid,
            site=_site(setting(settings, "site", dict, {}), path.parent, grid),
            stations=_stations(path.parent / stations) if stations else (),
            mask_sea=setting(settings, "mask_sea", bool, True),
            exposure=exposure.exposure_in(settings, path.parent, grid, Exposure(), conversion),
            learned=_learned(path.parent / name)
            if (name := setting(settings.get("site", {}), "learned", str, None))
            else b"",
            slab=_slab(path.parent / name, grid) if (name := setting(settings, "slab", str, None)) else None,
            conversion=conversion,
            country=_country(setting(settings, "country", str, "")),
            tsunami_authority=setting(settings, "tsunami_authority", str, ""),
            tsunami_magnitude=_tsunami_magnitude(settings, TSUNAMI_MAGNITUDE),
            crust=_crust(setting(settings, "crust", dict, {})),
        )


def _extended(base: str, settings: Json, path: Path, extending: tuple[Path, ...]) -> Region:
    """Another region's grid, ground and stations, with more of what stands on it."""
    own_keys = {"extends", "without", "name", "stations", "crust", "tsunami_authority", "tsunami_magnitude"}
    require_known(settings, exposure.KEYS | own_keys)
    if path.resolve() in extending:
        raise RemezonError(notice("bad_setting", key="extends"))
    shipped = base.isalpha() and (SHIPPED / base.lower()).is_dir()
    region = read_region(base if shipped else path.parent / base, (*extending, path.resolve()))
    added = exposure.exposure_in(settings, path.parent, region.grid, region.exposure, region.conversion)
    return replace(
        region,
        name=setting(settings, "name", str, region.name),
        exposure=added,
        stations=_stations(path.parent / name) if (name := setting(settings, "stations", str, "")) else region.stations,
        crust=_crust(setting(settings, "crust", dict)) if "crust" in settings else region.crust,
        tsunami_authority=setting(settings, "tsunami_authority", str, region.tsunami_authority),
        tsunami_magnitude=_tsunami_magnitude(settings, region.tsunami_magnitude),
    )


def _tsunami_magnitude(settings: Json, usual: float) -> float:
    if not 5 <= (magnitude := setting(settings, "tsunami_magnitude", int | float, usual)) <= 8:
        raise RemezonError(notice("out_of_range", column="tsunami_magnitude", value=magnitude, low=5, high=8))
    return float(magnitude)


def locate(name_or_file: str | os.PathLike[str]) -> Path:
    shipped = {file.parent.name: file for file in SHIPPED.glob("*/region.toml")}
    if isinstance(name_or_file, str) and name_or_file.lower() in shipped:
        return shipped[name_or_file.lower()]
    path = Path(name_or_file)
    path = path / "region.toml" if path.is_dir() else path
    if not path.is_file():
        raise RemezonError(notice("unknown_region", name=str(name_or_file), known=listing(sorted(shipped))))
    return path


def grid_of(settings: Json) -> Grid:
    edges = setting(settings, "bounds", list)
    if len(edges) != 4 or not all(type(edge) in (int, float) for edge in edges):
        raise RemezonError(notice("bad_bounds", bounds=edges))
    bounds = Bounds(*edges)
    width = (bounds.east - bounds.west) % 360
    if not (-90 <= bounds.south < bounds.north <= 90 and 0 < width < 180 and max(map(abs, edges)) <= 180):
        raise RemezonError(notice("bad_bounds", bounds=edges))
    cell_m = setting(settings, "cell_size_m", int | float, CELL_M)
    if not 10 <= cell_m <= 50_000:
        raise RemezonError(notice("out_of_range", column="cell_size_m", value=cell_m, low=10, high=50_000))
    return Grid.over(bounds, float(cell_m))


def time_zone_named(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise RemezonError(notice("bad_time_zone", name=name)) from None


def _country(code: str) -> str:
    if code and not re.fullmatch("[A-Za-z]{2}", code):
        raise RemezonError(notice("bad_setting", key="country"))
    return code.upper()


def _conversion(settings: Json) -> Conversion:
    require_known(settings, {"from", "offset", "pgv_over_model"})
    name, offset = setting(settings, "from", str, "pgv").lower(), setting(settings, "offset", int | float, 0)
    if name not in ("pgv", "pga"):
        raise RemezonError(notice("unknown_choice", what="intensity.from", name=name, known="pgv, pga"))
    if not -2 <= offset <= 2:
        raise RemezonError(notice("out_of_range", column="offset", value=offset, low=-2, high=2))
    if not 0.2 <= (ratio := setting(settings, "pgv_over_model", int | float, 1)) <= 5:
        raise RemezonError(notice("out_of_range", column="pgv_over_model", value=ratio, low=0.2, high=5))
    return Conversion(PGV if name == "pgv" else PGA, float(offset), math.log(ratio))


_MOST_P_OVER_S = 2.5  # of rock; only sediments have more


def _crust(settings: Json) -> tuple[tuple[str, float | str], ...]:
    require_known(settings, {*_CRUST_RANGES, "layers"})
    values = {key: float(setting(settings, key, int | float)) for key in settings if key != "layers"}
    _require_within(values, _CRUST_RANGES)
    if "layers" not in settings:
        return tuple(sorted(values.items()))
    if not values.keys().isdisjoint(Layer._fields):
        raise RemezonError(notice("layers_and_speeds"))
    return (("layers", _layers(setting(settings, "layers", str | list))), *values.items())


def _layers(given: str | list[object]) -> str:
    if isinstance(given, str):
        if given.lower() not in PUBLISHED:
            raise RemezonError(notice("unknown_choice", what="crust.layers", name=given, known=", ".join(PUBLISHED)))
        return given.lower()
    layers: list[Layer] = []
    for number, row in enumerate(given or [None], 1):
        if not (isinstance(row, list) and len(row) == 3 and all(isinstance(each, int | float) for each in row)):
            raise RemezonError(notice("bad_layer", number=number))
        layer = Layer(*row)
        _require_within(
            {f"crust.layers[{number}].{key}": value for key, value in layer._asdict().items()}, _LAYER_RANGES
        )
        in_order = layer.top_km > layers[-1].top_km if layers else layer.top_km == 0
        if not in_order or layer.p_km_s < _P_OVER_S * layer.s_km_s:
            raise RemezonError(notice("bad_layer", number=number))
        layers.append(layer)
    if layers[-1].p_km_s > _MOST_P_OVER_S * layers[-1].s_km_s:  # such as Vp/Vs itself, in place of the S speed
        raise RemezonError(notice("bad_layer", number=len(layers)))
    return json.dumps(layers)


def _require_within(values: dict[str, float], ranges: dict[str, tuple[float, float]]) -> None:
    for key, value in values.items():
        low, high = ranges[key.rpartition(".")[2]]
        if not low <= value <= high:
            raise RemezonError(notice("out_of_range", column=key, value=value, low=low, high=high))


def _learned(path: Path) -> bytes:
    source = Source.at(path)
    with reading(source, "station terms"):
        if source.json.get("format") != "remezon station terms":
            raise RemezonError(notice("damaged", format="station terms", cause="`remezon learn` did not write it"))
    return source.text.encode()


def _slab(path: Path, grid: Grid) -> Raster:
    """For as far off as an earthquake is felt. Slab2's own grids are in degrees, and do not say so."""
    west, east, south, north = grid.extent_m
    wide = Grid(
        grid.crs, (west + east) / 2 - _SLAB_REACH_M, (south + north) / 2 + _SLAB_REACH_M, _SLAB_REACH_M / 10, 20, 20
    )
    return read_raster(path, wide, (-800.0, 800.0), CRS.from_epsg(4326))


def _stations(path: Path) -> tuple[Station, ...]:
    source = Source.at(path)
    with reading(source, "table"):
        contents = read_stations(source)
        if bad_rows := [problem for problem in contents.notices if problem.code == "in_row"]:
            raise RemezonError(bad_rows[0])
    return tuple(contents.stations)


def _site(settings: Json, folder: Path, grid: Grid) -> SiteRasters:
    require_known(settings, {"avtf", "avtf_by_measure", "vs30", "quality", "vs30_law", "learned"})

    def raster(table: Json, key: str, plausible: tuple[float, float]) -> Raster:
        return read_raster(folder / setting(table, key, str), grid, plausible)

    by_measure = {}
    for name in (files := setting(settings, "avtf_by_measure", dict, {})):
        if (measure := measure_named(name)) is None:
            raise RemezonError(notice("unknown_setting", key=name, known='pga, pgv, "psa_1.0s"'))
        by_measure[measure] = raster(files, name, AMPLIFICATION_RANGE)
    quality = setting(settings, "quality", str, "surveyed")
    if quality not in ("surveyed", "provisional"):
        raise RemezonError(notice("unknown_setting", key=quality, known="surveyed, provisional"))
    return SiteRasters(
        avtf=raster(settings, "avtf", AMPLIFICATION_RANGE) if "avtf" in settings else None,
        avtf_by_measure=by_measure,
        vs30=raster(settings, "vs30", VS30_RANGE_M_S) if "vs30" in settings else None,
        quality=quality,
        laws=_laws(setting(settings, "vs30_law", dict, {})),
    )


def _laws(settings: Json) -> dict[str, Vs30Law]:
    require_known(settings, set(WAVE_TYPES))

    def pair(waves: str, name: str) -> tuple[float, float]:
        given = setting(setting(settings, waves, dict), name, dict)
        a, b = (float(setting(given, key, int | float)) for key in "ab")
        if not (abs(b) <= 2 and abs(a + 2.5 * b) <= 1.5):
            raise RemezonError(notice("bad_setting", key=f"vs30_law.{waves}.{name}"))
        return a, b

    return {waves: {measure: pair(waves, measure.name) for measure in (PGA, PGV)} for waves in settings}
