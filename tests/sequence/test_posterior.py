"""The search's answer is a summit of the score."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks import impostors
from remezon.sequence.candidates import Candidate, Explanation
from remezon.sequence.evidence import Evidence
from remezon.sequence.posterior import ln_posterior
from remezon.sequence.search import best_explanation
from remezon.source.model import MODEL

APART_S = 150.0


def later(detection, seconds, number):
    times = {name: at + seconds for name in ("peak_s", "onset_s") if (at := getattr(detection, name))}
    return detection._replace(id=number, heard_s=tuple(at + seconds for at in detection.heard_s), **times)


def searched(detections):
    evidence = Evidence(detections, MODEL)
    best = best_explanation(evidence, [], MODEL)
    return evidence, best, ln_posterior(best, evidence, MODEL)


@pytest.fixture(scope="module", params=range(4))
def day(request):
    """Two earthquakes and a blast, one after the other, at one network."""
    random, detections = np.random.default_rng(request.param), []
    places_km = random.uniform(-15, 15, (12, 2))
    for number, cause in enumerate((impostors.small_shallow, impostors.blast, impostors.small_shallow)):
        scene = cause(random, places_km)
        for each in impostors.detections_in(scene._replace(gal=scene.gal + random.normal(0, 0.003, scene.gal.shape))):
            detections.append(later(each, number * APART_S, len(detections)))
    assert len(searched(detections)[1].candidates) >= 2
    return detections


def with_candidates(explanation, candidates, hosts):
    """`hosts` gives the new place of each old candidate that is left."""
    followers = (
        one._replace(candidate=hosts[one.candidate]) for one in explanation.followers if one.candidate in hosts
    )
    return Explanation(tuple(candidates), tuple(followers))


def test_the_answer_scores_above_the_empty_explanation(day):
    evidence, _, score = searched(day)
    assert score > ln_posterior(Explanation(()), evidence, MODEL) == 0


def test_the_score_falls_when_any_candidate_is_removed(day):
    evidence, best, score = searched(day)
    for left in combinations(range(len(best.candidates)), len(best.candidates) - 1):
        fewer = with_candidates(best, [best.candidates[n] for n in left], {n: left.index(n) for n in left})
        assert ln_posterior(fewer, evidence, MODEL) < score


def test_the_score_falls_when_any_two_candidates_are_merged(day):
    evidence, best, score = searched(day)
    for pair in combinations(range(len(best.candidates)), 2):
        merged = Candidate.of([each for n in pair for each in best.candidates[n].wavefronts], (), evidence)
        left = [n for n in range(len(best.candidates)) if n not in pair]
        hosts = dict.fromkeys(pair, len(left)) | {n: left.index(n) for n in left}
        fewer = with_candidates(best, [*(best.candidates[n] for n in left), merged], hosts)
        assert ln_posterior(fewer, evidence, MODEL) < score


def test_two_codes_for_one_sensor_score_as_one(day):
    """Against the same detections again at stations a few hundred metres away, which do add to the score."""

    def gain(degrees):
        twins = [
            each._replace(
                id=each.id + len(day),
                station=f"{each.station}B",
                position=each.position._replace(latitude=each.position.latitude + degrees),
            )
            for each in day
        ]
        evidence, best, _ = searched([*day, *twins])
        return ln_posterior(best, evidence, MODEL) / searched(day)[2] - 1

    assert gain(0.003) > 0.5
    assert gain(0) == pytest.approx(0, abs=0.1)
