"""Which cells each district has, and how many of its people are in each. None of it depends on the earthquake."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import shapely
from shapely import Geometry

from remezon.domain.arrays import Floats, Indices
from remezon.domain.grid import Grid
from remezon.domain.places import Places, Position
from remezon.domain.region import District, People, Town

TOWN_PER_KM2 = 8000.0  # how closely people are taken to live about a seat
LEAST_RADIUS_KM = 1.0
_WHOLE = 0.8  # of a district's area; less on the map makes it partial

Basis = Literal["cells", "partial", "small", "seat", "place", "outside", "no_geometry"]


@dataclass(frozen=True, eq=False)
class Settled:
    district: District
    basis: Basis
    position: Position | None = None
    slots: Indices = field(default_factory=lambda: np.empty(0, np.intp))  # among the mapped cells
    people: Floats | None = None  # in each of them
    population: float | None = None  # with any who are off the map


def radius_km(district: District) -> float:
    area_km2 = min(district.area_km2 or np.inf, (district.population or 0) / TOWN_PER_KM2)
    return max(float(np.sqrt(area_km2 / np.pi)), LEAST_RADIUS_KM)


def towns_as_districts(towns: Sequence[Town]) -> list[District]:
    """The most populous first. A city's count holds those of its quarters, so theirs are taken from it."""
    districts = [District(town.name, None, town.population or None, town.position) for town in towns]
    left, places = [float(town.population) for town in towns], Places.of(town.position for town in towns)
    holder = np.full(len(towns), -1)
    for number, (town, district) in enumerate(zip(towns, districts, strict=True)):
        holder[number + 1 :][places.km_from(town.position)[number + 1 :] < radius_km(district)] = number
    for number in np.flatnonzero(holder >= 0).tolist():
        left[holder[number]] -= towns[number].population
    return [
        replace(each, population=max(count, 0.0) if each.population else None)
        for each, count in zip(districts, left, strict=True)
    ]


def settle(grid: Grid, slots: Indices, district: District, people: Floats | None) -> Settled:
    """`slots` has each cell's place among the mapped ones, or -1. `people` is for every cell, where they are known."""
    if district.outline is not None:
        cells, position, share = _cells_in(grid, district)
        basis: Basis = "cells" if share > _WHOLE else "partial"
    elif district.seat:
        cells, position, share = _cells_around(grid, district.seat, radius_km(district)), district.seat, 1.0
        basis = "seat"
    else:
        return Settled(district, "no_geometry", population=district.population)
    cells = cells[slots[cells] >= 0]
    if not cells.size and (cell := grid.cell_at(position)) is not None and slots[cell] >= 0:
        cells, basis = np.array([cell]), "small"
    if not cells.size:
        return Settled(district, "outside", position, population=district.population)
    weights = people[cells] if people is not None and people[cells].any() else np.ones(len(cells))
    population = district.population
    if population is None and people is not None:
        population, share = float(people[cells].sum()), 1.0
    counted = None if population is None else weights / weights.sum() * population * (1 if share > 0.99 else share)
    return Settled(district, basis, position, slots[cells], counted, population)


@lru_cache(maxsize=8)
def people_in_cells(grid: Grid, people: People) -> Floats:
    cells = grid.cells_at(people.places)
    return np.bincount(cells[cells >= 0], people.counts[cells >= 0], grid.size).astype(float)


@lru_cache(maxsize=4096)
def _cells_in(grid: Grid, district: District) -> tuple[Indices, Position, float]:
    """The cells whose centre is inside, a point that is, and the share of the area that is on the grid."""
    inside = district.outline.representative_point()
    shape = shapely.transform(district.outline, lambda xy: np.column_stack(grid.project(Places(xy[:, 1], xy[:, 0]))))
    position = district.seat or Position(inside.y, inside.x)
    if not np.isfinite(shape.bounds).all():
        return np.empty(0, np.intp), position, 0.0
    west, east, south, north = grid.extent_m
    share = shapely.clip_by_rect(shape, west, south, east, north).area / shape.area
    return _covered(grid, shape), position, share


@lru_cache(maxsize=4096)
def _cells_around(grid: Grid, position: Position, km: float) -> Indices:
    x, y = grid.project(Places.of([position]))
    if grid.cell_at(position) is None:
        return np.empty(0, np.intp)
    return _covered(grid, shapely.Point(x[0], y[0]).buffer(max(1000 * km, grid.cell_m)))


def _covered(grid: Grid, shape: Geometry) -> Indices:
    west, south, east, north = shape.bounds
    columns, rows = (
        np.flatnonzero((grid.x_m > west) & (grid.x_m < east)),
        np.flatnonzero((grid.y_m > south) & (grid.y_m < north)),
    )
    shapely.prepare(shape)
    inside = shapely.contains_xy(shape, grid.x_m[columns][None, :], grid.y_m[rows][:, None])
    return (rows[:, None] * grid.columns + columns)[inside]
