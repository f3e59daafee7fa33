"""How much of an earthquake each station's data holds."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from operator import attrgetter

import numpy as np

from remezon.domain.places import Places
from remezon.sequence import rates
from remezon.sequence.candidates import Report
from remezon.sequence.drafts import Draft
from remezon.sequence.evidence import Evidence
from remezon.sequence.values import Detection, Heard, Member, Why
from remezon.sequence.wavefronts import Wavefront
from remezon.source.model import Model, rupture_s
from remezon.source.window import NEIGHBOURS_KM


def with_what_was_heard(
    members: Sequence[Member], wavefront: Wavefront, report: Report | None, evidence: Evidence, model: Model
) -> list[Member]:
    """A station that was not sending when its peak was due has a lower bound; or nothing, before the S waves."""
    by_station = defaultdict(list)
    for member in members:
        by_station[member.detection.station].append(member)
    strongest = [
        max((one.detection for one in own), key=attrgetter("usable", "pga_gal")) for own in by_station.values()
    ]
    xyz_km = Places.of(one.position for one in strongest if one.position).xyz_km
    main = wavefront.path.at(xyz_km)
    early = np.array([one.peak_s for one in strongest]) < main.due_s
    weak = np.log([one.pga_gal or 0 for one in strongest]) - main.ln_pga < -model.station_ln_sigma
    lasts_s = rates.reported_rupture_s(report, model) if report else rates.rupture_time_s(wavefront, evidence, model)
    has_pulses = lasts_s >= rupture_s(model.saturating_magnitude - model.saturation)
    first = report.path.at(xyz_km) if report and has_pulses else main
    # The strongest pulse of a long rupture may not be its first, so only an origin says when its S waves began.
    s_waves_s = first.due_s - first.s_lead_s if report or not has_pulses else np.full(len(xyz_km), -np.inf)
    heard = {}
    for n, (station, own) in enumerate(by_station.items()):
        spans = [one.detection.heard_s or (-np.inf, np.inf) for one in own]
        sending = any(start <= main.due_s[n] <= end for start, end in spans)
        only_p_waves = all(one.why is Why.SAME_SHAKING for one in own) and early[n]
        if weak[n] and max(end for _, end in spans) < s_waves_s[n] + 1:
            heard[station] = Heard.NO_S_WAVES
        elif (not sending and (weak[n] or has_pulses)) or (only_p_waves and weak[n]):
            heard[station] = Heard.PART
    return [one._replace(heard=heard.get(one.detection.station, Heard.ALL)) for one in members]


def bystanders(draft: Draft, unexplained: Collection[Detection], model: Model) -> list[Member]:
    """A record that is of no use, or shows none of the earthquake, is listed with its reason in each that it covers."""
    place, time_s = draft.located or (draft.place, draft.time_s)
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
