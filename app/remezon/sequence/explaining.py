"""What happened: the explanation with the best score, and then what has no clock, and the operators' rulings."""

from collections.abc import Sequence

from remezon.sequence.agencies import agreeing
from remezon.sequence.candidates import Report
from remezon.sequence.clockless import place_clockless, place_timeless_origins
from remezon.sequence.drafts import Draft
from remezon.sequence.evidence import Evidence, is_timed
from remezon.sequence.hearing import bystanders
from remezon.sequence.rulings import apply_rulings, false_alarms, silenced
from remezon.sequence.search import best_explanation
from remezon.sequence.telling import drafts_of
from remezon.sequence.values import Confirmation, Detection, Earthquake, Origin, Ruling, Why
from remezon.source.model import MODEL, Model


def explain(
    detections: Sequence[Detection],
    origins: Sequence[Origin],
    rulings: Sequence[Ruling],
    model: Model = MODEL,
    *,
    one_is_enough: bool = False,
) -> list[Earthquake]:
    """The earthquakes, in order of time. The order of the arguments' items has no bearing on them.

    `one_is_enough` lets a single station confirm. Drills and real data must come in separate calls.
    """
    untimed = [one for one in detections if not is_timed(one)]
    untimed.sort(key=lambda one: (one.station, one.heard_s or (0, 0), one.id))
    evidence, mute = Evidence(detections, model), silenced(rulings)
    reported = agreeing([origin for origin in origins if not origin.withdrawn and origin.id not in mute])
    reports = [Report.of(own, model) for own in reported if own[0].event.time_s is not None]

    drafts = drafts_of(best_explanation(evidence, reports, model), evidence, model, one_is_enough)

    drafts += [Draft(own) for own in reported if own[0].event.time_s is None]
    place_timeless_origins(drafts, untimed)
    withdrawn = false_alarms(rulings)
    place_clockless(drafts, [one for one in untimed if one.heard_s is None and one.id not in withdrawn])
    apply_rulings(drafts, rulings, detections, origins)
    drafts = [draft for draft in drafts if draft.origins or draft.strongest]
    placed = {member.detection.id for draft in drafts for member in draft.members}
    unexplained = [one for one in (*untimed, *evidence.detections) if one.id not in placed]
    earthquakes = [_finished(draft, unexplained, model, one_is_enough) for draft in drafts]
    return sorted(earthquakes, key=lambda one: (one.time_s or 0.0, len(one.members)))


def _finished(draft: Draft, unexplained: Sequence[Detection], model: Model, one_is_enough: bool) -> Earthquake:
    confirmation, place = _confirmation(draft, one_is_enough), draft.place
    assert place is not None
    members = (*draft.members, *bystanders(draft, unexplained, model))
    return Earthquake(tuple(draft.origins), members, confirmation, place, draft.time_s, draft.withdrawn, draft.name)


def _confirmation(draft: Draft, one_is_enough: bool) -> Confirmation:
    """The score cannot judge what has no clock, or what an operator put together. Two stations confirm that."""
    if any(not origin.withdrawn for origin in draft.origins):
        return Confirmation.ORIGIN
    if draft.vouched:
        return Confirmation.OPERATOR
    unjudged = any(member.why in (Why.CAME_WITH_IT, Why.RULED) for member in draft.members)
    if draft.verdict and not (unjudged and draft.verdict is Confirmation.ONE_STATION):
        return draft.verdict
    stations = {member.detection.station for member in draft.members if member.detection.usable}
    return Confirmation.STATIONS if len(stations) > 1 or one_is_enough else Confirmation.ONE_STATION
