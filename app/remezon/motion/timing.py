"""Whether a record's shaking belongs to the earthquake being mapped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from remezon.domain.event import Event
from remezon.domain.notices import notice
from remezon.domain.peaks import Finding, Peaks, reject, suspect
from remezon.domain.places import Places, Position
from remezon.motion.channel import Channel

REACH_KM = 3000.0  # an earthquake says nothing of a record made farther away
SLOW_WAVES_KM_S, FAST_S_WAVES_KM_S = 2.0, 4.6
CLOCK_SLACK_S, BASIN_RINGING_S = 5.0, 30.0
LEAD_IN_S, CODA_S = 60.0, 120.0
SAME_EARTHQUAKE_S, NEIGHBOURS_KM = 300.0, 500.0
_ZONE_STEP_S, _MOST_ZONE_S = 1800.0, 14 * 3600.0
_UNSET_CLOCKS_S = (0, 315_532_800, 946_684_800)  # 1970, 1980 and 2000, where recorders count from without GPS
_UNSET_FOR_S = 90 * 86_400
_NEW_BURST = 5.0  # times the envelope before it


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


def part_to_measure(channels: Sequence[Channel], window: Window) -> tuple[float, float, Finding | None]:
    """The span of the record that holds this earthquake, and anything wrong with its timing."""
    channel = max(channels, key=lambda channel: channel.envelope.max())
    if window.earliest_s <= channel.peak_s <= window.latest_s:
        too_soon = reject(notice("ends_before_s_waves")) if channel.end_s < window.s_waves_s + 1 else None
        return window.earliest_s - LEAD_IN_S, window.latest_s + CODA_S, too_soon
    if window.overlaps((channel.start_s, channel.end_s)):
        envelope, first = channel.envelope, channel.block_at(window.earliest_s)
        inside = envelope[first : channel.block_at(window.latest_s) + 1]
        quietest_before = np.minimum.accumulate(np.maximum(inside, channel.quiet_level))
        own = first + int(np.argmax(np.where(inside > _NEW_BURST * quietest_before, inside, 0)))
        low, high = sorted((own, int(envelope.argmax())))
        lull = low + int(envelope[low : high + 1].argmin())
        if own > first and envelope[own] > _NEW_BURST * envelope[lull]:
            lull_s = channel.start_s + (lull + 0.5) * channel.block_s
            finding = suspect(notice("two_earthquakes"))
            if own < lull:
                return window.earliest_s - LEAD_IN_S, lull_s, finding
            return lull_s, window.latest_s + CODA_S, finding
    return -math.inf, math.inf, _mistimed(channel.peak_s, window)


def _mistimed(peak_s: float, window: Window) -> Finding:
    """A wrong clock leaves a peak good. Shaking at any other time may be another earthquake's."""
    off_s = peak_s - (window.earliest_s if peak_s < window.earliest_s else window.latest_s)
    if shift_s := window.zone_shift_s((peak_s, peak_s)):
        return suspect(notice("clock_in_other_zone", hours=shift_s / 3600))
    if any(0 <= peak_s - start < _UNSET_FOR_S and abs(off_s) > _UNSET_FOR_S for start in _UNSET_CLOCKS_S):
        return suspect(notice("clock_unset"))
    if abs(off_s) < SAME_EARTHQUAKE_S:
        return suspect(notice("clock_off", seconds=off_s))
    return reject(notice("other_earthquake", hours=off_s / 3600))


def with_strays_flagged(stations: Sequence[Peaks], one_earthquake: bool) -> list[Peaks]:
    """Compares the stations that no origin could time with the others.

    For a map there must be `one_earthquake`, so the largest group in time holds. Otherwise a station is
    judged only by a clear majority of its neighbours, since a folder may hold many earthquakes on purpose.
    """
    timed = [
        i for i, peaks in enumerate(stations) if peaks.usable and peaks.peak_s is not None and peaks.station.position
    ]
    times = np.array([stations[index].peak_s for index in timed])
    places = Places.of(stations[index].position for index in timed)
    result = list(stations)
    for row, index in enumerate(timed):
        if stations[index].timed_by_origin:
            continue
        distances = places.km_from(places.position(row))
        others = np.sort(times if one_earthquake else times[distances < NEIGHBOURS_KM])
        agreeing = np.searchsorted(others, others + SAME_EARTHQUAKE_S) - np.searchsorted(
            others, others - SAME_EARTHQUAKE_S
        )
        group = others[np.abs(others - others[agreeing.argmax()]) <= SAME_EARTHQUAKE_S]
        if one_earthquake or len(group) >= max(3, 0.6 * len(others)):
            window = Window(np.median(group) - SAME_EARTHQUAKE_S, np.median(group) + SAME_EARTHQUAKE_S)
            if not window.overlaps((times[row], times[row])):
                result[index] = stations[index].with_findings(_mistimed(times[row], window))
    return result
