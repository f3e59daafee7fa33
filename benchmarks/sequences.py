"""Seeded sequences with a known truth, and `explain` on them: python -m benchmarks.sequences

The records come from the stochastic method, which shares nothing with the rule that explains them.
"""

import gc
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from benchmarks.network import Placed, scattered
from benchmarks.timing import best_seconds, verdict
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.domain.record import ChannelId, Trace
from remezon.domain.station import Station
from remezon.domain.units import GAL
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import records_by_station
from remezon.sequence.explaining import explain
from remezon.sequence.values import Authority, Detection, Earthquake, Origin, Why
from remezon.simulation.demo import soil_with
from remezon.simulation.stochastic import VS_KM_S, Scenario, accelerogram

START_S, MAIN_S, RATE_HZ = 1.7e9, 500.0, 50.0
LEAST_GAP_S, OMORI_C_S, OMORI_P = 15.0, 400.0, 1.1
CLEAR, LEAST_GAL = 2.0, 1.0  # a clear peak stands twice above all else within three seconds, and reaches a gal
FAULT = "fault"


class Quake(NamedTuple):
    name: str
    origin: Event
    pulses: list[Scenario]


class Report(NamedTuple):
    """An agency's word, and how long after the earthquake it comes. A later one of the same id revises it."""

    truth: str | None  # None for an earthquake that never was
    event: Event
    delay_s: float
    withdrawn: bool = False


@dataclass
class Day:
    seed: int
    seconds: float
    stations: Placed
    # The crust's S speed at the surface, its rise for each km down, and Vp/Vs. The rule is told none of them.
    crust: tuple[float, float, float] = (VS_KM_S, 0.0, 6.1 / VS_KM_S)
    quakes: list[Quake] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    power_cuts: dict[str, float] = field(default_factory=dict)  # from when a station is silent
    clock_errors: dict[str, float] = field(default_factory=dict)
    pulses: dict[str, tuple[float, float]] = field(default_factory=dict)  # a calibration pulse's time and gal


def _omori_times(count: int, seconds: float, random: np.random.Generator) -> list[float]:
    first, last = (OMORI_C_S + each for each in (200, seconds - MAIN_S - 150))
    power, times = 1 - OMORI_P, list[float]()
    while len(times) < count:
        time_s = (first**power + random.random() * (last**power - first**power)) ** (1 / power) - OMORI_C_S
        times += [time_s] * all(abs(time_s - other) >= LEAST_GAP_S for other in times)
    return sorted(MAIN_S + time_s for time_s in times)


