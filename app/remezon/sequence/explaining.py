"""The whole rule, step by step."""

from collections.abc import Sequence

import numpy as np

from remezon.domain.arrays import Indices
from remezon.motion.bursts import P_LEAD_WIDTHS
from remezon.sequence.agencies import agreeing
from remezon.sequence.bursts import Bursts
from remezon.sequence.clockless import place_clockless, place_timeless_origins
from remezon.sequence.clocks import adoptions
from remezon.sequence.drafts import Draft
from remezon.sequence.fronts import NO_ONE, Claim, covered_by
from remezon.sequence.joining import joined
from remezon.sequence.mislocated import host_of, outshaking
from remezon.sequence.proposing import claims_of_origins, claims_of_stations, front_of
from remezon.sequence.reuniting import reunited
from remezon.sequence.rulings import apply_rulings, false_alarms, silenced
from remezon.sequence.values import Detection, Earthquake, Member, Origin, Ruling, Why
from remezon.sequence.witnesses import Listeners, bystanders, confirmation_of, with_what_was_heard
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
    timed, untimed = list[Detection](), list[Detection]()
    for detection in detections:
        (timed if detection.peak_s is not None and detection.position and detection.pga_gal else untimed).append(
            detection
        )
    untimed.sort(key=lambda one: (one.station, one.heard_s or (0, 0), one.id))
    among, listeners, mute = Bursts(timed), Listeners(detections), silenced(rulings)
    reports = agreeing([origin for origin in origins if not origin.withdrawn and origin.id not in mute])

    drafts, owners = _drafts_with_the_mislocated(reports, among, listeners, model)

    adopted = adoptions(drafts, among, np.flatnonzero(owners == NO_ONE))
    for draft, member in adopted.values():
        draft.members.append(member)
    drafts += _lone_drafts(np.setdiff1d(np.flatnonzero(owners == NO_ONE), list(adopted)), among, model, one_is_enough)

    place_timeless_origins(drafts, untimed)
    withdrawn = false_alarms(rulings)
    place_clockless(drafts, [one for one in untimed if one.heard_s is None and one.id not in withdrawn])
    apply_rulings(drafts, rulings, detections, origins)
    drafts = [draft for draft in drafts if draft.origins or draft.strongest]
    placed = {member.detection.id for draft in drafts for member in draft.members}
    unexplained = [one for one in (*untimed, *among.detections) if one.id not in placed]
    earthquakes = [_finished(draft, unexplained, listeners, model, one_is_enough) for draft in drafts]
    return sorted(earthquakes, key=lambda one: (one.time_s or 0.0, len(one.members)))


def _drafts_with_the_mislocated(
    reports: Sequence[list[Origin]], among: Bursts, listeners: Listeners, model: Model
) -> tuple[list[Draft], Indices]:
    """An origin that the stations contradict claims none of their bursts, if they show an earthquake to join."""
    doubted = {n: burst for n, report in enumerate(reports) if (burst := outshaking(report, among, model))}
    while True:
        drafts, owners = _drafts([each for n, each in enumerate(reports) if n not in doubted], among, listeners, model)
        hosts = {n: host for n, burst in doubted.items() if (host := host_of(reports[n], burst, drafts))}
        if len(hosts) == len(doubted):
            break
        doubted = {n: doubted[n] for n in hosts}
    for n in sorted(hosts, key=lambda n: -reports[n][0].authority):
        hosts[n].origins += reports[n]
    return drafts, owners


def _drafts(
    reports: Sequence[list[Origin]], among: Bursts, listeners: Listeners, model: Model
) -> tuple[list[Draft], Indices]:
    """With the number of each burst's."""
    claims = claims_of_origins([front for report in reports if (front := front_of(report, model))], among)
    claims = _reassigned([*claims, *claims_of_stations(claims, among, model)], among)
    claims = [claim for claim in claims if claim.front.origins or _pays_for_itself(claim, among, listeners)]
    claims, owners = joined(claims, _owners(claims, among), among)
    drafts = reunited(
        [_draft_of(claim, np.flatnonzero(owners == number), among) for number, claim in enumerate(claims)]
    )
    return [*drafts, *(Draft(list(report)) for report in reports if report[0].event.time_s is None)], owners


