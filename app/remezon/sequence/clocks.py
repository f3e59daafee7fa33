"""A station whose clock is wrong still recorded the earthquake. This is the score's term for that."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.defects import Defect, Finding
from remezon.sequence.candidates import Candidate, Explanation, Follower, Report
from remezon.sequence.evidence import Evidence
from remezon.sequence.values import Cause, Detection
from remezon.sequence.wavefronts import NEVER, ln_normal
from remezon.source.model import Model

CLOCK_ERROR_S = 300.0  # a clock that is off by more, and not by a time zone, could be of any earthquake
ZONE_STEP_S, MOST_ZONE_S = 1800.0, 14 * 3600.0
UNSET_CLOCK_S = 90 * 86_400.0  # a clock that is further behind than this was never set
TOGETHER_S = 600.0  # files that arrive within this time may be of one earthquake, whatever their clocks say
_USUAL_DRIFT_S, _LN_CLEARLY = 150.0, 1.0
_ZONES = 6  # the few that a clock in one country is set to: its own, either way, with or without summer time
_ON_TIME_BY_CHANCE = 0.2  # that a wrong clock puts a detection where some wavefront picks it
_ORIGINS_SHARE = 0.5  # of those odds, when only an origin says what the station should have had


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
    ln_odds: float
    follower: Follower


def with_wrong_clocks(
    explanation: Explanation, reports: Sequence[Report], evidence: Evidence, model: Model
) -> Explanation:
    """Proposes each error for each station's clock, and keeps the best if that raises the score.

    A report that no wavefront bears out becomes a candidate with none, since every clock may be wrong.
    """
    held = {report for candidate in explanation.candidates for report in candidate.reports}
    candidates = (*explanation.candidates, *(Candidate((), (report,)) for report in reports if report not in held))
    explanation, offers = Explanation(candidates, explanation.followers), defaultdict(list)
    strays = np.flatnonzero(evidence.usable & ~explanation.accounts_for(len(evidence)))
    for number, present in enumerate(_stations_of_each(explanation, evidence) if len(strays) else ()):
        lacking = strays[~np.isin(evidence.station[strays], present)]
        late_s, ln_odds = _misdated(lacking, candidates[number], evidence, model)
        for n in np.flatnonzero(ln_odds > 0):
            follower = Follower(int(lacking[n]), number, float(late_s[n]))
            offers[int(evidence.station[lacking[n]]), _kind_of_error(late_s[n])].append(_Offer(ln_odds[n], follower))
    best, on_time = dict[int, tuple[float, list[Follower]]](), _on_time(explanation, evidence)
    for (station, kind), own in sorted(offers.items()):
        kept = list(_one_each(own))
        gain = sum(each.ln_odds for each in kept) + _ln_chance_of_error(kind, on_time[station], model)
        if gain > best.get(station, (0.0, []))[0]:
            best[station] = gain, [each.follower for each in kept]
    return Explanation(candidates, (*explanation.followers, *(each for _, own in best.values() for each in own)))


def ln_odds_of_clocks(explanation: Explanation, evidence: Evidence, model: Model) -> float:
    """Each misdated detection gains, and each station pays once for its clock's error."""
    ln_odds, errors, on_time = 0.0, set[tuple[int, int]](), _on_time(explanation, evidence)
    for detection, number, clock_s in explanation.followers:
        if clock_s is not None:
            ln_odds += _misdated(np.array([detection]), explanation.candidates[number], evidence, model)[1][0]
            errors.add((evidence.station[detection], _kind_of_error(clock_s)))
    return ln_odds + sum(_ln_chance_of_error(kind, on_time[station], model) for station, kind in errors)


def _ln_chance_of_error(kind: int, times_on_time: int, model: Model) -> float:
    return math.log(model.priors.wrong_clock / (_ZONES if kind else 1)) + times_on_time * math.log(_ON_TIME_BY_CHANCE)


def _misdated(detections: Indices, candidate: Candidate, evidence: Evidence, model: Model) -> tuple[Floats, Floats]:
    """How late each is for the candidate; and the ln odds that it is the candidate's all the same."""
    forecast = candidate.path.at(evidence.xyz_km(detections))
    late_s, ln_ratio = evidence.peak_s[detections] - forecast.due_s, evidence.ln_pga[detections] - forecast.ln_pga
    zone_s = np.round(late_s / ZONE_STEP_S) * ZONE_STEP_S
    sigma_s = np.asarray(model.peak_sigma(forecast.km, evidence.width_s[detections])) + 1
    in_zone = np.where((zone_s != 0) & (np.abs(zone_s) <= MOST_ZONE_S), ln_normal(late_s - zone_s, sigma_s), NEVER)
    adrift = np.abs(late_s) < CLOCK_ERROR_S
    possible = forecast.ln_pga > math.log(model.least_gal)  # where it is hardly seen, an earthquake lacks no station
    if candidate.wavefronts:
        first = candidate.main.picks[0]
        possible &= (evidence.replay(detections) == evidence.replay(first)) & (candidate.cause is Cause.EARTHQUAKE)
        for n in np.flatnonzero(late_s < -UNSET_CLOCK_S):
            apart_s = evidence.detections[detections[n]].arrived_s - evidence.detections[first].arrived_s
            adrift[n] = abs(apart_s) < TOGETHER_S
    in_time = np.where(adrift, -math.log(_USUAL_DRIFT_S), in_zone)
    ln_rates = in_time + ln_normal(ln_ratio, model.station_ln_sigma)  # no heavy tail: a wrong gain too is two faults
    ln_rates += 0.0 if candidate.wavefronts else math.log(_ORIGINS_SHARE)
    # Its station's other detections are misdated with it, so only its own faults and codas compete.
    ln_alone = np.logaddexp(evidence.ln_fault_rate[detections], evidence.ln_crest_rate[detections])
    return late_s, np.where(possible, ln_rates - ln_alone, NEVER)


def _kind_of_error(late_s: float) -> int:
    """A clock keeps one zone, or drifts, or was never set."""
    return round(max(late_s, -UNSET_CLOCK_S) / ZONE_STEP_S)


def _one_each(offers: Sequence[_Offer]) -> Iterator[_Offer]:
    """The likeliest first. A detection that two earthquakes could have given about equally is of neither."""
    by_detection, served = defaultdict(list), set[int]()
    for offer in sorted(offers, reverse=True):
        by_detection[offer.follower.detection].append(offer)
    for own in by_detection.values():
        left = [each for each in own if each.follower.candidate not in served]
        if left and all(rival.ln_odds < left[0].ln_odds - _LN_CLEARLY for rival in left[1:]):
            served.add(left[0].follower.candidate)
            yield left[0]


def _stations_of_each(explanation: Explanation, evidence: Evidence) -> list[list[int]]:
    own = [[int(pick) for each in candidate.wavefronts for pick in each.picks] for candidate in explanation.candidates]
    for follower in explanation.followers:
        own[follower.candidate].append(follower.detection)
    return [evidence.station[each].tolist() for each in own]


def _on_time(explanation: Explanation, evidence: Evidence) -> Counter[int]:
    """In how many earthquakes each station has a pick."""
    mains = (each.main.picks for each in explanation.candidates if each.wavefronts and len(each.main.picks) > 1)
    return Counter(station for picks in mains for station in evidence.station[picks].tolist())
