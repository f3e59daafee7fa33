"""How a city's intensities might differ from the map's, all together: whole fields, drawn on blocks of cells."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.intensity import intensity_at_ln, peak_of
from remezon.domain.measure import MMI
from remezon.domain.places import Places
from remezon.mapping.field import Field
from remezon.mapping.kriging.lattice import Cells
from remezon.mapping.realisations import coloured, covariance
from remezon.runtime.cores import one_blas_thread

DRAWS, MOST_BLOCKS = 500, 300
_STEP, _STEPS = 0.25, 41  # of intensity, up to X
_SHIFTS = np.arange(-3, 3.01, _STEP)


class Draws(NamedTuple):
    block: Indices  # of each mapped cell; -1 for one that was not asked for
    shifts: Floats  # of intensity, or of the ln peak on a map with no intensity; shape (blocks, draws)

    def means_over(self, areas: Sequence[Indices]) -> Floats:
        """A row for each set of cells."""
        shares = [np.bincount(self.block[slots], minlength=len(self.shifts)) / len(slots) for slots in areas]
        return np.array(shares) @ self.shifts

    def total(self, intensities: Floats, people: Floats, rates: Floats) -> Floats:
        """In each draw, the sum of people times the rate at their rounded intensity."""
        lived, count = np.flatnonzero(people), len(self.shifts)
        steps = np.minimum(intensities[lived] / _STEP, _STEPS - 1).astype(np.intp)
        by_step = np.bincount(self.block[lived] * _STEPS + steps, people[lived], count * _STEPS).reshape(count, _STEPS)
        table = by_step @ rates[levels_of(_STEP * np.arange(_STEPS)[:, None] + _SHIFTS)]
        place = np.clip((self.shifts - _SHIFTS[0]) / _STEP, 0, len(_SHIFTS) - 1.000001)
        below = place.astype(np.intp)
        cell, share = below + len(_SHIFTS) * np.arange(count)[:, None], place - below
        return (table.take(cell) * (1 - share) + table.take(cell + 1) * share).sum(axis=0)


def levels_of(intensities: Floats) -> Indices:
    """From 0, for I."""
    return np.clip(np.floor(intensities + 0.5).astype(np.intp), 1, 10) - 1


class _Blocks(NamedTuple):
    of_slots: Indices
    counts: Indices
    middles: Indices  # a slot for each
    places: Places  # of those
    white: Floats  # standard normals


@lru_cache(maxsize=2)  # a region's people live in the same cells in every earthquake
def _blocks_of(cells: Cells, wanted: bytes) -> _Blocks:
    slots, width = np.frombuffer(wanted, np.intp), cells.grid.columns
    rows, columns = np.divmod(np.flatnonzero(cells.mapped)[slots], width)
    side = max(int(np.sqrt(len(slots) / MOST_BLOCKS)), 1)
    while len(np.unique(names := rows // side * width + columns // side)) > MOST_BLOCKS:
        side += 1 + side // 5
    _, own, counts = np.unique(names, return_inverse=True, return_counts=True)
    off_centre = np.hypot(*(axis - (np.bincount(own, axis) / counts)[own] for axis in (rows, columns)))
    middles = slots[np.lexsort((off_centre, own))[np.cumsum(counts) - counts]]
    white = np.random.default_rng(0).standard_normal((len(counts), DRAWS // 2))
    return _Blocks(own, counts, middles, cells[middles], white)


def draws_on(field: Field, slots: Indices) -> Draws:
    """The seed is fixed, so the same map gives the same figures."""
    own, counts, middles, places, white = _blocks_of(field.places, slots.tobytes())
    source = field.shaking.intensity_source
    measure = field.shaking.intensity.relation if source else field.shaking.leading
    estimate = field.estimates[measure]
    sigma = np.bincount(own, estimate.sigma[slots]) / counts
    with one_blas_thread():
        matrix = covariance(field.shaking, measure, places, sigma, local=False)
        half = coloured(matrix, white)
    shifts = np.hstack([half, -half])
    if source:
        ln_peak = np.log(peak_of(measure, field.estimates[MMI].value[middles]))[:, None]
        shifts = intensity_at_ln(measure, ln_peak + shifts) - intensity_at_ln(measure, ln_peak)
    block = np.full(len(field.places), -1)
    block[slots] = own
    return Draws(block, shifts)
