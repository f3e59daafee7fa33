"""When an earthquake's shaking can reach a place."""

import math
from dataclasses import dataclass

from remezon.domain.event import Event
from remezon.domain.places import Position

REACH_KM = 3000.0  # an earthquake says nothing of a record made farther away
SLOW_WAVES_KM_S, FAST_S_WAVES_KM_S = 2.0, 4.6
CLOCK_SLACK_S, BASIN_RINGING_S = 5.0, 30.0
NEIGHBOURS_KM = 500.0
_ZONE_STEP_S, _MOST_ZONE_S = 1800.0, 14 * 3600.0


@dataclass(frozen=True)
class Window:
    """When a station's peak can come."""

    earliest_s: float
    latest_s: float
    s_waves_s: float = -math.inf

    def overlaps(self, span_s: tuple[float, float]) -> bool:
        return span_s[0] <= self.latest_s and span_s[1] >= self.earliest_s

    def zone_shift_s(self, span_s: tuple[float, float]) -> float | None:
        """The whole hours or half hours by which the span would have to move to overlap."""
        shift = round((sum(span_s) - self.earliest_s - self.latest_s) / 2 / _ZONE_STEP_S) * _ZONE_STEP_S
        fits = abs(shift) <= _MOST_ZONE_S and self.overlaps((span_s[0] - shift, span_s[1] - shift))
        return shift if fits else None


def window_of(event: Event, position: Position | None) -> Window | None:
    distance_km = None if position is None else math.hypot(position.km_to(event.epicentre), event.depth_km or 0)
    if event.time_s is None or (distance_km or 0) > REACH_KM:
        return None
    rupture_s = 10 ** (0.5 * (event.magnitude or 8.0) - 2.3)  # 16 s at magnitude 7, 160 s at 9
    travel_s = (NEIGHBOURS_KM if distance_km is None else distance_km) / SLOW_WAVES_KM_S
    return Window(
        event.time_s - CLOCK_SLACK_S,
        event.time_s + event.time_slack_s + travel_s + 2 * rupture_s + BASIN_RINGING_S,
        event.time_s + (distance_km or 0) / FAST_S_WAVES_KM_S,
    )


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
