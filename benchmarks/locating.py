"""The network's own source, against the agencies': python -m benchmarks.locating [PART]..."""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import compress

import numpy as np

from benchmarks import lima, networks
from benchmarks.cases import DATA, Case, earthquake, held_out, italy, mapped, rows_of, scored_names
from benchmarks.timing import best_seconds
from remezon import pipeline
from remezon.domain.estimate import SourceEstimate
from remezon.domain.event import Event
from remezon.domain.measure import PGA
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.mapping.estimating import search_for_source
from remezon.mapping.site_models import region_terms, siting_for
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import records_by_station
from remezon.readers.numbers import parse_iso_time
from remezon.readers.region import read_region
from remezon.source.locating import ROUGH, THOROUGH, Effort, Pick, _located, locate
from remezon.source.model import MODEL, Model

_DENSE = 40  # stations
_OWN_PEAK_S = 3.0


def misses(found: SourceEstimate, true: Event) -> tuple[float, float, bool, bool]:
    """In km and in magnitude, and whether each range holds."""
    km, magnitude = found.epicentre.km_to(true.epicentre), true.magnitude or 0.0
    holds = found.magnitude.low <= magnitude <= found.magnitude.high
    return km, found.magnitude.median - magnitude, km <= found.within_km, holds


def _far_half(case: Case) -> list[float]:
    assert case.event
    km = case.places.km_from(case.event.epicentre)
    far = km > np.median(km)
    located, alone = (held_out(each, "auto", [far])[PGA] for each in (case, replace(case, event=None)))
    found = mapped([p for p, out in zip(case.stations, far, strict=True) if not out], None, "auto").estimate
    assert found
    return [located.rmse, alone.rmse, alone.coverage, *misses(found, case.event)]


def _thinned(case: Case, seed: int) -> Case:
    kept = np.random.default_rng(seed).random(len(case.stations)) > 0.1
    return replace(case, stations=list(compress(case.stations, kept)), folds=case.folds[kept])


def others() -> bool:
    """The search is random, so one run can be lucky. Each of these runs lacks a different tenth of the stations."""
    sets = {
        "The tables": list(map(earthquake, scored_names())),
        "Italy's archive": [case for case in italy() if len(case.stations) >= _DENSE],
        "Peru's archive": [case for case in lima.peru() if len(case.stations) >= _DENSE],
    }
    ratios = {}
    for title, cases in sets.items():
        with ProcessPoolExecutor() as pool:
            runs = np.array([list(pool.map(_far_half, [_thinned(case, seed) for case in cases])) for seed in range(5)])
        each = runs[..., 1].mean(axis=1) / runs[..., 0].mean(axis=1)
        ratios[title] = each.mean()
        print(
            f"{title}: {each.mean():.3f} times the error with the origin ({each.min():.2f} to {each.max():.2f}). ",
            end="",
        )
        _sum_up(runs.reshape(-1, runs.shape[2])[:, 3:])
    return bool(max(ratios.values()) <= 1.08)


def tables() -> bool:
    """From the PGA of the nearest half of the stations, with no times."""
    with ProcessPoolExecutor() as pool:
        rows = np.array(list(pool.map(_far_half, map(earthquake, scored_names()))))
    print(f"{'RMSE at the far half':<22}{'origin':>8}{'none':>8}{'covered':>9}{'km off':>8}{'M off':>7}")
    for name, row in zip(scored_names(), rows, strict=True):
        print(f"{name:<22}{row[0]:8.2f}{row[1]:8.2f}{row[2]:9.0%}{row[3]:8.0f}{row[4]:+7.1f}")
    ratio, magnitude = rows[:, 1].mean() / rows[:, 0].mean(), np.median(np.abs(rows[:, 4]))
    print(f"{ratio:.3f} times the error with the origin ({np.mean(rows[:, 1] / rows[:, 0]):.3f} as a mean of ratios).")
    _sum_up(rows[:, 3:])
    return bool(ratio <= 1.08 and magnitude <= 0.5)


def _sum_up(rows: np.ndarray) -> None:
    km, magnitude = np.median(np.abs(rows[:, :2]), axis=0)
    print(
        f"{len(rows)} cases: {km:.0f} km and {magnitude:.2f} in magnitude at the median, "
        f"{rows[:, 1].mean():+.2f} "
        f"on average. The 90 % ranges hold for {rows[:, 2].mean():.0%} of places and "
        f"{rows[:, 3].mean():.0%} of magnitudes."
    )


