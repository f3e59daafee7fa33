"""Whether a record's shaking belongs to the earthquake being mapped."""

import math
from collections.abc import Sequence

import numpy as np

from remezon.domain.notices import notice
from remezon.domain.peaks import Finding, Peaks, reject, suspect
from remezon.domain.places import Places
from remezon.domain.window import NEIGHBOURS_KM, Window
from remezon.motion.channel import Channel

LEAD_IN_S, CODA_S = 60.0, 120.0
SAME_EARTHQUAKE_S = 300.0
_UNSET_CLOCKS_S = (0, 315_532_800, 946_684_800)  # 1970, 1980 and 2000, where recorders count from without GPS
_UNSET_FOR_S = 90 * 86_400
_NEW_BURST = 5.0  # times the envelope before it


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
    return -math.inf, math.inf, mistimed(channel.peak_s, window)


def mistimed(peak_s: float, window: Window) -> Finding:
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
                result[index] = stations[index].with_findings(mistimed(times[row], window))
    return result
