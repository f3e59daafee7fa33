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
from remezon.sequence import rates
from remezon.sequence.agencies import are_rivals
from remezon.sequence.candidates import Candidate, Explanation, Report
from remezon.sequence.clocks import ln_odds_of_clocks
from remezon.sequence.evidence import Evidence
from remezon.sequence.rates import NEVER
from remezon.sequence.wavefronts import Wavefront
from remezon.source.model import Model

T = TypeVar("T")


def ln_posterior(explanation: Explanation, evidence: Evidence, model: Model) -> float:
    score = Score(evidence, model)
    of_candidates = sum(map(score.of_candidate, explanation.candidates))
    of_followers = sum(
        score.of_followers(np.array([each.detection]), explanation.candidates[each.candidate])[0]
        for each in explanation.followers
        if each.clock_s is None
    )
    return float(of_candidates + of_followers + ln_odds_of_clocks(explanation, evidence, model))


class Score:
    """The terms of the score. A search weighs the same pairs again and again, so each is worked out once."""

    def __init__(self, evidence: Evidence, model: Model) -> None:
        self.evidence, self.model = evidence, model
        self.as_new, self.link = self._kept(rates.ln_rate_as_new), self._kept(rates.link_of)
        self.by_origin = self._kept(rates.ln_rate_by_origin)
        self.by_wrong_origin = self._kept(rates.ln_rate_by_wrong_origin)
        self.likelihood = cache(partial(Wavefront.ln_likelihood, model=model))

    def _kept(self, rate: Callable[..., T]) -> Callable[..., T]:
        return cache(partial(rate, evidence=self.evidence, model=self.model))

    def of_candidate(self, candidate: Candidate) -> float:
        wavefronts, reports = candidate
        ln_prior, s_waves, led = self._of_main(candidate.main, reports), [candidate.main], set[Wavefront]()
        for wavefront in wavefronts[1:]:
            links = {each: self.link(wavefront, each, reports[0] if reports else None) for each in s_waves}
            as_pulse = max(link.as_pulse for link in links.values())
            as_p_waves = {each: link.as_p_waves for each, link in links.items() if each not in led}
            if as_p_waves and as_p_waves[its := max(as_p_waves, key=as_p_waves.__getitem__)] > as_pulse:
                ln_prior, led = ln_prior + as_p_waves[its], led | {its}
            else:
                ln_prior, s_waves = ln_prior + as_pulse, [*s_waves, wavefront]
        return ln_prior + sum(map(self.likelihood, wavefronts))

    def _of_main(self, main: Wavefront, reports: tuple[Report, ...]) -> float:
        if not reports:
            return self.as_new(main)
        if any(are_rivals(one.origins[0], other.origins[0]) for one, other in combinations(reports, 2)):
            return NEVER
        # Any other origin spares the explanation a second earthquake as large.
        others = sum(self.by_wrong_origin(main, other) - self.as_new(main) for other in reports[1:])
        return max(self.by_origin(main, reports[0]), self.by_wrong_origin(main, reports[0])) + others

    def of_followers(self, detections: Indices, candidate: Candidate) -> Floats:
        """What each gains by coming with the candidate, and not from its station's fault."""
        evidence, report = self.evidence, candidate.reports[0] if candidate.reports else None
        ln_rates = rates.ln_rates_as_followers(detections, candidate.wavefronts, report, evidence, self.model)
        ln_rates = ln_rates + evidence.ln_signature[candidate.cause, detections]
        return np.logaddexp(ln_rates, evidence.ln_crest_rate[detections]) - evidence.ln_background[detections]
