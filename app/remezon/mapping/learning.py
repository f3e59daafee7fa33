"""Learns station terms from past earthquakes, all stations at once, so that neighbours do not share the blame."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.event import Event
from remezon.domain.measure import Measure
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks, Status
from remezon.domain.region import Region
from remezon.domain.station import Station
from remezon.mapping.kriging import Kriging
from remezon.mapping.methods import Fitted, fit_universal
from remezon.mapping.outliers import LEAST_STATIONS
from remezon.mapping.universal import NUGGET_LEFT_BY_TERMS, UniversalFit
from remezon.sites.terms import SAME_CODE_KM, Terms

TERM_LN_SIGMA = 0.45  # of stations about the map, before any earthquake
GAIN_FACTOR, GAIN_SIGMAS, LEAST_EARTHQUAKES = 3.0, 3.0, 3


@dataclass(frozen=True, eq=False)
class Lesson:
    """What one earthquake says of its stations' terms: for each measure, their rows, a precision and a pull."""

    event: Event
    stations: list[Peaks]
    evidence: dict[Measure, tuple[list[int], Floats, Floats]]
    misses: dict[int, float]  # by row: ln of the first measure over its estimate from the other stations


def lesson_of(event: Event, stations: list[Peaks], region: Region | None) -> Lesson | None:
    if sum(peaks.usable for peaks in stations) < LEAST_STATIONS:
        return None
    fitted, evidence, misses = fit_universal(stations, region, event), {}, {}
    for measure, model in fitted.shaking.models.items():
        assert isinstance(model.fit, UniversalFit)
        variogram = model.fit.variogram
        kriging = Kriging(model.fit.kriging.sample, replace(variogram, nugget=variogram.nugget * NUGGET_LEFT_BY_TERMS))
        evidence[measure] = model.rows, kriging.inverse, kriging.weights
        if measure == fitted.shaking.leading:
            misses = dict(zip(model.rows, model.fit.misfit.errors.tolist(), strict=True))
    for row, peaks in enumerate(fitted.stations):
        if ratio := _out_of_line(peaks):
            misses[row] = np.log(ratio)
    return Lesson(event, fitted.stations, evidence, misses)


def _out_of_line(peaks: Peaks) -> float | None:
    return next((reason.params["ratio"] for reason in peaks.reasons if reason.code == "out_of_line"), None)


def learn(lessons: Sequence[Lesson]) -> tuple[Terms, list[Notice]]:
    lessons = sorted(lessons, key=lambda lesson: lesson.event.time_s or 0)
    latest = {
        peaks.station.id: peaks.station for lesson in lessons for peaks in lesson.stations if peaks.station.position
    }
    since, notices = _gain_changes(lessons)
    slots, counts = {name: slot for slot, name in enumerate(latest)}, Counter[tuple[str, Measure]]()
    terms = defaultdict(list)
    measures = list(dict.fromkeys(measure for lesson in lessons for measure in lesson.evidence))
    for measure in measures:
        precision, pull = np.eye(len(slots)) / TERM_LN_SIGMA**2, np.zeros(len(slots))
        for number, lesson in enumerate(lessons):
            rows, inverse, weights = lesson.evidence.get(measure, ([], np.empty((0, 0)), np.empty(0)))
            own = [lesson.stations[row].station for row in rows]
            kept = [n for n, one in enumerate(own) if number >= since.get(one.id, 0) and _unmoved(one, latest[one.id])]
            at = np.array([slots[own[n].id] for n in kept], np.intp)
            np.add.at(precision, np.ix_(at, at), inverse[np.ix_(kept, kept)])
            np.add.at(pull, at, weights[kept])
            counts.update((own[n].id, measure) for n in kept)
        covariance = np.linalg.inv(precision)
        for name, term, variance in zip(slots, covariance @ pull, np.diag(covariance), strict=True):
            if counts[name, measure]:
                terms[name].append((measure, float(term), float(np.sqrt(variance))))
    stations = [
        replace(latest[name], ground=replace(latest[name].ground, terms=tuple(own))) for name, own in terms.items()
    ]
    seen = {name: counts[name, own[0][0]] for name, own in terms.items()}
    return Terms(stations, dict.fromkeys(measures, TERM_LN_SIGMA), [lesson.event for lesson in lessons], seen), notices


def _unmoved(then: Station, now: Station) -> bool:
    return bool(then.position and now.position and then.position.km_to(now.position) < SAME_CODE_KM)


def _gain_changes(lessons: Sequence[Lesson]) -> tuple[dict[str, int], list[Notice]]:
    """For each station whose misses step to a new level, the first earthquake at that level."""
    history = defaultdict(list)
    for number, lesson in enumerate(lessons):
        for row, miss in lesson.misses.items():
            history[lesson.stations[row].station.id].append((number, miss))
    since, notices = {}, []
    for name, entries in history.items():
        misses, best = np.array(entries)[:, 1], (GAIN_SIGMAS, 0, 0.0)
        for cut in range(LEAST_EARTHQUAKES, len(misses) - 1):
            before, after = misses[:cut], misses[cut:]
            step = float(np.median(after) - np.median(before))
            scatter = max(np.sqrt((before.var() * cut + after.var() * len(after)) / (len(misses) - 2)), 0.3)
            if abs(step) > np.log(GAIN_FACTOR):
                best = max(
                    best,
                    (abs(after.mean() - before.mean()) / scatter / np.hypot(cut**-0.5, len(after) ** -0.5), cut, step),
                )
        if cut := best[1]:
            since[name] = entries[cut][0]
            notices.append(notice("gain_changed", station=name, ratio=float(np.exp(best[2]))))
        elif len(misses) >= LEAST_EARTHQUAKES and abs(np.median(misses)) > np.log(2 * GAIN_FACTOR):
            notices.append(
                notice("gain_wrong", station=name, ratio=float(np.exp(np.median(misses))), count=len(misses))
            )
    return since, notices


def gain_notices(result: Fitted, terms: Terms) -> list[Notice]:
    """Well-known stations that this earthquake finds far from their usual level."""
    ratios = {row: ratio for row, peaks in enumerate(result.stations) if (ratio := _out_of_line(peaks))}
    model = result.shaking.models.get(result.shaking.leading)
    if model and (check := model.validation):
        far = (np.abs(check.standard_errors) > GAIN_SIGMAS) & (np.abs(check.ln_errors) > np.log(GAIN_FACTOR))
        sound = (n for n in np.flatnonzero(far) if result.stations[model.rows[n]].status == Status.USED)
        ratios |= {model.rows[n]: float(np.exp(-check.ln_errors[n])) for n in sound}
    stations = {row: result.stations[row].station for row in ratios}
    return [
        notice("gain_changed", station=station.id, ratio=ratios[row])
        for row, station in stations.items()
        if (known := terms.station_at(station.id, station.position)) and terms.counts[known.id] >= LEAST_EARTHQUAKES
    ]
