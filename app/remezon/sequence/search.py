"""Looks for the explanation with the best score. It only chooses what to propose, and in what order."""

from collections.abc import Iterable, Sequence

import numpy as np

from remezon.domain.arrays import Indices
from remezon.sequence import phases, rates
from remezon.sequence.candidates import Candidate, Explanation, Follower, Report
from remezon.sequence.climb import Climb
from remezon.sequence.clocks import with_wrong_clocks
from remezon.sequence.evidence import Evidence
from remezon.sequence.moves import additions, changes_of
from remezon.sequence.proposing import NOWHERE, Proposer
from remezon.sequence.signatures import ln_chance_of_size
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import Wavefront, misfit_of
from remezon.source.model import Model

# These only spare the search what could hardly raise the score.
_LN_IMPLAUSIBLE = -3.0  # the signature under which a cause is not proposed for a detection
_LN_SURELY_ITS_OWN = -6.0  # the rate, in a wavefront's strong part, over which a detection seeds no other
_SEEDS_PER_REPORT, _MOST_IN_A_TANGLE = 2, 3
_CAUSES = Cause.EARTHQUAKE, Cause.DISTANT_EARTHQUAKE, Cause.AIR_WAVE, Cause.NETWORK_FAULT


def best_explanation(evidence: Evidence, reports: Sequence[Report], model: Model) -> Explanation:
    search = _Search(Climb(evidence, reports, model), Proposer(evidence, model))
    search.add_through(np.arange(len(evidence)))
    search.rearrange()
    search.add_from(reports)
    search.rearrange()
    search.untangle()
    return with_wrong_clocks(search.with_followers(), reports, evidence, model)


