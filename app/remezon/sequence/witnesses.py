"""What the stations that did not shake, or stopped sending, say of an earthquake."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from remezon.domain.places import Places
from remezon.sequence.drafts import Draft
from remezon.sequence.fronts import Front, middle
from remezon.sequence.values import Confirmation, Detection, Heard, Member, Why
from remezon.source.model import Model
from remezon.source.window import NEIGHBOURS_KM

QUIET_PER_AGREEING = 2
KNOCK_S = 2.0  # no earthquake's strong part is as short


class Listeners:
    """Which stations were recording when."""

    def __init__(self, detections: Sequence[Detection]) -> None:
        spans = sorted(
            {attrgetter("station", "position", "heard_s", "replay")(one) for one in detections if _listened(one)}
        )
        self._stations, self._replays = (np.array([span[n] for span in spans], str) for n in (0, 3))
        self._xyz_km = Places.of(span[1] for span in spans).xyz_km
        self._from_s, self._until_s = np.array([span[2] for span in spans]).reshape(-1, 2).T

    def contradict(self, detections: Sequence[Detection], model: Model) -> bool:
        """Whether many stations, nearer to the strongest than most that agree, were recording and do not share it."""
        main = max(detections, key=lambda one: (one.pga_gal or 0, one.station))
        if main.position is None or main.peak_s is None:
            return False
        agreeing = {one.station: one.position for one in detections if one.position}
        others_km = Places.of(at for station, at in agreeing.items() if station != main.station).km_from(main.position)
        km = np.linalg.norm(self._xyz_km - Places.of([main.position]).xyz_km, axis=1)
        near = km < (np.median(others_km) if len(others_km) else model.shared_km)
        listening = (self._from_s < main.peak_s) & (self._until_s > main.peak_s + model.s_s(km))
        quiet = set(self._stations[near & listening & (self._replays == main.replay)].tolist()) - agreeing.keys()
        return len(quiet) >= QUIET_PER_AGREEING * len(agreeing)


def _listened(detection: Detection) -> bool:
    return bool(detection.position and detection.heard_s)


def confirmation_of(draft: Draft, listeners: Listeners, model: Model, one_is_enough: bool) -> Confirmation:
    if any(not origin.withdrawn for origin in draft.origins):
        return Confirmation.ORIGIN
    if draft.vouched:
        return Confirmation.OPERATOR
    timely = [one.detection for one in draft.members if one.why not in (Why.WRONG_CLOCK, Why.WAS_RECORDING)]
    if (usable := [one for one in timely if one.usable]) and listeners.contradict(usable, model):
        return Confirmation.NEIGHBOURS_QUIET
    agreeing = {one.station for one in usable if not (one.low_cost and one.width_s <= KNOCK_S and not one.unfinished)}
    return Confirmation.STATIONS if len(agreeing) > 1 or one_is_enough else Confirmation.ONE_STATION


def with_what_was_heard(members: Sequence[Member], front: Front) -> list[Member]:
    """A station that was not sending when its peak was due has a lower bound; or nothing, before the S waves."""
    by_station = defaultdict(list)
    for member in members:
        by_station[member.detection.station].append(member)
    strongest = [
        max((one.detection for one in own), key=attrgetter("usable", "pga_gal")) for own in by_station.values()
    ]
    km, due_s, ln_pga = front.foretold(Places.of(one.position for one in strongest if one.position).xyz_km)
    late_s = np.array([one.peak_s for one in strongest]) - due_s
    weak = np.log([one.pga_gal or 0 for one in strongest]) - ln_pga < -front.model.station_ln_sigma
    s_waves_s = due_s - front.before_peak_s(km)[1]
    due_s += max(middle(late_s), 0.0) * bool(front.lasts_s)  # the strongest pulse, which may not be the first
    heard = {}
    for n, (station, own) in enumerate(by_station.items()):
        spans = [one.detection.heard_s or (-np.inf, np.inf) for one in own]
        sending = any(start <= due_s[n] <= end for start, end in spans)
        only_p_waves = all(one.why is Why.SAME_SHAKING for one in own) and late_s[n] < 0
        if weak[n] and not front.earlier_s and max(end for _, end in spans) < s_waves_s[n] + 1:
            heard[station] = Heard.NO_S_WAVES
        elif (not sending and (weak[n] or front.lasts_s)) or (only_p_waves and weak[n]):
            heard[station] = Heard.PART
    return [
        one._replace(heard=heard[one.detection.station]) if one.detection.station in heard else one for one in members
    ]


def bystanders(draft: Draft, unexplained: Collection[Detection], model: Model) -> list[Member]:
    """A record that is of no use, or shows none of the earthquake, is listed with its reason in each that it covers."""
    by_stations = draft.front and not draft.front.origins  # any origin that it has is one that they contradict
    place, time_s = attrgetter("place", "time_s")(replace(draft, origins=[]) if by_stations else draft)
    if place is None or time_s is None:
        return []
    replay = next((member.detection.replay for member in draft.members), None)
    present, found = {member.detection.station for member in draft.members}, []
    for one in unexplained:
        if one.station not in present and replay in (None, one.replay) and one.heard_s and one.heard_s[1] > time_s:
            km = one.position.km_to(place) if one.position else 0.0
            if km < NEIGHBOURS_KM and one.heard_s[0] < time_s + model.peak_s(model.saturating_magnitude, km) * 2:
                found.append(Member(one, Why.WAS_RECORDING))
                present.add(one.station)
    return found
