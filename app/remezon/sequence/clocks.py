"""The bursts that no front took: a wrong clock, a wrong gain, a fault, or an earthquake at one station."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Indices
from remezon.domain.defects import Defect, Finding
from remezon.sequence.bursts import Bursts
from remezon.sequence.drafts import Draft
from remezon.sequence.values import Detection, Member, Why

CLOCK_ERROR_S = 300.0  # a clock that is off by more, and not by a time zone, could be of any earthquake
ZONE_STEP_S, MOST_ZONE_S = 1800.0, 14 * 3600.0
UNSET_CLOCK_S = 90 * 86_400.0  # a clock that is further behind than this was never set
TOGETHER_S = 600.0  # files that arrive within this time may be of one earthquake, whatever their clocks say
_SIGMAS = 3.0  # within which a time or a size fits


def clock_fault(late_s: float) -> Finding:
    """A wrong clock leaves a peak good. Shaking at any other time may be another earthquake's."""
    zone_s = round(late_s / ZONE_STEP_S) * ZONE_STEP_S
    if abs(late_s) < CLOCK_ERROR_S:
        return Defect.CLOCK_OFF.found(seconds=late_s)
    if abs(zone_s) <= MOST_ZONE_S and abs(late_s - zone_s) < CLOCK_ERROR_S:
        return Defect.CLOCK_IN_OTHER_ZONE.found(hours=zone_s / 3600)
    return Defect.CLOCK_UNSET.found() if late_s < -UNSET_CLOCK_S else Defect.OTHER_EARTHQUAKE.found(hours=late_s / 3600)


def could_be_misdated(detection: Detection, time_s: float, arrived_s: float) -> bool:
    """Whether an earthquake of this time, which came at that one, is worth offering the shaking to."""
    defect = clock_fault((detection.peak_s or 0.0) - time_s).defect
    came_together = abs(detection.arrived_s - arrived_s) < TOGETHER_S
    return came_together if defect is Defect.CLOCK_UNSET else defect is not Defect.OTHER_EARTHQUAKE


class _Offer(NamedTuple):
    burst: int
    off_s: float  # how far its time is from fitting, or CLOCK_ERROR_S if that says nothing
    zone_s: float  # the whole or half hours by which its clock would be off
    draft: Draft
    member: Member


def adoptions(drafts: Sequence[Draft], among: Bursts, strays: Indices) -> dict[int, tuple[Draft, Member]]:
    """An earthquake that lacks the station takes its strongest stray burst, if the time fits or the size does.

    A clock that was right for half of the earthquakes is not wrong for the others.
    """
    offers = [offer for draft in drafts for offer in _offers(draft, strays, among)] if len(strays) else []
    shaken = [{one.detection.station for one in draft.members} for draft in drafts if len(draft.members) > 1]
    on_time = Counter(station for stations in shaken for station in stations)
    trusted = {station for station, count in on_time.items() if 2 * count >= len(shaken)}
    offers = [
        each for each in offers if each.member.why is Why.ODD_SIZE or each.member.detection.station not in trusted
    ]
    votes = Counter((offer.member.detection.station, offer.zone_s) for offer in offers if offer.zone_s)
    zones = {station: zone_s for (station, zone_s), _ in reversed(votes.most_common())}  # a clock keeps one zone
    by_burst = defaultdict(list)
    for offer in offers:
        if offer.zone_s in (0, zones.get(offer.member.detection.station)):
            by_burst[offer.burst].append(offer)
    served, adopted = set[tuple[Draft, int]](), {}
    for burst in sorted(by_burst, key=lambda burst: -among.ln_pga[burst]):
        hosts = [offer for offer in by_burst[burst] if (offer.draft, among.station[burst]) not in served]
        best = min(hosts, key=lambda offer: offer.off_s, default=None)
        # A clock that is off by an unknown time could be of either of two earthquakes, and then is of neither.
        if best and (len(hosts) == 1 or best.off_s < CLOCK_ERROR_S):
            adopted[burst] = best.draft, best.member
            served.add((best.draft, among.station[burst]))
    return adopted


def _offers(draft: Draft, strays: Indices, among: Bursts) -> list[_Offer]:
    if draft.front is None:
        return []
    present, model = {member.detection.station for member in draft.members}, draft.front.model
    lacking = np.array([name not in present for name in among.station_names])
    misfit = draft.front.misfit(among, strays[lacking[among.station[strays]]])
    allowed_s, off_s = _SIGMAS * (misfit.sigma_s + 1), np.abs(misfit.late_s)
    zones = np.round(misfit.late_s / ZONE_STEP_S) * ZONE_STEP_S
    timely = (off_s < allowed_s) & bool(draft.members)
    in_zone = (zones != 0) & (np.abs(zones) <= MOST_ZONE_S) & (np.abs(misfit.late_s - zones) < 2 * allowed_s)
    unset = misfit.late_s < -UNSET_CLOCK_S
    sized = np.abs(misfit.ln_ratio) < (_SIGMAS if draft.members else _SIGMAS - 1) * model.station_ln_sigma
    # Where it should hardly be seen, a stray burst is likelier to be the station's own noise.
    expected = among.ln_pga[misfit.bursts] - misfit.ln_ratio > np.log(model.least_gal)
    offers = []
    for n in np.flatnonzero(expected & (timely | sized & (in_zone | unset | (off_s < CLOCK_ERROR_S)))):
        detection = among.detections[misfit.bursts[n]]
        if unset[n] and all(abs(one.detection.arrived_s - detection.arrived_s) > TOGETHER_S for one in draft.members):
            continue
        why = Why.ODD_SIZE if timely[n] else Why.WRONG_CLOCK
        rank = abs(misfit.late_s[n] - zones[n]) if timely[n] or in_zone[n] else CLOCK_ERROR_S
        member = Member(detection, why, float(misfit.late_s[n]), float(np.exp(misfit.ln_ratio[n])))
        offers.append(_Offer(int(misfit.bursts[n]), float(rank), zones[n] * in_zone[n], draft, member))
    return offers