def _reassigned(claims: Sequence[Claim], among: Bursts) -> list[Claim]:
    """Once every front is known, each burst goes to the one under which it is likeliest."""
    best, owners = np.zeros(len(among)), np.full(len(among), NO_ONE)
    for number, (front, near, taken) in enumerate(claims):
        if len(taken.bursts):
            gains = front.gains(near, among)
            # A front bids only for its own best burst at each station, or it would take bursts that it cannot keep.
            bids = among.best_of_each_station(near.bursts, gains)
            won = bids[gains[bids] > best[near.bursts[bids]]]
            best[near.bursts[won]], owners[near.bursts[won]] = gains[won], number
    return [claim._replace(taken=claim.near.of(owners[claim.near.bursts] == n)) for n, claim in enumerate(claims)]


def _pays_for_itself(claim: Claim, among: Bursts, listeners: Listeners) -> bool:
    """In a stronger earthquake's wake, bursts agree by chance. Then it takes more stations, and no quiet ones."""
    model, bursts = claim.front.model, claim.taken.bursts[among.usable[claim.taken.bursts]]
    if len(bursts) < 2:
        return False
    strongest = bursts[among.ln_pga[bursts].argmax()]
    if among.ln_pga[strongest] < np.log(model.least_gal):
        return False
    if among.share_of_wake(strongest) > model.p_share:
        return True
    clear = len(bursts) >= model.stations_for_unfelt and among.share_of_wake(strongest) > model.coda_share
    enough = clear or among.ln_pga[strongest] > np.log(model.felt_gal)
    return enough and not listeners.contradict([among.detections[burst] for burst in bursts.tolist()], model)


def _owners(claims: Sequence[Claim], among: Bursts) -> Indices:
    """The number of each burst's claim. A burst that two earthquakes cover goes to the stronger."""
    owners, ln_cover = np.full(len(among), NO_ONE), np.full(len(among), -np.inf)
    for number, claim in enumerate(claims):
        covered = covered_by(claim, among)
        ln_pga = claim.front.foretold(among.xyz_km[covered])[2] - 10 * (not len(claim.taken.bursts))
        won = ln_pga > ln_cover[covered]
        owners[covered[won]], ln_cover[covered[won]] = number, ln_pga[won]
    for number, claim in enumerate(claims):
        owners[claim.taken.bursts] = number
    return owners


def _draft_of(claim: Claim, own: Indices, among: Bursts) -> Draft:
    front, taken, detections = claim.front, claim.taken, among.detections
    why = Why.FITS_ORIGIN if front.origins else Why.FITS_NEIGHBOURS
    fits = zip(taken.bursts.tolist(), taken.late_s.tolist(), np.exp(taken.ln_ratio).tolist(), strict=True)
    members = [Member(detections[burst], why, late_s, ratio) for burst, late_s, ratio in fits]
    members += [Member(detections[burst], Why.SAME_SHAKING) for burst in np.setdiff1d(own, taken.bursts).tolist()]
    return Draft(list(front.origins), with_what_was_heard(members, front) if members else [], front)


def _lone_drafts(left: Indices, among: Bursts, model: Model, one_is_enough: bool) -> list[Draft]:
    """A burst that nothing explains is shown as an earthquake of its own, which nothing confirms.

    One in the wake of a stronger shaking is no news, and nor is one at a low-cost sensor: people knock those.
    """
    drafts, unseen = list[Draft](), set(left.tolist())
    for burst in sorted(unseen, key=lambda burst: -among.ln_pga[burst]):
        one, least_share = among.detections[burst], model.coda_share if one_is_enough else 0.5
        newsworthy = one.usable and (one_is_enough or not one.low_cost) and (one.pga_gal or 0) >= model.least_gal
        if burst in unseen and newsworthy and among.share_of_wake(burst) >= least_share:
            near, reach_s = among.around(burst), P_LEAD_WIDTHS * one.width_s + 2
            since_s = among.peak_s[near] - among.peak_s[burst]
            own = unseen.intersection(near[(since_s > -reach_s) & (since_s < reach_s / 2)].tolist())
            drafts.append(Draft(members=[Member(among.detections[n], Why.ALONE) for n in sorted(own)]))
            unseen -= own
    return drafts


def _finished(
    draft: Draft, unexplained: Sequence[Detection], listeners: Listeners, model: Model, one_is_enough: bool
) -> Earthquake:
    confirmation, place = confirmation_of(draft, listeners, model, one_is_enough), draft.place
    assert place is not None
    members = (*draft.members, *bystanders(draft, unexplained, model))
    return Earthquake(tuple(draft.origins), members, confirmation, place, draft.time_s, draft.withdrawn, draft.name)
