"""The cells as polygons in WGS 84, a file per measure."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import orjson
import shapely
from shapely import Geometry

from remezon.domain.arrays import Bools, Floats
from remezon.domain.grid import Grid
from remezon.domain.measure import Measure
from remezon.mapping.result import MapResult
from remezon.products.grids.numerals import numerals, significant
from remezon.products.labels import edition_of, labels_of

DECIMALS = 5  # of a degree: about a metre
_CELLS_AT_ONCE = 4_000


def write(result: MapResult, folder: Path) -> None:
    field = result.gridded
    geometries = cell_geometries(field.grid, field.mapped)
    for measure, estimate in field.estimates.items():
        features = cell_features(measure, geometries, estimate.value, estimate.sigma, field.extrapolated(measure))
        write_collection(folder / f"{measure.name}.geojson", result, features)


def cell_features(
    measure: Measure, geometries: list[bytes], values: Floats, sigmas: Floats, extrapolated: Bools
) -> Iterator[bytes]:
    """In batches, with the GeoTIFF's precision."""
    opening, names = b'{"type":"Feature","geometry":', (measure.column.encode(), measure.sigma_column.encode())
    feature = [b",\n" + opening, b"", b',"properties":{"%b":' % names[0], b"", b',"%b":' % names[1], b"", b""]
    endings = b',"extrapolated":false}}', b',"extrapolated":true}}'
    values, sigmas = (each.astype("f4").astype(float) for each in (values, sigmas))
    for first in range(0, len(geometries), _CELLS_AT_ONCE):
        own = slice(first, first + _CELLS_AT_ONCE)
        pieces = feature * len(geometries[own])
        pieces[1 :: len(feature)] = geometries[own]
        pieces[3 :: len(feature)] = numerals(significant(values[own], 5))
        pieces[5 :: len(feature)] = numerals(sigmas[own].round(3))
        pieces[6 :: len(feature)] = [endings[flag] for flag in extrapolated[own].tolist()]
        pieces[0] = opening
        yield b"".join(pieces)


def collection(labels: Mapping[str, object], features: Iterable[bytes]) -> Iterator[bytes]:
    yield orjson.dumps({"type": "FeatureCollection", **labels})[:-1] + b',"features":[\n'
    for index, feature in enumerate(features):
        yield b",\n" + feature if index else feature
    yield b"\n]}\n"


def write_collection(path: Path, result: MapResult, features: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(collection(labels_of(result) | edition_of(result), features))


def cell_geometries(grid: Grid, mapped: Bools) -> list[bytes]:
    """Anticlockwise, and cut at the 180° meridian, as RFC 7946 asks."""
    corners = grid.corners
    degrees = np.column_stack([corners.longitudes, corners.latitudes]).round(DECIMALS)
    points = orjson.dumps(degrees, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].split(b"],[")
    width = grid.columns + 1
    rows, columns = np.divmod(np.flatnonzero(mapped), grid.columns)
    rings = (rows * width + columns)[:, None] + np.array([0, width, width + 1, 1, 0])
    geometries = [
        b'{"type":"Polygon","coordinates":[[[%b],[%b],[%b],[%b],[%b]]]}'
        % (points[a], points[b], points[c], points[d], points[a])
        for a, b, c, d, _ in zip(*rings.T.tolist(), strict=True)
    ]
    for index in np.flatnonzero(np.ptp(degrees[rings, 0], axis=1) > 180):
        halves = cut_at_180(shapely.Polygon, degrees[rings[index]])
        geometries[index] = shapely.to_geojson(shapely.orient_polygons(shapely.multipolygons(halves))).encode()
    return geometries


def cut_at_180(kind: type[Geometry], degrees: Floats) -> list[Geometry]:
    """The parts, each side of the meridian, of the Shapely `kind` with these vertices."""
    if np.ptp(degrees[:, 0]) <= 180:
        return [kind(degrees)]
    whole = kind(np.column_stack([degrees[:, 0] % 360, degrees[:, 1]]))
    west, east = (whole.intersection(shapely.box(left, -90, left + 180, 90)) for left in (0, 180))
    parts = shapely.get_parts([west, shapely.transform(east, lambda points: (points - (360, 0)).round(DECIMALS))])
    return [part for part in parts if isinstance(part, kind) and not part.is_empty]
