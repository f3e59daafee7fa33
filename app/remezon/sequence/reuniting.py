"""A station's strongest shaking is never dropped: a record is cut only between two earthquakes that stand apart."""

from collections.abc import Sequence

import numpy as np

from remezon.domain.places import Places
from remezon.sequence.drafts import Draft
from remezon.sequence.values import Detection, Heard, Member, Why

_SIGMAS = 3.0  # by which a peak may be late


def reunited(drafts: Sequence[Draft]) -> list[Draft]:
    """A lesser front with no origin joins a wider one, if it is mostly what that one's stations were due to record.

    A crust is never the model's, so the stations on one side may be late together, and look like a front of their own.
    """
    hosts: list[Draft] = []
    strongest = {draft: _strongest(draft) for draft in drafts}
    for draft in sorted(drafts, key=lambda each: -len(strongest[each])):
        own = list(strongest[draft].values())
        wider = (host for host in hosts if own and not draft.origins and len(strongest[host]) > 2 * len(own))
        if host := next((each for each in wider if 2 * _count_awaited(own, each, strongest[each]) > len(own)), None):
            stations = {member.detection.station for member in draft.members}
            host.members = [
                one._replace(heard=Heard.ALL) if one.detection.station in stations else one for one in host.members
            ]
            host.members += [Member(one.detection, Why.SAME_SHAKING) for one in draft.members]
            strongest[host] = _strongest(host)
        else:
            hosts.append(draft)
    return [draft for draft in drafts if draft in hosts]


def _strongest(draft: Draft) -> dict[str, Detection]:
    usable = (one.detection for one in draft.members if one.detection.usable)
    return {each.station: each for each in sorted(usable, key=lambda each: each.pga_gal or 0)}


def _count_awaited(bursts: Sequence[Detection], host: Draft, has: dict[str, Detection]) -> int:
    """Those that came about when its peak was due, at stations where it has nothing as strong."""
    if (front := host.front) is None or bursts[0].replay != host.members[0].detection.replay:
        return 0
    km, due_s, _ = front.foretold(Places.of(each.position for each in bursts if each.position).xyz_km)
    late_s, width_s = np.array([each.peak_s for each in bursts]) - due_s, np.array([each.width_s for each in bursts])
    timely = np.abs(late_s) < _SIGMAS * front.model.peak_sigma(km, width_s)
    lacking = [each.station not in has or (has[each.station].pga_gal or 0) < (each.pga_gal or 0) for each in bursts]
    return int(np.count_nonzero(timely & lacking))
