"""The changes that the search proposes: to add, remove, merge, split and reassign."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from remezon.sequence.candidates import Candidate, Report
from remezon.sequence.climb import Climb, Move
from remezon.sequence.offers import TAKEN, offer_around
from remezon.sequence.picking import wavefront_on
from remezon.sequence.wavefronts import Wavefront


def additions(wavefront: Wavefront, climb: Climb) -> Iterator[Move]:
    """It takes its picks from the wavefronts that have them, and then finds a home."""
    losers = _robbed_by(wavefront, climb)
    hosts = [losers.get(each, each) for each in climb.candidates_near([wavefront])]
    for gone, come in _homes([wavefront], (), [each for each in hosts if each], climb):
        left = [each for each in losers.values() if each and each not in gone]
        yield [*losers, *(each for each in gone if each in climb.spans)], [*left, *come]


def changes_of(candidate: Candidate, climb: Climb) -> Iterator[Move]:
    (wavefronts, reports), made = candidate, partial(Candidate.of, evidence=climb.evidence)
    others = [each for each in climb.candidates_near(wavefronts) if each != candidate]
    yield [candidate], []
    for gone, come in _homes(wavefronts, reports, others, climb):  # merge, or take another report
        yield [candidate, *gone], come
    for wavefront in wavefronts if len(wavefronts) > 1 else ():  # split
        rest = [each for each in wavefronts if each is not wavefront]
        yield [candidate], [made(rest, reports)]
        yield [candidate], [made(rest, ()), made([wavefront], reports)]
        for gone, come in _homes([wavefront], (), others, climb):
            yield [candidate, *gone], [made(rest, reports), *come]
    for report in climb.reports_at(*climb.times_of(wavefronts)):
        if (holder := climb.holders.get(report)) is None:  # a second origin, of which one is wrong
            yield [candidate], [made(wavefronts, [*reports, report])]
            yield [candidate], [made(wavefronts, [report, *reports])]
        elif holder != candidate:  # take it, or exchange it; or take it with the wavefronts that it holds
            taken = made(wavefronts, [report])
            yield [candidate, holder], [taken]
            yield [candidate, holder], [taken, made(holder.wavefronts, ())]
            yield [candidate, holder], [taken, made(holder.wavefronts, reports)]
            yield [candidate, holder], [made([*wavefronts, *holder.wavefronts], [*reports, report])]


def _homes(
    wavefronts: Sequence[Wavefront], own: Sequence[Report], hosts: Sequence[Candidate], climb: Climb
) -> Iterator[Move]:
    """Some wavefronts may stand alone or join a host, with their own reports or with one that no one holds."""
    free = [report for report in climb.reports_at(*climb.times_of(wavefronts)) if report not in climb.holders]
    for reports in (own, (), *([report] for report in free)):
        yield [], [Candidate.of(wavefronts, reports, climb.evidence)]
        for host in hosts:
            if not (reports and host.reports):
                yield [host], [Candidate.of([*host.wavefronts, *wavefronts], reports or host.reports, climb.evidence)]


def _robbed_by(thief: Wavefront, climb: Climb) -> dict[Candidate, Candidate | None]:
    """What becomes of each candidate whose wavefronts must pick again, among what is left."""
    if not (robbed := {climb.pickers[pick] for pick in thief.picks.tolist() if pick in climb.pickers}):
        return {}
    evidence, model, price, losers = climb.evidence, climb.model, np.where(climb.price > 0, TAKEN, 0.0), {}
    for candidate in (each for each in climb.spans if not robbed.isdisjoint(each.wavefronts)):
        kept = [each for each in candidate.wavefronts if each not in robbed]
        for each in (each for each in candidate.wavefronts if each in robbed):
            price[each.picks], price[thief.picks] = 0.0, TAKEN
            offer = offer_around(each.cause, each.picks[0], price, evidence, model)
            if again := wavefront_on(each.cause, each.path, offer, evidence, model):
                kept.append(again)
                price[again.picks] = TAKEN
        losers[candidate] = Candidate.of(kept, candidate.reports, evidence) if kept else None
    return losers