class _Search:
    def __init__(self, climb: Climb, proposer: Proposer) -> None:
        self._climb, self._proposer, self._evidence, self._model = climb, proposer, climb.evidence, climb.model

    def add_through(self, seeds: Indices) -> None:
        """The strongest detection that nothing accounts for goes first, under each cause that could have given it."""
        evidence, climb = self._evidence, self._climb
        passed = ~evidence.usable | (evidence.ln_pga < np.log(self._model.least_gal))
        for seed in seeds[np.argsort(-evidence.ln_pga[seeds], kind="stable")].tolist():
            if passed[seed] or seed in climb.pickers:
                continue
            reports = climb.reports_at(evidence.peak_s[seed], evidence.peak_s[seed])
            hints_km = np.array([report.path.xyz_km for report in reports]) if reports else NOWHERE
            guesses = [self._proposer.through(seed, cause, climb.price, hints_km) for cause in self._causes_of(seed)]
            if added := self._add(filter(None, guesses)):
                passed[self._in_the_strong_part(added)] = True
            if guesses[0]:
                passed[guesses[0].picks] = True

    def add_from(self, reports: Sequence[Report]) -> None:
        """An origin may vouch for what is too faint, or too hidden, to stand alone."""
        climb = self._climb
        for report in reports:
            for seed in () if report in climb.holders else self._seeds_of(report):
                if report not in climb.holders and seed not in climb.pickers:
                    there_km = report.path.xyz_km[None]
                    guess = self._proposer.through(seed, Cause.EARTHQUAKE, climb.price, there_km, only_there=True)
                    self._add([guess] if guess else [])

    def rearrange(self, first: Sequence[Candidate] | None = None) -> None:
        """Until no change of a candidate raises the score."""
        climb = self._climb
        waiting = list(climb.spans if first is None else first)
        while waiting:
            if (candidate := waiting.pop()) in climb.spans and (move := climb.make_best(changes_of(candidate, climb))):
                waiting += [near for each in move[0] for near in climb.candidates_near(each.wavefronts)]

    def untangle(self) -> None:
        """Where wavefronts cross, the first may have taken parts of two. They are found again, in another order."""
        climb = self._climb
        for tangle in self._tangles():
            if not (tangle := [each for each in tangle if each in climb.spans]):
                continue
            first_s, last_s = climb.times_of([each for candidate in tangle for each in candidate.wavefronts])
            before, seeds = list(climb.spans), self._evidence.between(first_s - 1, last_s + 1)
            climb.replace(tangle, [])
            self.add_from(climb.reports_at(first_s, last_s))
            for picks in (each.main.picks for each in tangle if each.cause is not Cause.EARTHQUAKE):
                self.add_through(picks[[len(picks) // 2]])  # its strongest may be a fault among an earthquake's picks
            self.add_through(np.setdiff1d(seeds, first_seeds := [each.main.picks[0] for each in tangle]))
            self.add_through(np.array(first_seeds))
            self.rearrange(climb.new_since(before))
            climb.keep_if_above(before)

    def with_followers(self) -> Explanation:
        """Each detection that no wavefront picks goes to the candidate with which it gains most, if any."""
        climb = self._climb
        candidates = sorted(climb.spans, key=lambda each: each.main.picks[0])
        gains, hosts = np.zeros(len(self._evidence)), np.full(len(self._evidence), -1)
        for number, candidate in enumerate(candidates):
            near = climb.unpicked_beside(candidate.main, climb.spans[candidate])
            own = climb.score.of_followers(near, candidate)
            won = own > gains[near]
            gains[near[won]], hosts[near[won]] = own[won], number
        following = np.flatnonzero(hosts >= 0)
        return Explanation(tuple(candidates), tuple(map(Follower, following.tolist(), hosts[following].tolist())))

    def _add(self, guesses: Iterable[Wavefront]) -> Wavefront | None:
        """The one that raises the score most, if any does."""
        moves = {guess: list(additions(guess, self._climb)) for guess in guesses}
        made = self._climb.make_best(move for own in moves.values() for move in own)
        return next((guess for guess, own in moves.items() if made in own), None)

    def _causes_of(self, seed: int) -> list[Cause]:
        ln_signature, pga_gal = self._evidence.ln_signature[:, seed], float(np.exp(self._evidence.ln_pga[seed]))
        return [each for each in _CAUSES if ln_signature[each] + ln_chance_of_size(each, pga_gal) > _LN_IMPLAUSIBLE]

    def _seeds_of(self, report: Report) -> list[int]:
        evidence, near = self._evidence, self._evidence.between(*self._climb.windows[report])
        if not len(near := near[evidence.usable[near] & (self._climb.price[near] == 0)]):
            return []
        forecast = report.path.at(evidence.xyz_km(near))
        late_s, ln_ratio = misfit_of(near, forecast, evidence, self._model)
        ln_odds = rates.ln_rates_by_origin(late_s, ln_ratio, forecast.km, report, self._model)
        ln_odds -= evidence.ln_background[near]
        best = np.argsort(-ln_odds, kind="stable")[:_SEEDS_PER_REPORT]
        return list(near[best[ln_odds[best] > 0]].tolist())

    def _in_the_strong_part(self, wavefront: Wavefront) -> Indices:
        first_s, last_s = self._climb.times_of([wavefront])
        reach_s = 4 * float(self._evidence.width_s[wavefront.picks].max())
        near = self._climb.unpicked_beside(wavefront, (first_s - reach_s, last_s + reach_s))
        return near[phases.ln_rates_in_strong_part(near, wavefront, self._evidence, self._model) > _LN_SURELY_ITS_OWN]

    def _tangles(self) -> list[list[Candidate]]:
        """Runs of candidates that overlap in time; and each that is no earthquake, since it may hide one."""
        runs, end_s = list[list[Candidate]](), -np.inf
        for candidate in sorted(self._climb.spans, key=lambda each: self._climb.times_of(each.wavefronts)):
            first_s, last_s = self._climb.times_of(candidate.wavefronts)
            if first_s > end_s or len(runs[-1]) == _MOST_IN_A_TANGLE:
                runs.append([])
            runs[-1].append(candidate)
            end_s = max(end_s, last_s)
        return [run for run in runs if len(run) > 1 or run[0].cause is not Cause.EARTHQUAKE]
