"""Lines of equal shaking in WGS 84, a file per measure."""

from pathlib import Path
from weakref import WeakKeyDictionary

import contourpy
import numpy as np
import orjson
import shapely
from scipy.ndimage import gaussian_filter

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.grid import Grid
from remezon.domain.measure import Measure
from remezon.mapping.field import Field
from remezon.mapping.result import MapResult
from remezon.products.grids.geojson import DECIMALS, cut_at_180, write_collection
from remezon.products.scales import contour_levels

_SMOOTHING_CELLS = 1.0  # or a line would trace the edge of every pixel of the site model
Lines = dict[float, list[Floats]]  # for each level, in the grid's coordinates
_traced = WeakKeyDictionary[Field, dict[Measure, Lines]]()
_in_degrees = WeakKeyDictionary[Field, dict[Measure, dict[float, Json]]]()


def contour_lines(field: Field, measure: Measure) -> Lines:
    """Several products ask, so they are kept with the field."""
    if measure not in (known := _traced.setdefault(field, {})):
        known[measure] = traced(field.grid, measure, field.image(field.estimates[measure].value))
    return known[measure]


def traced(grid: Grid, measure: Measure, image: Floats) -> Lines:
    """`image` has the grid's shape, and NaN where it has no value."""
    mapped = ~np.isnan(image)
    total, weight = (gaussian_filter(layer, _SMOOTHING_CELLS) for layer in (np.nan_to_num(image), mapped.astype(float)))
    smooth = np.ma.masked_array(total / np.maximum(weight, 1e-9), ~mapped)
    tracer = contourpy.contour_generator(grid.x_m, grid.y_m, smooth, line_type="Separate")
    levels = contour_levels(measure, image[mapped].min() * 1.001, image[mapped].max() / 1.001)
    return {level: lines for level in levels if (lines := [np.asarray(line) for line in tracer.lines(level)])}


def contour_geometries(field: Field, measure: Measure) -> dict[float, Json]:
    if measure not in (known := _in_degrees.setdefault(field, {})):
        known[measure] = as_geojson(field.grid, contour_lines(field, measure))
    return known[measure]


def as_geojson(grid: Grid, by_level: Lines) -> dict[float, Json]:
    """For each level, a MultiLineString."""
    geometries = {}
    for level, lines in by_level.items():
        parts = []
        for line in lines:
            simple = shapely.get_coordinates(shapely.simplify(shapely.LineString(line), grid.cell_m / 10))
            places = grid.unproject(simple[:, 0], simple[:, 1])
            degrees = np.column_stack([places.longitudes, places.latitudes]).round(DECIMALS)
            parts += cut_at_180(shapely.LineString, degrees)
        geometries[level] = {
            "type": "MultiLineString",
            "coordinates": [shapely.get_coordinates(p).tolist() for p in parts],
        }
    return geometries


def write(result: MapResult, folder: Path) -> None:
    for measure in result.gridded.estimates:
        features = (
            orjson.dumps({"type": "Feature", "geometry": geometry, "properties": {measure.column: level}})
            for level, geometry in contour_geometries(result.gridded, measure).items()
        )
        write_collection(folder / f"{measure.name}_contours.geojson", result, features)
