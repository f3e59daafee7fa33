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
from remezon.sequence.rates import NEVER, ln_normal
from remezon.sequence.values import Cause, Detection
from remezon.sequence.wavefronts import Path
from remezon.source.model import Model

CLOCK_ERROR_S = 300.0  # a clock that is off by more, and not by a time zone, could be of any earthquake
ZONE_STEP_S, MOST_ZONE_S = 1800.0, 14 * 3600.0
UNSET_CLOCK_S = 90 * 86_400.0  # a clock that is further behind than this was never set
TOGETHER_S = 600.0  # files that arrive within this time may be of one earthquake, whatever their clocks say
_ZONES = 6  # the few that a clock in one country is set to: its own, either way, with or without summer time
_ON_TIME_BY_CHANCE = 0.2  # that a wrong clock puts a detection where some wavefront picks it
_ORIGINS_SHARE = 0.5  # of the chance of a wrong clock, when only an origin says what the station should have had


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


def with_wrong_clocks(explanation: Explanation, reports: Sequence[Report], evidence: Evidence, model: Model) -> Explanation:
    """Proposes one error for each station's clock, and keeps it if that raises the score.

    A report that no wavefront bears out joins the explanation as a candidate with none, so that it may take some.
    """
    held = {report for candidate in explanation.candidates for report in candidate.reports}
    candidates = (*explanation.candidates, *(Candidate((), (report,)) for report in reports if report not in held))
    explanation = Explanation(candidates, explanation.followers)
    strays, on_time = np.setdiff1d(np.flatnonzero(evidence.usable), _explained(explanation)), _on_time(explanation, evidence)
    offers = defaultdict(list)
    for number, present in enumerate(_stations_of_each(explanation, evidence) if len(strays) else ()):
        lacking = strays[~np.isin(evidence.station[strays], present)]
        late_s, ln_odds = _misdated(lacking, candidates[number], evidence, model)
        for n in np.flatnonzero(ln_odds > 0):
            follower = Follower(int(lacking[n]), number, float(late_s[n]))
            offers[evidence.station[lacking[n]], _kind_of_error(late_s[n])].append(_Offer(ln_odds[n], follower))
    best: dict[int, tuple[float, list[Follower]]] = {}
    for (station, kind), own in sorted(offers.items()):
        kept = list(_one_each(own))
        gain = sum(each.ln_odds for each in kept) + on_time[station] * math.log(_ON_TIME_BY_CHANCE) + math.log(model.priors.wrong_clock / (_ZONES if kind else 1))
        if gain > best.get(station, (0.0,))[0]:
            best[station] = gain, [each.follower for each in kept]
    return Explanation(candidates, (*explanation.followers, *(each for _, own in best.values() for each in own)))


def ln_odds_of_clocks(explanation: Explanation, evidence: Evidence, model: Model) -> float:
    """Each misdated detection gains, and its station pays for every time that it seemed to be on time."""
    misdated, on_time = [each for each in explanation.followers if each.clock_s is not None], _on_time(explanation, evidence)
    gains = (
        _misdated(np.array([detection]), explanation.candidates[number], evidence, model)[1][0]
        for detection, number, _ in misdated
    )
    stations = {evidence.station[each.detection] for each in misdated}
    return float(sum(gains) + sum(on_time[station] for station in stations) * math.log(_ON_TIME_BY_CHANCE))


def path_of(candidate: Candidate) -> Path:
    return candidate.main.path if candidate.wavefronts else candidate.reports[0].path


def _misdated(detections: Indices, candidate: Candidate, evidence: Evidence, model: Model) -> tuple[Floats, Floats]:
    """How late each is for the candidate; and the ln odds that it is the candidate's all the same."""
    forecast = path_of(candidate).at(evidence.xyz_km(detections))
    late_s, ln_ratio = evidence.peak_s[detections] - forecast.due_s, evidence.ln_pga[detections] - forecast.ln_pga
    zone_s = np.round(late_s / ZONE_STEP_S) * ZONE_STEP_S
    sigma_s = np.asarray(model.peak_sigma(forecast.km, evidence.width_s[detections])) + 1
    in_zone = np.where((zone_s != 0) & (np.abs(zone_s) <= MOST_ZONE_S), ln_normal(late_s - zone_s, sigma_s), NEVER)
    adrift = np.abs(late_s) < CLOCK_ERROR_S
    chance = (1.0 if candidate.wavefronts else _ORIGINS_SHARE)
    # Where it should hardly be seen, an earthquake lacks no station.
    possible = forecast.ln_pga > math.log(model.least_gal)
    if candidate.wavefronts:
        first = evidence.detections[candidate.main.picks[0]]
        possible &= (evidence.replay(detections) == evidence.replay(candidate.main.picks[0])) & (candidate.cause is Cause.EARTHQUAKE)
        for n in np.flatnonzero(late_s < -UNSET_CLOCK_S):
            adrift[n] = abs(evidence.detections[detections[n]].arrived_s - first.arrived_s) < TOGETHER_S
    in_time = np.where(adrift, -math.log(CLOCK_ERROR_S / 2), in_zone)
    ln_rates = math.log(chance) + in_time + model.ln_density(ln_ratio, model.station_ln_sigma)
    return late_s, np.where(possible, ln_rates - evidence.ln_alone[detections], NEVER)


def _kind_of_error(late_s: float) -> int:
    """A clock keeps one zone, or drifts, or was never set."""
    return round(max(late_s, -UNSET_CLOCK_S) / ZONE_STEP_S)


def _one_each(offers: Sequence[_Offer]) -> Iterator[_Offer]:
    """The likeliest first. A detection that two earthquakes could have given about equally is of neither."""
    detections, candidates = set[int](), set[int]()
    for offer in (ranked := sorted(offers, reverse=True)):
        detection, candidate, _ = offer.follower
        if detection not in detections and candidate not in candidates:
            detections.add(detection)
            rivals = (each for each in ranked if each.follower.detection == detection and each is not offer)
            if not any(each.follower.candidate not in candidates and each.ln_odds > offer.ln_odds - 1 for each in rivals):
                candidates.add(candidate)
                yield offer


def _explained(explanation: Explanation) -> Indices:
    picks = (wavefront.picks for candidate in explanation.candidates for wavefront in candidate.wavefronts)
    return np.concatenate([*picks, np.array([each.detection for each in explanation.followers], np.intp)])


def _stations_of_each(explanation: Explanation, evidence: Evidence) -> list[list[int]]:
    own = [[int(pick) for each in candidate.wavefronts for pick in each.picks] for candidate in explanation.candidates]
    for follower in explanation.followers:
        own[follower.candidate].append(follower.detection)
    return [evidence.station[each].tolist() for each in own]


def _on_time(explanation: Explanation, evidence: Evidence) -> Counter[int]:
    """In how many earthquakes each station has a pick."""
    mains = (each.main.picks for each in explanation.candidates if each.wavefronts and len(each.main.picks) > 1)
    return Counter(station for picks in mains for station in evidence.station[picks].tolist())
