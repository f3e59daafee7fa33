"""An explanation on its way up the score. It makes a move only if that raises it."""

from collections.abc import Iterable, Sequence

import numpy as np

from remezon.domain.arrays import Indices
from remezon.sequence import phases, rates
from remezon.sequence.candidates import Candidate, Report
from remezon.sequence.evidence import Evidence
from remezon.sequence.posterior import Score
from remezon.sequence.wavefronts import Wavefront
from remezon.source.model import Model
from remezon.source.window import recordable_km

Move = tuple[list[Candidate], list[Candidate]]  # those that go, and those that come
Span = tuple[float, float]
_LEAST_GAIN = 1e-6
_THEFT = 1.0  # by which a pick must suit a guess better than its own wavefront, to be offered to it
_SIGMAS, _WIDTHS = 5.0, 6.0  # past which no link and no origin can reach


class Climb:
    def __init__(self, evidence: Evidence, reports: Sequence[Report], model: Model) -> None:
        self.evidence, self.model, self.score = evidence, model, Score(evidence, model)
        self.spans: dict[Candidate, Span] = {}  # the candidates, with the times that each may reach
        self.holders: dict[Report, Candidate] = {}
        self.pickers: dict[int, Wavefront] = {}
        self.price = np.zeros(len(evidence))
        self.windows = {report: self._window(report) for report in reports}

    def make_best(self, moves: Iterable[Move]) -> Move | None:
        best, most = None, _LEAST_GAIN
        for move in moves:
            best, most = (move, gain) if (gain := self._gain(*move)) > most else (best, most)
        if best:
            self.replace(*best)
        return best

    def keep_if_above(self, before: Sequence[Candidate]) -> None:
        """Goes back to those candidates, unless the present ones score higher."""
        gone, come = [each for each in before if each not in self.spans], self.new_since(before)
        if self._gain(gone, come) <= _LEAST_GAIN:
            self.replace(come, gone)

    def new_since(self, before: Sequence[Candidate]) -> list[Candidate]:
        known = set(before)
        return [each for each in self.spans if each not in known]

    def replace(self, gone: Sequence[Candidate], come: Sequence[Candidate]) -> None:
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

    def times_of(self, wavefronts: Sequence[Wavefront]) -> Span:
        """Of the first and the last pick."""
        first, last = min(each.picks.min() for each in wavefronts), max(each.picks.max() for each in wavefronts)
        return float(self.evidence.peak_s[first]), float(self.evidence.peak_s[last])

    def candidates_near(self, wavefronts: Sequence[Wavefront]) -> list[Candidate]:
        first_s, last_s = self.times_of(wavefronts)
        return [each for each, (start_s, end_s) in self.spans.items() if start_s < last_s and end_s > first_s]

    def reports_at(self, first_s: float, last_s: float) -> list[Report]:
        return [each for each, (start_s, end_s) in self.windows.items() if start_s < last_s and end_s > first_s]

    def unpicked_beside(self, wavefront: Wavefront, span: Span) -> Indices:
        near = self.evidence.between(*span)
        return near[(self.price[near] == 0) & (self.evidence.replay(near) == self.evidence.replay(wavefront.picks[0]))]

    def _gain(self, gone: Sequence[Candidate], come: Sequence[Candidate]) -> float:
        return sum(map(self.score.of_candidate, come)) - sum(map(self.score.of_candidate, gone))

    def _span(self, candidate: Candidate) -> Span:
        evidence, model, (first_s, last_s) = self.evidence, self.model, self.times_of(candidate.wavefronts)
        lasts_s = [phases.lasts_s(each, evidence, model) for each in candidate.wavefronts]
        lasts_s += [rates.reported_rupture_s(each, model) for each in candidate.reports]
        width_s = float(np.median(evidence.width_s[candidate.main.picks]))
        reach_s = _SIGMAS * (rates.PULSE_SPREAD * max(lasts_s) + 1) + _WIDTHS * width_s
        return first_s - reach_s, last_s + reach_s

    def _window(self, report: Report) -> Span:
        """When its waves can be at the stations."""
        forecast, model, time_s = report.path.at(self.evidence.station_xyz_km), self.model, report.path.time_s
        if not (within := forecast.km < recordable_km(report.event)).any():
            return np.inf, -np.inf
        slack_s = _SIGMAS * rates.origin_sigma_s(report, forecast.km[within].max(), model)
        pulses_s = _SIGMAS * rates.PULSE_SPREAD * rates.reported_rupture_s(report, model)
        first_s = float((forecast.due_s - forecast.p_lead_s)[within].min() - slack_s)
        last_s = float(forecast.due_s[within].max() + slack_s + pulses_s)
        if report.magnitude < rates.MISLOCATED_MAGNITUDE:
            return first_s, last_s
        return min(first_s, time_s - rates.MISLOCATED_S), max(last_s, time_s + model.longest_rupture_s)
