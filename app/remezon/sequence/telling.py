"""From the best explanation to what operators are told: each cause's place and time, and each detection's part."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from remezon.domain.arrays import Bools
from remezon.domain.places import Places
from remezon.sequence import rates
from remezon.sequence.candidates import Candidate, Explanation, Follower, Report
from remezon.sequence.drafts import Draft
from remezon.sequence.evidence import Evidence
from remezon.sequence.hearing import with_what_was_heard
from remezon.sequence.logbook import SEQUENCE_S
from remezon.sequence.offers import TAKEN
from remezon.sequence.posterior import Score
from remezon.sequence.proposing import Proposer
from remezon.sequence.values import Cause, Confirmation, Heard, Member, Why
from remezon.sequence.wavefronts import NEVER, Wavefront
from remezon.source.model import Model

_TAKEN_FOR = {
    Cause.DISTANT_EARTHQUAKE: Confirmation.DISTANT_EARTHQUAKE,
    Cause.AIR_WAVE: Confirmation.AIR_WAVE,
    Cause.NETWORK_FAULT: Confirmation.NETWORK_FAULT,
}
_ODD_SIGMAS = 4.0  # a pick whose size is this far off is shown as such
_QUIET_NEIGHBOURS = 1.5  # stations that should surely have felt it, of which a doubtful one is a part
# Of its station's strongest shaking about then, under which a lone detection is no news; and where one confirms.
_NEWS_SHARE, _ONLY_STATIONS_NEWS_SHARE = 0.5, 0.01


def drafts_of(explanation: Explanation, evidence: Evidence, model: Model, one_is_enough: bool) -> list[Draft]:
    followers = defaultdict(list)
    for follower in explanation.followers:
        followers[follower.candidate].append(follower)
    drafts = [_draft(each, followers[n], evidence, model) for n, each in enumerate(explanation.candidates)]
    return [*drafts, *_station_faults(explanation.accounts_for(len(evidence)), evidence, model, one_is_enough)]


def _draft(candidate: Candidate, followers: Sequence[Follower], evidence: Evidence, model: Model) -> Draft:
    origins, detections = [origin for report in candidate.reports for origin in report.origins], evidence.detections
    misdated = [Member(detections[n], Why.WRONG_CLOCK, clock_s) for n, _, clock_s in followers if clock_s is not None]
    if not candidate.wavefronts:
        return Draft(origins, misdated)
    main, report = candidate.main, candidate.report
    if report and rates.ln_rate_by_wrong_origin(main, report, evidence, model) > NEVER:
        report = None
    members = _picked(main, Why.FITS_ORIGIN if report else Why.FITS_NEIGHBOURS, evidence, model)
    others = [pick for each in candidate.wavefronts[1:] for pick in each.picks.tolist()]
    others += [each.detection for each in followers if each.clock_s is None]
    members += [Member(detections[n], Why.SAME_SHAKING) for n in sorted(others)]
    if candidate.cause is not Cause.EARTHQUAKE:
        return Draft(origins, members, None, _TAKEN_FOR[candidate.cause])
    if report and _is_only_p_waves(main, report, evidence, model):
        members = [Member(each.detection, Why.SAME_SHAKING, heard=Heard.PART) for each in members]
    else:
        members = with_what_was_heard(members, main, report, evidence, model)
    located = Places.at_points(main.path.xyz_km[None]).position(0), round(main.path.time_s, 1)
    return Draft(origins, [*members, *misdated], None if report else located, Confirmation.STATIONS)


def _is_only_p_waves(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> bool:
    given = wavefront, report, evidence, model
    return rates.ln_rate_as_only_p_waves(*given) > rates.ln_rate_by_origin(*given)


def _picked(wavefront: Wavefront, why: Why, evidence: Evidence, model: Model) -> list[Member]:
    picks, ln_ratio = wavefront.picks, wavefront.ln_ratio
    odd = (np.abs(ln_ratio) > _ODD_SIGMAS * model.station_ln_sigma) & (~evidence.lower_bound[picks] | (ln_ratio > 0))
    rows = zip(picks.tolist(), odd, wavefront.late_s.tolist(), np.exp(ln_ratio).tolist(), strict=True)
    return [Member(evidence.detections[n], Why.ODD_SIZE if is_odd else why, s, ratio) for n, is_odd, s, ratio in rows]


def _station_faults(explained: Bools, evidence: Evidence, model: Model, one_is_enough: bool) -> Iterator[Draft]:
    """What the score leaves to a station's own fault is shown too, with the few that agree with it.

    One among stronger shaking is no news, and nor is one at a low-cost sensor: people knock those.
    """
    is_fault = ~explained & evidence.usable & (evidence.ln_fault_rate > evidence.ln_crest_rate)
    seeds = np.flatnonzero(is_fault & (evidence.ln_pga >= math.log(model.least_gal)))
    if not len(seeds):
        return
    price, proposer, score = np.where(explained, TAKEN, 0.0), Proposer(evidence, model), Score(evidence, model)
    for seed in seeds[np.argsort(-evidence.ln_pga[seeds], kind="stable")].tolist():
        near = evidence.between(evidence.peak_s[seed] - SEQUENCE_S, evidence.peak_s[seed] + SEQUENCE_S)
        near = near[evidence.station[near] == evidence.station[seed]]
        share, low_cost = (
            math.exp(evidence.ln_pga[seed] - evidence.ln_pga[near].max()),
            evidence.detections[seed].low_cost,
        )
        if price[seed] or (share < _ONLY_STATIONS_NEWS_SHARE if one_is_enough else share < _NEWS_SHARE or low_cost):
            continue
        own, verdict = np.array([seed]), Confirmation.STATIONS if one_is_enough else Confirmation.ONE_STATION
        if wavefront := proposer.through(seed, Cause.EARTHQUAKE, price):
            near = near[price[near] == 0]
            own = np.union1d(wavefront.picks, near[score.of_followers(near, Candidate((wavefront,))) > 0])
            if wavefront.ln_missed < _QUIET_NEIGHBOURS * math.log(model.priors.dead):
                verdict = Confirmation.NEIGHBOURS_QUIET
        price[own] = TAKEN
        yield Draft(members=[Member(evidence.detections[n], Why.ALONE) for n in own.tolist()], verdict=verdict)
