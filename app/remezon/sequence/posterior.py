"""The one score of an explanation. docs/sequences.md has it as a formula.

It is the ln posterior odds against the explanation in which every detection is its station's fault or coda, and no
station recorded any agency's earthquake. This is the plan of NET-VISA (Arora, Russell and Sudderth 2013).
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations
from typing import TypeVar

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.sequence import phases, rates
from remezon.sequence.agencies import are_rivals
from remezon.sequence.candidates import Candidate, Explanation
from remezon.sequence.clocks import ln_odds_of_clocks
from remezon.sequence.evidence import Evidence
from remezon.sequence.wavefronts import NEVER, Wavefront
from remezon.source.model import Model

T = TypeVar("T")


def ln_posterior(explanation: Explanation, evidence: Evidence, model: Model) -> float:
    score, candidates = Score(evidence, model), explanation.candidates
    of_candidates = sum(score.of_candidate(each) for each in candidates if each.wavefronts)
    of_followers = sum(
        score.of_followers(np.array([each.detection]), candidates[each.candidate])[0]
        for each in explanation.followers
        if each.clock_s is None
    )
    return float(of_candidates + of_followers + ln_odds_of_clocks(explanation, evidence, model))


class Score:
    """The terms of the score. A search weighs the same pairs again and again, so each is worked out once."""

    def __init__(self, evidence: Evidence, model: Model) -> None:
        self._evidence, self._model = evidence, model
        self._likelihood = cache(partial(Wavefront.ln_likelihood, model=model))
        self._as_new, self._link = self._kept(rates.ln_rate_as_new), self._kept(phases.link_of)
        self._by_origin = self._kept(rates.ln_rate_by_origin)
        self._as_only_p_waves = self._kept(rates.ln_rate_as_only_p_waves)
        self._unrecorded = self._kept(rates.ln_chance_unrecorded)
        self._by_wrong_origin = self._kept(rates.ln_rate_by_wrong_origin)

    def _kept(self, term: Callable[..., T]) -> Callable[..., T]:
        return cache(partial(term, evidence=self._evidence, model=self._model))

    def of_candidate(self, candidate: Candidate) -> float:
        ln_likelihood = sum(map(self._likelihood, candidate.wavefronts))
        return self._ln_rate_of_main(candidate) + self._ln_rate_of_others(candidate) + ln_likelihood

    def of_followers(self, detections: Indices, candidate: Candidate) -> Floats:
        """What each gains by coming with the candidate, and not from its station's fault."""
        evidence = self._evidence
        ln_rates = phases.ln_rates_as_followers(
            detections, candidate.wavefronts, candidate.report, evidence, self._model
        )
        ln_rates += evidence.ln_signature[candidate.cause, detections]
        return np.logaddexp(ln_rates, evidence.ln_coda_rate[detections]) - evidence.ln_background[detections]

    def _ln_rate_of_main(self, candidate: Candidate) -> float:
        main, reports = candidate.main, candidate.reports
        if not reports:
            return self._as_new(main)
        if any(are_rivals(one.origins[0], other.origins[0]) for one, other in combinations(reports, 2)):
            return NEVER
        # Each further origin spares the explanation a second earthquake as large.
        others = sum(self._by_wrong_origin(main, other) - max(self._as_new(main), NEVER / 2) for other in reports[1:])
        accounts = self._by_origin, self._as_only_p_waves, self._by_wrong_origin
        return max(ln_rate(main, reports[0]) for ln_rate in accounts) + others - sum(map(self._unrecorded, reports))

    def _ln_rate_of_others(self, candidate: Candidate) -> float:
        """Each is a pulse, or the P waves of a stronger pulse that has none yet."""
        ln_rate, pulses, led = 0.0, [candidate.main], set[Wavefront]()
        for wavefront in candidate.wavefronts[1:]:
            links = {pulse: self._link(wavefront, pulse, candidate.report) for pulse in pulses}
            as_pulse = max(link.as_pulse for link in links.values())
            as_p_waves = {pulse: link.as_p_waves for pulse, link in links.items() if pulse not in led}
            if as_p_waves and as_p_waves[its := max(as_p_waves, key=as_p_waves.__getitem__)] > as_pulse:
                ln_rate, led = ln_rate + as_p_waves[its], led | {its}
            else:
                ln_rate, pulses = ln_rate + as_pulse, [*pulses, wavefront]
        return ln_rate
