"""Which cells are land, and which lie beyond what the stations can vouch for."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine
from scipy.spatial import KDTree
from shapely import Geometry

from remezon.domain.arrays import Bools, Floats
from remezon.domain.grid import Grid, local_crs, project
from remezon.domain.places import Places

ASHORE_M = 600.0  # around a station, since piers and reclaimed ground are newer than the shoreline
HULL_MARGIN_M = 1000.0
LEAST_GAP_KM = 10.0
_RUN = 12


def affine_of(grid: Grid) -> Affine:
    return Affine(grid.cell_m, 0, grid.west_m, 0, -grid.cell_m, grid.north_m)


def land_cells(grid: Grid, land: Geometry, stations: Places) -> Bools:
    """Flat. Any cell that land touches counts, so that no shore is left without a value."""
    points, touched = shapely.points(*grid.project(stations)), _touched_by_land(grid, land)
    shore_near = points[~shapely.contains(land, shapely.buffer(points, ASHORE_M, cap_style="square"))]
    return touched | _touched(grid, shapely.buffer(shore_near, ASHORE_M, quad_segs=2))


@lru_cache(maxsize=2)
def _touched_by_land(grid: Grid, land: Geometry) -> Bools:
    return _touched(grid, [land])


def _touched(grid: Grid, shapes: Iterable[Geometry]) -> Bools:
    if not (shapes := [shape for shape in shapes if not shape.is_empty]):
        return np.zeros(grid.size, bool)
    return rasterize(shapes, grid.shape, transform=affine_of(grid), all_touched=True, dtype="uint8").ravel() > 0


def extrapolated(places: Places, stations: Places) -> Bools:
    """Outside the stations' convex hull, or in a hole: farther from any than twice their usual spacing, and 10 km."""
    if not len(stations):
        return np.ones(len(places), bool)
    crs, hull, tree, gap_km = _reach_of(stations)
    (x, y), (west, south, east, north) = project(places, crs), hull.bounds
    inside = np.flatnonzero((x > west) & (x < east) & (y > south) & (y < north))
    inside = inside[shapely.contains_xy(hull, x[inside], y[inside])]
    beyond = np.ones(len(places), bool)
    beyond[inside] = _in_a_hole(places.xyz_km[inside], tree, gap_km)
    return beyond


def _in_a_hole(points_km: Floats, stations: KDTree, gap_km: float) -> Bools:
    """Cells that follow each other lie close together, so the first of a run mostly answers for it."""
    firsts = points_km[::_RUN]
    apart_km = np.linalg.norm(points_km - np.repeat(firsts, _RUN, axis=0)[: len(points_km)], axis=1)
    doubtful = np.repeat(stations.query(firsts)[0], _RUN)[: len(points_km)] + apart_km >= gap_km
    doubtful[doubtful] = np.isinf(stations.query(points_km[doubtful], distance_upper_bound=gap_km)[0])
    return doubtful


@lru_cache(maxsize=4)  # a map asks for its cells, its facilities and its sites
def _reach_of(stations: Places) -> tuple[str, Geometry, KDTree, float]:
    """A projection, the hull in it, the stations, and the greatest distance from a station that is no hole."""
    crs = local_crs(stations)
    hull = shapely.multipoints(np.column_stack(project(stations, crs))).convex_hull.buffer(HULL_MARGIN_M)
    tree = KDTree(stations.xyz_km)
    spacings: Floats = tree.query(stations.xyz_km, k=2)[0][:, 1]
    return crs, hull, tree, max(LEAST_GAP_KM, 2 * float(np.median(spacings)))