def _in_lima(case: Case) -> list[tuple[float, float, bool, bool]]:
    region, city = read_region("lima"), [peaks for peaks in case.stations if lima.in_lima(peaks)]
    results = (pipeline.fit_map(pipeline.Measured(own, None, []), region) for own in (city, case.stations))
    return [misses(result.estimate, case.event) for result in results if result.estimate and case.event]


def in_lima() -> bool:
    cases = [case for case in lima.peru() if sum(map(lima.in_lima, case.stations)) >= lima.LEAST_IN_LIMA]
    with ProcessPoolExecutor() as pool:
        rows = np.array(list(pool.map(_in_lima, cases)), float)
    for title, own in zip(("Lima's stations alone", "All of the table's stations"), rows.swapaxes(0, 1), strict=True):
        print(f"{title}, from PGA with no times. ", end="")
        _sum_up(own)
    region, stations = read_region("lima"), max(cases, key=lambda case: len(case.stations)).stations
    siting = siting_for(region, stations, region_terms(region), None)
    job = {"": lambda: (_located.cache_clear(), search_for_source(stations, PGA, siting, Model.of(region))())}
    print(f"Locating from {len(stations)} stations takes {best_seconds(job, 5)['']:.3f} s.")
    held = rows[..., 2:].mean(axis=0)
    return bool(((held >= 0.8) & (held <= 0.97)).all())


def records() -> bool:
    """From the real networks' records, with no origin."""
    rows = {}
    for name in networks.names():
        contents, true = networks.earthquake(name)
        found = pipeline.fit_map(networks.measured(contents), None).estimate
        assert found
        rows[name] = km, magnitude, *_ = misses(found, true)
        print(
            f"{name:<22}M {true.magnitude}{km:6.0f} km{magnitude:+6.1f}   {found.magnitude.low} to "
            f"{found.magnitude.high}"
        )
    mexican = np.array([row for name, row in rows.items() if name.startswith("mexico")], float)
    print("Mexico's ", end="")
    _sum_up(mexican)
    return bool((np.median(np.abs(mexican[:, :2]), axis=0) <= (15, 0.4)).all())


def aftershocks() -> Iterator[tuple[Event, list[Pick]]]:
    """Ridgecrest's that three stations saw. A detection is given to the one whose peak is due nearest to its own."""
    rows, contents = rows_of(DATA / "records/ridgecrest-catalog.csv"), networks.earthquake("ridgecrest-2019")[0]
    listed = [
        (
            Position(float(row["latitude"]), float(row["longitude"])),
            parse_iso_time(row["time"]),
            float(row["depth"]),
            float(row["mag"]),
        )
        for row in rows
    ]
    picks = defaultdict(list)
    for key, own in records_by_station(contents.traces, contents.epochs).items():
        for seen, _ in measure_detections(Station(*key, own[0].position), own, Measuring()):
            if seen.shook and seen.peak_s:
                off_s = [
                    abs(time_s + MODEL.peak_s(size, math.hypot(place.km_to(seen.position), km), km) - seen.peak_s)
                    for place, time_s, km, size in listed
                ]
                if min(off_s) < _OWN_PEAK_S:
                    times = seen.onset_s, seen.peak_s, seen.width_s, seen.until_s
                    pick = Pick(seen.position, seen.values[PGA], None, *times, seen.lower_bound, seen.unfinished)
                    picks[listed[int(np.argmin(off_s))]].append(pick)
    return ((Event(*origin), seen) for origin, seen in picks.items() if len(seen) >= 3 and origin[3] < 7)


def share_found(cases: Sequence[tuple[Event, list[Pick]]], effort: Effort, runs: int) -> float:
    """Within 4 s and 20 km. Each run changes the peaks by about 3 %, which sends the search another way."""
    random, found = np.random.default_rng(0), []
    for true, picks in list(cases) * runs:
        own = locate(
            [each._replace(peak=each.peak * random.lognormal(0, 0.03)) for each in picks], MODEL, effort=effort
        ).estimate
        assert own.time_s and true.time_s
        found.append(own.epicentre.km_to(true.epicentre) <= 20 and abs(own.time_s.median - true.time_s) <= 4)
    return float(np.mean(found))


def in_a_coda() -> bool:
    cases = list(aftershocks())
    rough, thorough = share_found(cases, ROUGH, 20), share_found(cases, THOROUGH, 3)
    print(f"Of {len(cases)} aftershocks, a rough search finds {rough:.0%} and a thorough one {thorough:.0%}.")
    return min(rough, thorough) >= 0.9


if __name__ == "__main__":
    parts = {"tables": tables, "others": others, "lima": in_lima, "records": records, "coda": in_a_coda}
    verdicts = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(None if all(verdicts) else "A target was missed.")
