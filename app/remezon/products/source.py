"""The network's own source, and the waves that are still on their way, as figures and in words."""

import math
from typing import NamedTuple

import numpy as np

from remezon.domain.catalogue import words_in
from remezon.domain.documents import Json
from remezon.domain.estimate import SourceEstimate
from remezon.domain.event import iso_time
from remezon.domain.grid import Bounds
from remezon.domain.places import KM_PER_DEGREE, Places, Position
from remezon.mapping.result import MapResult
from remezon.readers.places.gazetteer import towns_within
from remezon.source.model import Model

_FEWEST_STATIONS = 3  # with fewer, the estimate is little but what was assumed
_TOWNS_WITHIN_KM, _TOWN_KM = 400.0, 20.0


def estimate_row(estimate: SourceEstimate) -> Json:
    """Each range holds nine times in ten."""
    ranges = {name: getattr(estimate, name) for name in ("latitude", "longitude", "depth_km", "magnitude", "length_km")}
    time_s = estimate.time_s
    return {
        **{name: each.median for name, each in ranges.items()},
        **estimate.epicentre._asdict(),
        **{f"{name}_range": [each.low, each.high] for name, each in ranges.items()},
        "within_km": estimate.within_km,
        "magnitude_at_least": estimate.at_least,
        "time": time_s and iso_time(time_s.median),
        "time_range": time_s and [iso_time(time_s.low), iso_time(time_s.high)],
        "rupture": estimate.rupture and [list(end) for end in estimate.rupture],
    }


def shown_estimate(result: MapResult) -> SourceEstimate | None:
    """The one that stands in for an agency's origin."""
    enough = sum(peaks.shook for peaks in result.stations) >= _FEWEST_STATIONS
    return result.estimate if enough and result.origin is None else None


def place_in_words(place: Position, language: str, roughly: bool = False) -> str:
    """From the town that a reader is likeliest to know: the largest for its distance."""
    words, degrees = words_in(language), _TOWNS_WITHIN_KM / KM_PER_DEGREE
    latitude, longitude = round(place.latitude), round(place.longitude)
    west, east = ((longitude + side * degrees + 180) % 360 - 180 for side in (-1, 1))
    if not (towns := towns_within(Bounds(west, latitude - degrees, east, latitude + degrees))[:300]):
        return f"{place.latitude:.2f}°, {place.longitude:.2f}°"
    town = max(towns, key=lambda town: town.population / (place.km_to(town.position) + _TOWN_KM) ** 2)
    east_km, north_km = Places.of([place]).east_north_km(town.position)[0]
    point = words("compass").split(",")[round(math.atan2(east_km, north_km) / (math.pi / 4)) % 8]
    km = round(math.hypot(east_km, north_km), -1 if roughly else 0)
    if km < 5:
        return words("at_town", name=town.name)
    return words("roughly_away" if roughly else "away", km=km, point=point, name=town.name)


def estimate_in_words(estimate: SourceEstimate, language: str) -> tuple[str, str]:
    """What it is, and how far to trust it."""
    words, (low, magnitude, high) = words_in(language), estimate.magnitude
    size = words("great_estimate" if estimate.at_least else "estimate", magnitude=magnitude)
    place = place_in_words(estimate.epicentre, language, roughly=True)
    return f"{size}, {place}", words("estimate_range", low=low, high=high, km=max(round(estimate.within_km, -1), 10))


_RINGS_KM = np.linspace(0, 100, 401) ** 2


class Front(NamedTuple):
    """The S waves, at the time that a preliminary map's data reach."""

    epicentre: Position
    depth_km: float
    since_origin_s: float
    model: Model

    @property
    def km(self) -> float:
        times_s = self.model.s_s(np.hypot(_RINGS_KM, self.depth_km), self.depth_km)
        return float(np.interp(self.since_origin_s, times_s, _RINGS_KM))

    def seconds_to(self, place: Position | None) -> int | None:
        """None where they have arrived."""
        if place is None:
            return None
        km = math.hypot(self.epicentre.km_to(place), self.depth_km)
        left_s = float(self.model.s_s(km, self.depth_km)) - self.since_origin_s
        return math.ceil(left_s) if left_s > 0 else None


def front_of(result: MapResult) -> Front | None:
    origin = result.origin or (result.estimate and result.estimate.event)
    ends_s = sorted(peaks.until_s for peaks in result.stations if peaks.until_s and not peaks.mistimed)
    if not (result.edition.preliminary and origin and ends_s) or origin.time_s is None:
        return None
    now_s = ends_s[len(ends_s) * 9 // 10]  # one clock that runs ahead must not set the time
    return Front(origin.epicentre, origin.depth_km or 0.0, now_s - origin.time_s, Model.of(result.region))
