"""When and where an origin's shaking can be at all, with room for every error of a first location."""

import math
from typing import NamedTuple

from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.source.model import MODEL

REACH_KM = 3000.0  # an earthquake says nothing of a record made farther away
NEIGHBOURS_KM = 500.0  # stations farther apart do not find an earthquake together
_LARGEST_LIKELY = 8.0  # for an origin with no magnitude
_WIDTHS = 6.0  # of the strong part, after which a basin has stopped ringing too


class Window(NamedTuple):
    """When a station's peak can come."""

    earliest_s: float
    latest_s: float

    def overlaps(self, span_s: tuple[float, float]) -> bool:
        return span_s[0] <= self.latest_s and span_s[1] >= self.earliest_s


def window_of(event: Event, position: Position | None) -> Window | None:
    km = NEIGHBOURS_KM if position is None else math.hypot(position.km_to(event.epicentre), event.depth_km or 0)
    if event.time_s is None or km > REACH_KM:
        return None
    magnitude = event.magnitude or _LARGEST_LIKELY
    slack_s, lasts_s = 2 * MODEL.origin_sigma_least_s, _WIDTHS * MODEL.width_s(magnitude, km)
    latest_s = event.time_s + event.time_slack_s + MODEL.s_s(km, event.depth_km) + lasts_s + 3 * slack_s
    return Window(event.time_s - slack_s, float(latest_s))


def recordable_km(event: Event) -> float:
    """How far off an accelerometer may still record it: 250 km at magnitude 4, and 2,500 km at 8."""
    return min(10 ** (0.25 * (event.magnitude or 7.0) + 1.4), REACH_KM)


def felt_km(event: Event) -> float:
    """From the epicentre to the centre of a city that may have felt it."""
    return 30 + recordable_km(event) / 3


def explains(event: Event, position: Position | None, span_s: tuple[float, float] | None = None) -> bool:
    if position and position.km_to(event.epicentre) > recordable_km(event):
        return False
    return span_s is None or bool((window := window_of(event, position)) and window.overlaps(span_s))
