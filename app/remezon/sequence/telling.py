"""From the best explanation to what operators are told: each cause's place and time, and each detection's part in it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from remezon.domain.places import Places, Position
from remezon.sequence import rates
from remezon.sequence.candidates import Candidate, Explanation, Follower
from remezon.sequence.drafts import Draft
from remezon.sequence.evidence import Evidence
from remezon.sequence.hearing import with_what_was_heard
from remezon.sequence.proposing import offer_around, proposed
from remezon.sequence.travelling import curves_of_causes
from remezon.sequence.values import Cause, Confirmation, Member, Why
from remezon.sequence.wavefronts import Wavefront
from remezon.source.locating import ROUGH, Pick, locate
from remezon.sequence.knobs import K
from remezon.source.model import Model

TAKEN_FOR = {
    Cause.EARTHQUAKE: Confirmation.STATIONS,
    Cause.DISTANT_EARTHQUAKE: Confirmation.DISTANT_EARTHQUAKE,
    Cause.AIR_WAVE: Confirmation.AIR_WAVE,
    Cause.NETWORK_FAULT: Confirmation.NETWORK_FAULT,
}
_ODD_SIGMAS = 4.0  # a pick whose size is this far off is shown as such
_LONG_AFTER_S = 200.0  # data that goes on for longer says no more, and must not change the answer
_QUIET_NEIGHBOURS = 2
_NEWS_SHARE = 0.5  # of its station's strongest shaking in ten minutes, under which a lone detection is not shown


def drafts_of(explanation: Explanation, evidence: Evidence, model: Model, one_is_enough: bool) -> list[Draft]:
    followers = defaultdict(list)
    for follower in explanation.followers:
        followers[follower.candidate].append(follower)
    drafts = [_draft(each, followers[n], evidence, model) for n, each in enumerate(explanation.candidates)]
    explained = np.zeros(len(evidence), bool)
    explained[[each.detection for each in explanation.followers]] = True
    for candidate in explanation.candidates:
        for wavefront in candidate.wavefronts:
            explained[wavefront.picks] = True
    return drafts + _station_faults(explained, evidence, model, one_is_enough)


def _draft(candidate: Candidate, followers: Sequence[Follower], evidence: Evidence, model: Model) -> Draft:
    origins, detections = [origin for report in candidate.reports for origin in report.origins], evidence.detections
    misdated = [Member(detections[n], Why.WRONG_CLOCK, clock_s) for n, _, clock_s in followers if clock_s is not None]
    if not candidate.wavefronts:
        return Draft(origins, misdated)
    main, report = candidate.main, candidate.reports[0] if candidate.reports else None
    if report and rates.ln_rate_by_wrong_origin(main, report, evidence, model) > rates.NEVER:
        report = None
    members = _picked(main, Why.FITS_ORIGIN if report else Why.FITS_NEIGHBOURS, evidence, model)
    others = [pick for each in candidate.wavefronts[1:] for pick in each.picks.tolist()]
    others += [each.detection for each in followers if each.clock_s is None]
    members += [Member(detections[n], Why.SAME_SHAKING) for n in sorted(others)]
    if candidate.cause is not Cause.EARTHQUAKE:
        return Draft(origins, members, None, TAKEN_FOR[candidate.cause])
    located = None if report else _located(candidate, members, evidence, model)
    members = with_what_was_heard(members, candidate, report, evidence, model)
    return Draft(origins, [*members, *misdated], located, Confirmation.STATIONS)


def _picked(wavefront: Wavefront, why: Why, evidence: Evidence, model: Model) -> list[Member]:
    odd = np.abs(wavefront.ln_ratio) > _ODD_SIGMAS * model.station_ln_sigma
    odd &= ~evidence.lower_bound[wavefront.picks] | (wavefront.ln_ratio > 0)
    rows = zip(wavefront.picks.tolist(), odd, wavefront.late_s.tolist(), np.exp(wavefront.ln_ratio).tolist(), strict=True)
    return [Member(evidence.detections[n], Why.ODD_SIZE if is_odd else why, *misfit) for n, is_odd, *misfit in rows]


def _located(candidate: Candidate, members: Sequence[Member], evidence: Evidence, model: Model) -> tuple[Position, float]:
    """By the main wavefront's picks, each with its station's first onset."""
    if K['own']:
        return Places.at_points(candidate.main.path.xyz_km[None]).position(0), candidate.main.path.time_s
    onsets: dict[str, float | None] = {}
    for one in sorted((member.detection for member in members), key=lambda one: one.peak_s or 0.0):
        onsets.setdefault(one.station, one.onset_s)
    picks = []
    for one in (evidence.detections[n] for n in candidate.main.picks.tolist() if evidence.usable[n]):
        assert one.position and one.pga_gal and one.peak_s
        until_s = min(one.heard_s[1] if one.heard_s else math.inf, one.peak_s + _LONG_AFTER_S)
        times = onsets[one.station], one.peak_s, one.width_s, until_s
        picks.append(Pick(one.position, one.pga_gal, None, *times, one.lower_bound, one.unfinished))
    found = locate(picks, model, effort=ROUGH).estimate
    assert found.time_s is not None
    return found.epicentre, found.time_s.median


def _station_faults(explained: np.ndarray, evidence: Evidence, model: Model, one_is_enough: bool) -> list[Draft]:
    """What the score leaves to a station's own fault is shown too, with the few that agree with it.

    One among stronger shaking is no news, and nor is one at a low-cost sensor: people knock those.
    """
    drafts, price, curves = [], np.where(explained, 1e6, 0.0), None
    is_news = ~explained & evidence.usable & (evidence.ln_pga >= math.log(model.least_gal))
    is_news &= evidence.ln_fault_rate > evidence.ln_crest_rate
    for seed in sorted(np.flatnonzero(is_news).tolist(), key=lambda n: -evidence.ln_pga[n]):
        one, near = evidence.detections[seed], evidence.between(evidence.peak_s[seed] - 600, evidence.peak_s[seed] + 600)
        near = near[evidence.station[near] == evidence.station[seed]]
        share = math.exp(evidence.ln_pga[seed] - evidence.ln_pga[near].max())
        if price[seed] or (share < 0.01 if one_is_enough else share < _NEWS_SHARE or one.low_cost):
            continue
        curves = curves or curves_of_causes(model)[Cause.EARTHQUAKE]
        offered = offer_around(Cause.EARTHQUAKE, seed, price, evidence, model)
        wavefront = proposed(Cause.EARTHQUAKE, seed, offered, curves, np.empty((0, 3)), evidence, model)
        own = near[(price[near] == 0) & (np.abs(evidence.peak_s[near] - evidence.peak_s[seed] + 0.6 * one.width_s + 0.5) < 1.9 * one.width_s + 1.5)]
        own = np.union1d(own, wavefront.picks) if wavefront and seed in wavefront.picks else own
        price[own] = 1e6
        quiet = wavefront is not None and wavefront.ln_missed < (_QUIET_NEIGHBOURS - 0.5) * math.log(model.priors.dead)
        verdict = Confirmation.NEIGHBOURS_QUIET if quiet else Confirmation.STATIONS if one_is_enough else Confirmation.ONE_STATION
        drafts.append(Draft(members=[Member(evidence.detections[n], Why.ALONE) for n in own.tolist()], verdict=verdict))
    return drafts
