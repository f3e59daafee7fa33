"""Makes the map pass through what sound stations recorded.

What one station has to itself is real, and says nothing of the ground a kilometre away. So it is kept out of the
kriging, and given back within a few hundred metres of the station.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.station import Ground
from remezon.mapping.estimators.estimator import Estimate, Observations
from remezon.runtime.kernels import kernel

LENGTH_KM = 0.25
REACH_KM = 3.5 * LENGTH_KM
AT_A_STATION_LN_SIGMA = 0.1  # between two instruments side by side
_ONE_PLACE_KM = 0.002
_RUN, _USUAL_PAIRS = 24, 50  # cells; and the most that a station has within reach on a 250 m grid


class Pairs(NamedTuple):
    """Each place and station that are within reach of each other."""

    place: Indices
    station: Indices
    km: Floats
    near: Indices  # those places, each once
    among_near: Indices  # of each pair's


def nearness_at(km: Floats) -> Floats:
    return np.exp(-((km / LENGTH_KM) ** 2) / 2)


def pairs_of(places_km: Floats, stations_km: Floats) -> Pairs:
    found = np.empty((_USUAL_PAIRS * len(stations_km), 3))
    while (count := _within_reach(np.ascontiguousarray(places_km), stations_km, found)) > len(found):
        found = np.empty((count, 3))
    place, station = found[:count, :2].T.astype(np.intp)
    return Pairs(place, station, found[:count, 2], *np.unique(place, return_inverse=True))


@kernel
def _squared_km(one: Floats, row: int, other: Floats, other_row: int) -> float:
    x, y, z = one[row, 0] - other[other_row, 0], one[row, 1] - other[other_row, 1], one[row, 2] - other[other_row, 2]
    squared: float = x * x + y * y + z * z
    return squared


@kernel
def _within_reach(places: Floats, stations: Floats, found: Floats) -> int:
    """Fills `found` as far as it goes, and returns the count.

    Cells that follow each other lie close together, so a station passes over most runs of them at once.
    """
    count = 0
    for first in range(0, len(places), _RUN):
        stop = min(first + _RUN, len(places))
        middle, squared = (first + stop) // 2, 0.0
        for n in range(first, stop):
            squared = max(squared, _squared_km(places, n, places, middle))
        squared = (np.sqrt(squared) + REACH_KM) ** 2
        for station in range(len(stations)):
            if _squared_km(stations, station, places, middle) <= squared:
                for n in range(first, stop):
                    own = _squared_km(stations, station, places, n)
                    if own < REACH_KM**2 and count < len(found):
                        found[count, 0], found[count, 1], found[count, 2] = n, station, np.sqrt(own)
                    count += own < REACH_KM**2
    return count


def anchored(
    smooth: Estimate, pairs: Pairs, observed: Observations, grounds: Sequence[Ground], factors: Floats
) -> Estimate:
    """A suspect station is no anchor, and a lower bound only ever raises the map.

    A place that states its own ground differs from the station by its `factors`.
    """
    place, station, km, moved, among_moved = pairs
    ln_smooth, target = np.log(smooth.value[place]), np.log(observed.recorded[station])
    if grounds:
        own = np.array([grounds[index].known for index in place.tolist()], bool)
        target += own * np.log(factors[place] / observed.amplification.factor[station])
    nearness, bound = nearness_at(km), observed.lower_bound[station]
    sound = ~(observed.suspect | observed.bounds)[station]
    # Where a station of reference quality stands, it rules: a lesser sensor counts as if it stood farther off.
    least_km = np.where(observed.lesser[station], LENGTH_KM, _ONE_PLACE_KM)
    place = among_moved
    weight, size = sound * nearness / (km**2 + least_km**2), len(moved)
    share, total = np.zeros(size), np.bincount(place, weight, size)
    np.maximum.at(share, place, sound * nearness)
    move = share * np.bincount(place, weight * (target - ln_smooth), size) / np.maximum(total, 1e-300)
    raised = move[place] + nearness * np.maximum(target - ln_smooth - move[place], 0)
    np.maximum.at(move, place[bound], raised[bound])
    value, sigma, variance = smooth.value.copy(), smooth.sigma.copy(), smooth.sigma[moved] ** 2
    value[moved] *= np.exp(move)
    sigma[moved] = np.sqrt(variance - share**2 * np.maximum(variance - AT_A_STATION_LN_SIGMA**2, 0))
    return Estimate(value, sigma)
