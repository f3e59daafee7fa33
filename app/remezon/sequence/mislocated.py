"""The first origin of a great earthquake can be hundreds of km off, and far too small. It is still that earthquake's.

Two large earthquakes so near in time and place are far rarer than that, so it joins the one that the stations show.
"""

from collections.abc import Sequence

import numpy as np

from remezon.domain.places import Places
from remezon.sequence.agencies import are_rivals
from remezon.sequence.bursts import Bursts
from remezon.sequence.drafts import Draft
from remezon.sequence.values import Detection, Origin
from remezon.source.contradiction import is_outshaken
from remezon.source.model import Model

LEAST_MAGNITUDE = 6.0  # a smaller one is likelier to be a foreshock, or an earthquake of its own
MOST_KM = 700.0
MOST_S = 75.0  # a place that is off by 450 km is made up for by this much in the time


def outshaking(report: Sequence[Origin], among: Bursts, model: Model) -> Detection | None:
    """The strongest burst of its time, if the stations recorded far more than a large origin could give them."""
    event = report[0].event
    if event.time_s is None or (event.magnitude or 0) < LEAST_MAGNITUDE:
        return None
    near = among.between(event.time_s - MOST_S, event.time_s + model.longest_rupture_s)
    near = near[among.usable[near]]
    near = near[Places.at_points(among.xyz_km[near]).km_from(event.epicentre) < MOST_KM]
    near = near[among.best_of_each_station(near, among.ln_pga[near])]
    outshaken = is_outshaken(event, Places.at_points(among.xyz_km[near]), np.exp(among.ln_pga[near]), model)
    return among.detections[near[0]] if outshaken else None


def host_of(report: Sequence[Origin], burst: Detection, drafts: Sequence[Draft]) -> Draft | None:
    """The earthquake that holds that burst, if it is large and began at about the origin's time."""
    draft = next((each for each in drafts if any(member.detection is burst for member in each.members)), None)
    if draft is None or draft.front is None or not draft.front.lasts_s:
        return None
    timely = abs((report[0].event.time_s or 0) - draft.front.time_s) < MOST_S
    return draft if timely and not any(are_rivals(one, other) for one in report for other in draft.origins) else None
