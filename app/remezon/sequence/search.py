"""Climbs the score. It proposes to add, remove, merge, split and reassign, and keeps each move that raises it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.sequence import rates
from remezon.sequence.candidates import Candidate, Explanation, Follower, Report
from remezon.sequence.clocks import with_wrong_clocks
from remezon.sequence.evidence import Evidence
from remezon.sequence.picking import TAKEN, wavefront_on
from remezon.sequence.posterior import Score
from remezon.sequence.proposing import offer_around, proposed
from remezon.sequence.travelling import curves_of_causes
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import Wavefront, forgiven
from remezon.sequence.knobs import K
from remezon.source.model import Model
from remezon.source.window import recordable_km

Move = tuple[list[Candidate], list[Candidate]]  # those that go, and those that come
_LEAST_GAIN = 1e-6
# These only spare the search what could not raise the score.
_THEFT = 1.0  # by which a pick must suit a new wavefront better than its own
_IMPLAUSIBLE = -4.0  # the signature under which a cause is not proposed for a detection
_SEEDS_PER_REPORT = 2
_NO_HINTS = np.empty((0, 3))


def best_explanation(evidence: Evidence, reports: Sequence[Report], model: Model) -> Explanation:
    search = Search(evidence, reports, model)
    search.add_from_detections(np.arange(len(evidence)))
    search.rearrange(list(search.spans))
    search.add_from_reports(reports)
    search.rearrange(list(search.spans))
    K['refit'] and search.refit()
    return with_wrong_clocks(search.with_followers(), reports, evidence, model)


class Search:
    def __init__(self, evidence: Evidence, reports: Sequence[Report], model: Model) -> None:
        self.evidence, self.reports, self.model = evidence, list(reports), model
        self.score, self.curves = Score(evidence, model), curves_of_causes(model)
        self.spans: dict[Candidate, tuple[float, float]] = {}  # the candidates, with the times that each may reach
        self.holders: dict[Report, Candidate] = {}
        self.pickers: dict[int, Wavefront] = {}
        self.price = np.zeros(len(evidence))
        self.windows = np.array([self._window(report) for report in reports]).reshape(-1, 2)

    def add_from_detections(self, seeds: Indices) -> None:
        """The strongest that nothing accounts for goes first."""
        evidence = self.evidence
        passed = ~evidence.usable | (evidence.ln_pga < np.log(self.model.least_gal))
        for seed in seeds[np.argsort(-evidence.ln_pga[seeds], kind="stable")].tolist():
            if passed[seed] or seed in self.pickers:
                continue
            wavefronts = self._through(seed)
            if added := self._add(wavefronts):
                passed[self._in_the_strong_part(added)] = True
            for each in wavefronts[:1]:
                passed[each.picks] = True

    def add_from_reports(self, reports: Sequence[Report]) -> None:
        """An origin may vouch for what is too faint, or too hidden, to stand alone."""
        for report in reports:
            window = self.windows[self.reports.index(report)]
            if report not in self.holders:
                for seed in self._seeds_of(report, self.evidence.between(*window)):
                    if report not in self.holders and seed not in self.pickers:
                        self._add(self._through(seed, report))

    def refit(self) -> None:
        """Where wavefronts cross, the first may have taken parts of two. They are found again, in another order."""
        for tangle in self._tangles():
            tangle = [each for each in tangle if each in self.spans]
            first_s, last_s = self._times([each for candidate in tangle for each in candidate.wavefronts])
            before = list(self.spans)
            self._make(tangle, [])
            reports = [report for report in self._reports_at(first_s, last_s) if report not in self.holders]
            self.add_from_reports(reports)
            seeds = self.evidence.between(first_s - 1, last_s + 1)
            self.add_from_detections(np.setdiff1d(seeds, [each.main.picks[0] for each in tangle]))
            self.add_from_detections(seeds)
            self.rearrange([each for each in self.spans if each not in before])
            gone, come = [each for each in before if each not in self.spans], [each for each in self.spans if each not in before]
            if sum(map(self.score.of_candidate, come)) <= sum(map(self.score.of_candidate, gone)) + _LEAST_GAIN:
                self._make(come, gone)

    def _tangles(self) -> list[list[Candidate]]:
        runs: list[list[Candidate]] = []
        end_s = -np.inf
        for candidate in sorted(self.spans, key=lambda each: self._times(each.wavefronts)):
            first_s, last_s = self._times(candidate.wavefronts)
            if first_s > end_s or len(runs[-1]) > 2:
                runs.append([])
            runs[-1].append(candidate)
            end_s = max(end_s, last_s)
        return [run for run in runs if len(run) > 1 or run[0].cause is not Cause.EARTHQUAKE]

    def rearrange(self, waiting: list[Candidate]) -> None:
        while waiting:
            if (candidate := waiting.pop()) in self.spans and (move := self._make_best(self._changes_of(candidate))):
                waiting += [near for each in move[0] for near in self._near(*self._times(each.wavefronts))]

    def with_followers(self) -> Explanation:
        candidates = sorted(self.spans, key=lambda each: each.main.picks[0])
        gains, hosts = np.zeros(len(self.evidence)), np.full(len(self.evidence), -1)
        for number, candidate in enumerate(candidates):
            near = self._free_beside(candidate.main, *self.spans[candidate])
            own = self.score.of_followers(near, candidate)
            won = own > gains[near]
            gains[near[won]], hosts[near[won]] = own[won], number
        following = np.flatnonzero(hosts >= 0)
        return Explanation(tuple(candidates), tuple(map(Follower, following.tolist(), hosts[following].tolist())))

    def _through(self, seed: int, report: Report | None = None) -> list[Wavefront]:
        """A wavefront of each cause that could have given the seed."""
        evidence, found = self.evidence, []
        reports = self._reports_at(evidence.peak_s[seed], evidence.peak_s[seed])
        hints_km = np.array([report.path.xyz_km for report in reports]) if reports else _NO_HINTS
        if report:
            offered = offer_around(Cause.EARTHQUAKE, seed, self.price, evidence, self.model)
            found = [proposed(Cause.EARTHQUAKE, seed, offered, self.curves[Cause.EARTHQUAKE], report.path.xyz_km[None], evidence, self.model, False)]
        for cause, curves in () if report else self.curves.items():
            if evidence.ln_signature[cause, seed] > _IMPLAUSIBLE:
                offered = offer_around(cause, seed, self.price, evidence, self.model)
                if len(offered.detections) > 1 or (reports and cause is Cause.EARTHQUAKE):
                    found.append(proposed(cause, seed, offered, curves, hints_km, evidence, self.model))
        return [each for each in found if each and seed in each.picks]

    def _add(self, wavefronts: Iterable[Wavefront]) -> Wavefront | None:
        moves = {wavefront: list(self._additions(wavefront)) for wavefront in wavefronts}
        made = self._make_best(move for own in moves.values() for move in own)
        return next((wavefront for wavefront, own in moves.items() if made in own), None)

    def _additions(self, wavefront: Wavefront) -> Iterator[Move]:
        """It takes its picks from the wavefronts that have them, and then finds a home."""
        robbed = {self.pickers[pick] for pick in wavefront.picks.tolist() if pick in self.pickers}
        losers = self._robbed_by(wavefront, robbed) if robbed else {}
        near = [losers.get(each, each) for each in self._near(*self._times([wavefront]))]
        for gone, come in self._homes([wavefront], (), [each for each in near if each]):
            left = [each for each in losers.values() if each and each not in gone]
            yield [*losers, *(each for each in gone if each in self.spans)], [*left, *come]

    def _robbed_by(self, thief: Wavefront, robbed: set[Wavefront]) -> dict[Candidate, Candidate | None]:
        """What becomes of each candidate whose wavefronts must pick again, among what is left."""
        price, losers = np.where(self.price > 0, TAKEN, 0.0), {}
        for candidate in (each for each in self.spans if robbed & set(each.wavefronts)):
            kept = [each for each in candidate.wavefronts if each not in robbed]
            for each in (each for each in candidate.wavefronts if each in robbed):
                price[each.picks], price[thief.picks] = 0.0, TAKEN
                offered = offer_around(each.cause, each.picks[0], price, self.evidence, self.model)
                if again := wavefront_on(each.cause, each.path, offered, self.evidence, self.model):
                    kept.append(again)
                    price[again.picks] = TAKEN
            losers[candidate] = self._candidate(kept, candidate.reports) if kept else None
        return losers

    def _homes(self, wavefronts: Sequence[Wavefront], own: Sequence[Report], hosts: Sequence[Candidate]) -> Iterator[Move]:
        """Some wavefronts may stand alone or join a host, with their own report or with one that no one holds."""
        free = [report for report in self._reports_at(*self._times(wavefronts)) if report not in self.holders]
        for reports in (own, (), *([report] for report in free)):
            yield [], [self._candidate(wavefronts, reports)]
            for host in hosts:
                if not (reports and host.reports):
                    yield [host], [self._candidate([*host.wavefronts, *wavefronts], reports or host.reports)]

    def _changes_of(self, candidate: Candidate) -> Iterator[Move]:
        wavefronts, reports = candidate
        others = [each for each in self._near(*self._times(wavefronts)) if each != candidate]
        yield [candidate], []
        for gone, come in self._homes(wavefronts, reports, others):  # merge, or take another report
            yield [candidate, *gone], come
        for wavefront in wavefronts if len(wavefronts) > 1 else ():  # split
            rest = [each for each in wavefronts if each is not wavefront]
            yield [candidate], [self._candidate(rest, reports)]
            yield [candidate], [self._candidate(rest, ()), self._candidate([wavefront], reports)]
            for gone, come in self._homes([wavefront], (), others):
                yield [candidate, *gone], [self._candidate(rest, reports), *come]
        for report in self._reports_at(*self._times(wavefronts)):
            if (holder := self.holders.get(report)) is None:
                yield [candidate], [self._candidate(wavefronts, [*reports, report])]
                yield [candidate], [self._candidate(wavefronts, [report, *reports])]
            elif holder != candidate:  # take it, or exchange it; or take it with the wavefronts that it holds
                taken = self._candidate(wavefronts, [report])
                yield [candidate, holder], [taken]
                yield [candidate, holder], [taken, self._candidate(holder.wavefronts, ())]
                yield [candidate, holder], [taken, self._candidate(holder.wavefronts, reports)]
                yield [candidate, holder], [self._candidate([*wavefronts, *holder.wavefronts], [*reports, report])]

    def _make_best(self, moves: Iterable[Move]) -> Move | None:
        best, most = None, _LEAST_GAIN
        for gone, come in moves:
            gain = sum(map(self.score.of_candidate, come)) - sum(map(self.score.of_candidate, gone))
            best, most = ((gone, come), gain) if gain > most else (best, most)
        if best:
            self._make(*best)
        return best

    def _make(self, gone: Sequence[Candidate], come: Sequence[Candidate]) -> None:
        for candidate in gone:
            del self.spans[candidate]
            for report in candidate.reports:
                del self.holders[report]
            for wavefront in candidate.wavefronts:
                self.price[wavefront.picks] = 0.0
                for pick in wavefront.picks.tolist():
                    del self.pickers[pick]
        for candidate in come:
            self.spans[candidate] = self._span(candidate)
            self.holders |= dict.fromkeys(candidate.reports, candidate)
            for wavefront in candidate.wavefronts:
                self.price[wavefront.picks] = wavefront.ln_gains + _THEFT
                self.pickers |= dict.fromkeys(wavefront.picks.tolist(), wavefront)

    def _candidate(self, wavefronts: Iterable[Wavefront], reports: Iterable[Report]) -> Candidate:
        return Candidate.of(wavefronts, reports, self.evidence)

    def _times(self, wavefronts: Sequence[Wavefront]) -> tuple[float, float]:
        """Of the first and the last pick."""
        first, last = min(each.picks.min() for each in wavefronts), max(each.picks.max() for each in wavefronts)
        return float(self.evidence.peak_s[first]), float(self.evidence.peak_s[last])

    def _span(self, candidate: Candidate) -> tuple[float, float]:
        evidence, model, (first_s, last_s) = self.evidence, self.model, self._times(candidate.wavefronts)
        lasts_s = max(rates.lasts_s(each, evidence, model) for each in candidate.wavefronts)
        lasts_s = max([lasts_s, *(rates.reported_lasts_s(report, model) for report in candidate.reports)])
        reach_s = (rates.SLOW_RUPTURE + 1) * lasts_s + 6 * float(np.median(evidence.width_s[candidate.main.picks])) + 5
        return first_s - reach_s, last_s + reach_s

    def _near(self, first_s: float, last_s: float) -> list[Candidate]:
        return [each for each, (start_s, end_s) in self.spans.items() if start_s < last_s and end_s > first_s]

    def _window(self, report: Report) -> tuple[float, float]:
        """When an origin's waves can be at the stations."""
        forecast, model = report.path.at(self.evidence.station_xyz_km), self.model
        within = forecast.km < recordable_km(report.event)
        if not within.any():
            return np.inf, -np.inf
        slack_s = 5 * float(rates.origin_errors(report, forecast.km[within].max(), model)[0])
        first_s = (forecast.due_s - forecast.p_lead_s)[within].min() - slack_s
        last_s = forecast.due_s[within].max() + slack_s + (rates.SLOW_RUPTURE + 1) * rates.reported_lasts_s(report, model)
        if report.magnitude >= rates.MISLOCATED_MAGNITUDE:
            return min(first_s, report.path.time_s - rates.MISLOCATED_S), max(last_s, report.path.time_s + model.longest_rupture_s)
        return first_s, last_s

    def _reports_at(self, first_s: float, last_s: float) -> list[Report]:
        return [self.reports[n] for n in np.flatnonzero((self.windows[:, 0] < last_s) & (self.windows[:, 1] > first_s))]

    def _seeds_of(self, report: Report, near: Indices) -> list[int]:
        near = near[self.evidence.usable[near] & (self.price[near] == 0)]
        if not len(near):
            return []
        forecast = report.path.at(self.evidence.xyz_km(near))
        late_s, ln_ratio = forgiven(forecast, near, self.evidence, self.model)
        odds = rates.ln_rates_by_origin(late_s, ln_ratio, forecast.km, report, self.model) - self.evidence.ln_background[near]
        best = np.argsort(-odds, kind="stable")[:_SEEDS_PER_REPORT]
        return near[best[odds[best] > 0]].tolist()

    def _free_beside(self, wavefront: Wavefront, start_s: float, end_s: float) -> Indices:
        near = self.evidence.between(start_s, end_s)
        return near[(self.price[near] == 0) & (self.evidence.replay(near) == self.evidence.replay(wavefront.picks[0]))]

    def _in_the_strong_part(self, wavefront: Wavefront) -> Indices:
        """The free detections that are so clearly its P waves, or more of it, that no wavefront need be tried."""
        first_s, last_s = self._times([wavefront])
        reach_s = 4 * float(self.evidence.width_s[wavefront.picks].max())
        near = self._free_beside(wavefront, first_s - reach_s, last_s + reach_s)
        seen = rates.compared(near, wavefront, self.evidence, self.model)
        ln_rates: Floats = np.logaddexp(rates.ln_rate_as_p_waves(seen, self.model, 1.5), rates.ln_rate_as_pulse(seen, 0.0, self.model))
        return near[ln_rates > -6.0]