def planned(seed: int, stations: int, aftershocks: int, seconds: float, varied: bool = False) -> Day:
    """Foreshocks, an Mw 8.8 in two pulses, its aftershocks with a doublet among them, and far earthquakes.

    A `varied` day has a layered crust of its own, a rupture that runs, and a network up to eight times as wide.
    """
    random, day = np.random.default_rng(seed), Day(seed, seconds, scattered(stations))
    if varied:
        own = np.random.default_rng([seed, 1 << 20])
        day.crust = own.uniform(2.9, 3.5), own.uniform(0.005, 0.025), own.uniform(1.68, 1.85)
        spread = 2 ** own.uniform(0, 3)
        day.stations = [
            (code, Position(-12 + spread * (at.latitude + 12), -77.03 + spread**0.5 * (at.longitude + 77.03)))
            for code, at in day.stations
        ]

    def add(name: str, time_s: float, magnitude: float, place: Position | None = None) -> Event:
        place = place or Position(random.uniform(-12.7, -11.6), random.uniform(-77.7, -77.1))
        origin = Event(place, START_S + time_s, random.uniform(12, 45), round(magnitude, 1), name, simulated=True)
        day.quakes.append(Quake(name, origin, [Scenario(origin, 250 * random.lognormal(0, 0.5), RATE_HZ)]))
        return origin

    add("fore0", 150, 4.6), add("fore1", MAIN_S - 40, 4.4)
    main = add("main", MAIN_S, 8.8, Position(-12.4, -77.7))
    second = replace(main, time_s=START_S + MAIN_S + 110, magnitude=8.1)
    day.quakes[-1].pulses[:] = [Scenario(each, 300, RATE_HZ) for each in (replace(main, magnitude=7.6), second)]
    for step in (1, 2, 3) if varied else ():  # it runs north at 2.5 km/s
        place = Position(main.epicentre.latitude + 0.45 * step, main.epicentre.longitude - 0.15 * step)
        patch = replace(main, epicentre=place, time_s=START_S + MAIN_S + 21 * step, magnitude=own.uniform(7.0, 7.7))
        day.quakes[-1].pulses.append(Scenario(patch, 300, RATE_HZ))
    times = _omori_times(aftershocks, seconds, random)
    for n, time_s in enumerate(times):
        add(f"after{n}", time_s, min(4.5 + random.exponential(1 / math.log(10)), 7.1))
    gaps = np.diff(times)
    twin = day.quakes[3 + int(gaps.argmax())].origin
    add("doublet", (twin.time_s or 0) - START_S + 20, twin.magnitude or 0, twin.epicentre)
    for n in range(aftershocks // 30 + 1):
        add(f"far{n}", random.uniform(100, seconds - 300), 5.5, Position(-16 + n, -74.0))
    day.reports = [report for quake in day.quakes for report in _reports(quake, random)]
    false = replace(day.quakes[-3].origin, id="false", time_s=START_S + times[len(times) // 2] - 7, magnitude=6.0)
    day.reports.append(Report(None, replace(false, epicentre=Position(-13.6, -76.2)), 30, withdrawn=True))

    codes = [str(code) for code in random.permutation([code for code, _ in day.stations])]
    share = max(stations // 20, 1)
    day.power_cuts = {codes.pop(): MAIN_S + random.uniform(95, 160) for _ in range(share)}
    day.clock_errors = {codes.pop(): error_s for error_s in (-5 * 3600.0, 40.0)[: 1 + (stations > 50)]}
    day.pulses = {codes.pop(): (random.uniform(30, seconds - 30), 10 ** random.uniform(1, 3)) for _ in range(share)}
    return day


def _reports(quake: Quake, random: np.random.Generator) -> Iterator[Report]:
    """One in three has none. The others are off as first locations are; some are revised, and some given twice."""

    def estimate(agency: str, roughness: float) -> Event:
        true, (north, east, late, size, deep) = quake.origin, random.normal(0, roughness, 5)
        return replace(
            true,
            epicentre=Position(true.epicentre.latitude + 0.06 * north, true.epicentre.longitude + 0.06 * east),
            time_s=round((true.time_s or 0) + late, 2),
            magnitude=round((true.magnitude or 0) + 0.15 * size, 1),
            depth_km=round(max((true.depth_km or 0) + 6 * deep, 5), 1),
            id=f"{agency}-{quake.name}",
            agency=agency,
        )

    if quake.name.startswith("after") and random.random() < 1 / 3:
        return
    if random.random() < 0.3:
        yield Report(quake.name, estimate("one", 2.0), 30)
    yield Report(quake.name, estimate("one", 1.0), random.uniform(60, 900))
    if random.random() < 0.3:
        yield Report(quake.name, estimate("two", 1.0), random.uniform(60, 900))


class Recorded(NamedTuple):
    code: str
    position: Position
    start_s: float  # by the station's own clock
    gal: np.ndarray
    sources: np.ndarray  # for each second, the name of what shook hardest
    clear: dict[str, float]  # when each earthquake's clear peak came, by the station's clock


def _mean_speed(crust: tuple[float, float, float], km: float, depth_km: float) -> float:
    """The straight distance over the time along the curved ray, where speed rises evenly with depth."""
    (top, rise, _), straight_km = crust, math.hypot(km, depth_km)
    if not rise:
        return top
    return straight_km * rise / math.acosh(1 + (rise * straight_km) ** 2 / (2 * top * (top + rise * depth_km)))


def recorded(day: Day, number: int) -> Recorded:
    code, position = day.stations[number]
    random, rate = np.random.default_rng([day.seed, number]), round(RATE_HZ)
    soil, site = soil_with(random.uniform(1, 1.5), random), random.lognormal(0, 0.35)
    gal, parts = random.normal(0, 0.01, (3, round(day.seconds) * rate)), []
    for quake in day.quakes:
        for pulse in quake.pulses:
            km = position.km_to(pulse.event.epicentre)
            seconds = 10 * math.ceil((20 + km / VS_KM_S + 16 * (1 / pulse.corner_hz + 0.05 * km + 2)) / 10)
            pulse = replace(pulse, lead_in_s=5 + (pulse.event.time_s or 0) % 1, duration_s=seconds)
            s_km_s = _mean_speed(day.crust, km, pulse.event.depth_km or 0)
            pulse = replace(pulse, s_km_s=s_km_s, p_km_s=s_km_s * day.crust[2])
            own = accelerogram(pulse, position, soil, random) * site * random.lognormal(0, 0.25)
            parts.append((quake.name, round(pulse.start_s - START_S), own))
    if code in day.pulses:
        time_s, size = day.pulses[code]
        parts.append((FAULT, round(time_s), np.tile(size * np.sin(np.linspace(0, 16 * np.pi, 4 * rate)), (3, 1))))
    parts = [(name, first, own[:, : gal.shape[1] - first * rate]) for name, first, own in parts]
    for _, first, own in parts:
        gal[:, first * rate : first * rate + own.shape[1]] += own
    start_s, stop = START_S + day.clock_errors.get(code, 0), round(day.power_cuts.get(code, day.seconds))
    sources, loudest, best = np.full(round(day.seconds), "", object), np.zeros(round(day.seconds)), {}
    for name, first, own in parts:
        span = slice(first, first + own.shape[1] // rate)
        level, rest = (
            np.abs(each[:2]).max(axis=0).reshape(-1, rate).max(axis=1)
            for each in (own, gal[:, span.start * rate : span.stop * rate] - own)
        )
        around = maximum_filter1d(level, 3)
        sources[span][around > loudest[span]], loudest[span] = name, np.maximum(loudest[span], around)
        at = int(level.argmax())
        is_clear = level[at] >= max(CLEAR * maximum_filter1d(rest, 7)[at], LEAST_GAL) and first + at < stop - 1
        best[name] = max(best.get(name, (0, False, 0)), (level[at], is_clear, start_s + first + at + 0.5))
    clear = {name: time_s for name, (_, is_clear, time_s) in best.items() if is_clear and name != FAULT}
    return Recorded(code, position, start_s, gal[:, : stop * rate], sources, clear)


def detections_of(records: Sequence[Recorded], growing: bool = False) -> list[Detection]:
    """As the service would measure them, with no service."""
    found = []
    for record in records:
        traces = [
            Trace(ChannelId("SY", record.code, "", axis), samples, RATE_HZ, record.start_s, GAL)
            for axis, samples in zip("ENZ", record.gal, strict=True)
        ]
        (own,) = records_by_station(traces, []).values()
        station, settings = Station("SY", record.code, record.position), Measuring(measures=(), growing=growing)
        for each in measure_detections(station, own, settings):
            found.append(Detection.of(len(found), each, own[0].span_s)._replace(station=record.code))
    return found


def origins_of(day: Day) -> list[Origin]:
    """Each agency's last word."""
    latest = {report.event.id: report for report in sorted(day.reports, key=lambda report: report.delay_s)}
    return [
        Origin(n, report.event, Authority.FEED - (report.event.agency == "two"), report.event.agency, report.withdrawn)
        for n, report in enumerate(latest.values())
    ]


class Found(NamedTuple):
    """An earthquake as it was explained."""

    origin_id: str | None
    confirmed: bool
    peaks: list[tuple[str, float]]  # each shaking's station and time


def found_in(earthquakes: Sequence[Earthquake]) -> list[Found]:
    return [
        Found(
            each.origin.id if each.origin else None,
            each.confirmation.holds,
            [
                (one.detection.station, one.detection.peak_s or 0)
                for one in each.members
                if one.detection.usable and one.why != Why.WAS_RECORDING
            ],
        )
        for each in earthquakes
    ]


class Score(NamedTuple):
    clear_peaks: int
    wrong: int
    left_out: int  # in no earthquake
    earthquakes: int  # that three stations recorded clearly
    missed: list[str]  # whose event lacks half of those stations
    invented: list[str]  # confirmed, and either no earthquake or one that has an event already

    @property
    def is_sound(self) -> bool:
        return self.wrong < self.clear_peaks / 100 and not self.missed and not self.invented

    def __str__(self) -> str:
        return (
            f"Of {self.clear_peaks} clear peaks, {self.wrong / self.clear_peaks:.2%} went to the wrong earthquake and "
            f"{self.left_out / self.clear_peaks:.2%} to none. Of {self.earthquakes} earthquakes, missed: "
            f"{self.missed or 'none'}. Invented and confirmed: {self.invented or 'none'}."
        )


def scored(day: Day, records: Sequence[Recorded], found: Sequence[Found]) -> Score:
    by_code, truths = {each.code: each for each in records}, {each.event.id: each.truth for each in day.reports}

    def source(code: str, time_s: float) -> str:
        return by_code[code].sources[int(time_s - by_code[code].start_s)]

    homes, named, invented = defaultdict(list), set[str | None](), []
    for each in sorted(found, key=lambda each: (each.origin_id is None, -len(each.peaks))):
        votes = Counter(source(*peak) for peak in each.peaks)
        name = truths[each.origin_id] if each.origin_id else votes.most_common(1)[0][0]
        if each.confirmed and (name in named or name in (None, "", FAULT)) and (each.peaks or each.origin_id):
            invented.append(f"{name} ({len(each.peaks)})")
        named |= {name} if each.confirmed else set()
        for code, time_s in each.peaks:
            homes[code, source(code, time_s)].append((time_s, name))
    verdicts, stations, right = Counter[str](), Counter[str](), Counter[str]()
    for record in records:
        for name, time_s in record.clear.items():
            went = min(homes[record.code, name], key=lambda home: abs(home[0] - time_s), default=None)
            verdict = "left_out" if went is None else "right" if went[1] == name else "wrong"
            verdicts[verdict], stations[name] = verdicts[verdict] + 1, stations[name] + 1
            right[name] += verdict == "right"
    due = [name for name, count in stations.items() if count >= 3]
    missed = [f"{name} ({stations[name]})" for name in due if 2 * right[name] <= stations[name]]
    return Score(verdicts.total(), verdicts["wrong"], verdicts["left_out"], len(due), missed, invented)


def score_of(seed: int, varied: bool) -> Score:
    """Of a short day at fifteen stations."""
    day = planned(seed, 15, 15, 2400, varied)
    records = [recorded(day, number) for number in range(15)]
    return scored(day, records, found_in(explain(detections_of(records), origins_of(day), [])))


def total_of(scores: Sequence[Score]) -> Score:
    return Score(*(sum(column, type(column[0])()) for column in zip(*scores, strict=True)))


def main() -> None:
    for varied in (False, True):
        with ProcessPoolExecutor() as pool:
            scores = list(pool.map(partial(score_of, varied=varied), range(100, 120)))
        print(
            f"20 {'varied' if varied else 'plain'} days, {sum(each.is_sound for each in scores)} sound: "
            f"{total_of(scores)}"
        )
    for seed, stations in enumerate((150, 40, 40, 40)):
        day = planned(seed, stations, 100, 7200)
        records, detections = [], list[Detection]()
        for number in range(stations):
            record = recorded(day, number)
            detections += [one._replace(id=len(detections) + one.id) for one in detections_of([record])]
            records.append(record._replace(gal=record.gal[:, :0].copy()))
        origins = origins_of(day)
        score = scored(day, records, found_in(explain(detections, origins, [])))
        verdict(f"{stations} stations: {score}", score.is_sound, "under 1 %, none and none")
        gc.freeze()  # or each collection would walk this benchmark's own objects
        for hours in (2, 1) if stations == 150 else ():
            part = [one for one in detections if (one.peak_s or 0) < START_S + 3600 * hours]
            known = [one for one in origins if (one.event.time_s or 0) < START_S + 3600 * hours]
            seconds = best_seconds({"": partial(explain, part, known, [])}, 7)[""]
            verdict(f"  {hours} h, {len(part)} detections: explained in {seconds:.3f} s", seconds < 0.2, 0.2)


if __name__ == "__main__":
    main()
