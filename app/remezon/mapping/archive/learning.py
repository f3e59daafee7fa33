"""Learns the site field from past earthquakes, and from what an earlier field holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.measure import Measure, in_order
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places
from remezon.domain.station import Station
from remezon.mapping.archive.gains import LEAST_EARTHQUAKES, jump_in
from remezon.mapping.archive.joint_fit import Reading, Solution, evidence_of, solved, source_terms
from remezon.mapping.archive.lessons import Lesson
from remezon.mapping.archive.site_field import SOURCE_AREA_KM, hypocentres_km, source_shares, variogram_of
from remezon.mapping.kriging.solving import Kriging, Sample
from remezon.runtime.cores import one_blas_thread
from remezon.sites.terms import SAME_CODE_KM, Evidence, Terms

MOST_AREAS, LEAST_OF_AN_AREA = 24, 3
WRONG_FACTOR = 6.0  # no ground is so far from that of the stations beside it
_WELL_KNOWN = 0.2  # the σ of a station's evidence


class _Step(NamedTuple):
    """A jump in a station's level. Of its ln levels over the ground's, one is zero."""

    since_s: float = 0.0
    ln_now: float = 0.0
    ln_before: float = 0.0


def learn(lessons: Sequence[Lesson], earlier: Terms | None = None) -> tuple[Terms, list[Notice]]:
    """`earlier` stands for an archive that is not at hand. Its evidence is added to, and its scatters are kept."""
    earlier = earlier if earlier and earlier.evidence else Terms()
    lessons = sorted(
        (each for each in lessons if not earlier.learned_from(each.event)), key=lambda x: x.event.time_s or 0
    )
    if not lessons:
        return earlier, []
    stations, slots = _slots(lessons, earlier)
    measures = in_order([*earlier.evidence, *(measure for lesson in lessons for measure in lesson.observed)])
    points_km = Places.of(each.position for each in stations if each.position).xyz_km
    sources_km = earlier.sources_km if earlier.evidence else _source_areas(lessons)
    evidence, terms, steps, counts = {}, dict[Measure, Floats](), dict[int, _Step](), Counter[int]()
    with one_blas_thread():
        for measure in measures:
            own, known = _readings(lessons, measure, stations, slots), _widened(earlier, measure, len(stations))
            if known:
                own = [_less_its_source(each, known, sources_km) for each in own]
            if measure == measures[0]:  # a gain shows in every measure, so the first one judges
                steps = _steps(own, solved(own, points_km, known, rounds=1), known)
                counts = Counter(slot for reading in own for slot in reading.slots.tolist())
            solution = solved(own := _without_steps(own, steps), points_km, known)
            by_source = known.by_source if known else source_terms(own, solution, points_km, sources_km)
            evidence[measure], terms[measure] = evidence_of(solution, points_km, by_source), solution.terms
    unheard = {each.id for slot, each in enumerate(stations) if not counts[slot]}
    learned = Terms(
        [_with_terms(station, slot, terms, evidence) for slot, station in enumerate(stations)],
        {measure: variogram_of(each.lasting).variance ** 0.5 for measure, each in evidence.items()},
        [*earlier.earthquakes, *(lesson.event for lesson in lessons)],
        {each.id: counts[slot] + earlier.counts.get(each.id, 0) for slot, each in enumerate(stations)},
        evidence,
        sources_km,
        {name: ratio for name, ratio in earlier.jumps.items() if name in unheard}
        | {stations[slot].id: float(np.exp(step.ln_now)) for slot, step in steps.items() if step.ln_now},
        earlier.credit,
    )
    notices = [
        notice("gain_changed", station=stations[slot].id, ratio=float(np.exp(step.ln_now - step.ln_before)))
        for slot, step in steps.items()
    ]
    return learned, [*notices, *_wrong_gains(learned, measures[0])]


def _slots(lessons: Sequence[Lesson], earlier: Terms) -> tuple[list[Station], dict[str, int]]:
    """The earlier stations and then the new ones; and where each name of the lessons is among them."""
    latest = {one.id: one for lesson in lessons for each in lesson.observed.values() for one in each.stations}
    stations, slots = list(earlier.stations), {}
    known = {station.id: slot for slot, station in enumerate(stations)}
    for name, station in latest.items():
        if same := earlier.station_at(name, station.position):
            slots[name] = known[same.id]
            continue
        if name in known:  # it has moved, and what it said of its old ground still holds
            stations[known[name]] = replace(stations[known[name]], code=f"{station.code} (before it moved)")
        slots[name] = len(stations)
        stations.append(station)
    return stations, slots


def _widened(earlier: Terms, measure: Measure, count: int) -> Evidence | None:
    """With nothing known of the new stations."""
    if (known := earlier.evidence.get(measure)) is None:
        return None
    new = (0, count - len(earlier.stations))
    return replace(
        known,
        ln_excess=np.pad(known.ln_excess, new),
        variance=np.pad(known.variance, new, constant_values=np.inf),
        by_source=np.pad(known.by_source, ((0, 0), new)),
    )


def _less_its_source(reading: Reading, known: Evidence, sources_km: Floats) -> Reading:
    shared = source_shares(sources_km, [reading.event])[0] @ known.by_source[:, reading.slots]
    return reading._replace(sample=replace(reading.sample, values=reading.sample.values - shared))


def _readings(
    lessons: Sequence[Lesson], measure: Measure, stations: Sequence[Station], slots: dict[str, int]
) -> list[Reading]:
    """What a station read before it was moved is left out."""
    readings = []
    for lesson in (lesson for lesson in lessons if measure in lesson.observed):
        own, sample = lesson.observed[measure]
        kept = [row for row, then in enumerate(own) if _unmoved(then, stations[slots[then.id]])]
        if len(kept) > 1:
            readings.append(
                Reading(lesson.event, np.array([slots[own[row].id] for row in kept]), sample[np.array(kept)])
            )
    return readings


def _unmoved(then: Station, now: Station) -> bool:
    return then.position == now.position or bool(
        then.position and now.position and then.position.km_to(now.position) < SAME_CODE_KM
    )


def _source_areas(lessons: Sequence[Lesson]) -> Floats:
    """The centres of the busiest, weighed by their records."""
    points, centres = hypocentres_km([lesson.event for lesson in lessons]), list[Floats]()
    records = np.array([max(len(each.stations) for each in lesson.observed.values()) for lesson in lessons], float)
    tried = points[np.argsort(-records, kind="stable")[:300]]
    near = np.linalg.norm(tried[:, None] - points, axis=2) < SOURCE_AREA_KM
    while (
        len(centres) < MOST_AREAS
        and (members := near[(near @ records).argmax()] & (records > 0)).sum() >= LEAST_OF_AN_AREA
    ):
        centres.append(np.average(points[members], axis=0, weights=records[members]))
        records[members] = 0
    return np.array(centres).reshape(-1, 3)


def _steps(readings: Sequence[Reading], first: Solution, earlier: Evidence | None) -> dict[int, _Step]:
    times_s, steps = defaultdict(list), {}
    for reading in readings:
        for slot in reading.slots.tolist():
            times_s[slot].append(reading.event.time_s or 0.0)
    for slot, own in first.misses.items():
        history = []
        if earlier and earlier.variance[slot] < _WELL_KNOWN**2:
            history = [earlier.ln_excess[slot] - first.terms[slot]] * 2 * LEAST_EARTHQUAKES
        if jump := jump_in(misses := np.array([*history, *own])):
            before, since_s = first.terms[slot] + float(np.median(misses[: jump.first])), times_s[slot]
            mended = (
                not history and abs(before + jump.ln_step) < abs(before) - 0.5
            )  # the earlier level was the wrong one
            levels = (0.0, -jump.ln_step) if mended else (jump.ln_step, 0.0)
            steps[slot] = _Step(since_s[max(jump.first - len(history), 0)], *levels)
    return steps


def _without_steps(readings: Sequence[Reading], steps: dict[int, _Step]) -> list[Reading]:
    """Peaks at the wrong level are brought back to the right one, and count for little."""
    mended = []
    for event, slots, sample in readings:
        own = [steps.get(slot, _Step()) for slot in slots.tolist()]
        off = np.array([now if (event.time_s or 0.0) >= since_s else was for since_s, now, was in own])
        sample = replace(sample, values=sample.values - off, extra_variance=sample.extra_variance + (off != 0))
        mended.append(Reading(event, slots, sample))
    return mended


def _with_terms(
    station: Station, slot: int, terms: dict[Measure, Floats], evidence: dict[Measure, Evidence]
) -> Station:
    own = tuple(
        (measure, float(terms[measure][slot]), float((1 / each.variance[slot] + each.lasting.own**-2) ** -0.5))
        for measure, each in evidence.items()
        if np.isfinite(each.variance[slot])
    )
    return replace(station, ground=station.ground._replace(terms=own, learned_as=""))


def _wrong_gains(terms: Terms, measure: Measure) -> list[Notice]:
    evidence = terms.evidence[measure]
    known = np.flatnonzero(np.isfinite(evidence.variance))
    sample = Sample.ordinary(terms.places.xyz_km[known], evidence.ln_excess[known], evidence.variance[known])
    off = sample.values - Kriging(sample, variogram_of(evidence.lasting)).leave_one_out()[0]
    names = {terms.stations[slot].id: float(np.exp(ln)) for slot, ln in zip(known.tolist(), off, strict=True)}
    return [
        notice("gain_wrong", station=name, ratio=ratio, count=terms.counts[name])
        for name, ratio in names.items()
        if not 1 / WRONG_FACTOR < ratio < WRONG_FACTOR and terms.counts[name] >= LEAST_EARTHQUAKES
    ]
