"""What one city alone makes of an earthquake: python -m benchmarks.cities [great|moderate|live]..."""

import math
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import networks
from benchmarks.cases import DATA
from benchmarks.replay import Live
from remezon import pipeline
from remezon.domain.event import Event
from remezon.domain.measure import PGA
from remezon.domain.peaks import Peaks
from remezon.domain.places import Position
from remezon.domain.record import Trace
from remezon.domain.units import parse_unit
from remezon.motion.measuring import Measuring
from remezon.products.impact import grounds_of
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_inputs
from remezon.settings import Settings
from remezon.simulation.packets import Tape
from remezon.source.model import MODEL
from remezon.store.service import Service

ILLAPEL = Event(Position(-31.5729, -71.6744), 1442444072.9, 22.4, 8.3)
CITY_KM, GREAT = 40.0, 7.5
_SI = parse_unit("m/s2")
_GREAT = {"Turkey": "networks/kahramanmaras-2023.tar.xz", "Pedernales": "networks/pedernales-2016.tar.xz"}
_MODERATE = ("records/pleasant-hill-2019", "records/aomori-2018", "records/tocopilla-2007")
_RECORDS_S = 330.0
_S_AT_ENERGY = 0.01  # the share of a record's energy that is taken to have come by the first S waves


def illapel(origin_s: float | None) -> Contents:
    """Its files have no clocks. Those that are given put each station's first S waves where the origin has them."""
    contents = read_inputs([DATA / "networks/illapel-2015-valparaiso.tar.xz"], Hints(_SI))
    if origin_s is None:
        return contents
    traces: list[Trace] = []
    for station in contents.stations:
        assert station.position and ILLAPEL.depth_km
        own = [each for each in contents.traces if each.id.station == station.code]
        energy, km = np.cumsum(own[0].samples ** 2), station.position.km_to(ILLAPEL.epicentre)
        due_s = origin_s + MODEL.s_s(math.hypot(km, ILLAPEL.depth_km), ILLAPEL.depth_km)
        start_s = round(float(due_s - np.searchsorted(energy, _S_AT_ENERGY * energy[-1]) / own[0].rate_hz), 2)
        traces += [replace(each, start_s=start_s, position=station.position, unit=_SI) for each in own]
    return replace(contents, traces=traces)


def stations_of(contents: Contents) -> list[Peaks]:
    """With no origin."""
    unit = _SI if not contents.epochs and all(each.unit is None for each in contents.traces) else None
    return pipeline.measure(replace(contents, events=[], header_events=[]), Measuring(unit=unit)).stations


def cities_in(stations: Sequence[Peaks], least: int) -> Iterator[list[Peaks]]:
    """Each is the stations around the strongest that is left."""
    left = sorted((each for each in stations if each.shook and each.station.position), key=lambda p: -p.values[PGA])
    while left:
        centre = left[0].position
        city = [each for each in left if each.position.km_to(centre) < CITY_KM]
        left = [each for each in left if each.position.km_to(centre) >= CITY_KM]
        if len(city) >= least:
            yield city


def judged(stations: list[Peaks]) -> tuple[float, bool]:
    """The magnitude, and whether the tsunami caution is raised."""
    result = pipeline.fit_map(pipeline.Measured(stations, None, []), None)
    return result.estimate.magnitude.median if result.estimate else math.nan, grounds_of(result) is not None


def _sum_up(title: str, cities: Sequence[list[Peaks]]) -> np.ndarray:
    rows = np.array([judged(city) for city in cities])
    low, middle, high = np.nanquantile(rows[:, 0], [0, 0.5, 1])
    print(
        f"{title}: {len(rows)} sets of stations, M {low:.1f} to {high:.1f}, {middle:.1f} at the median. "
        f"{(rows[:, 0] >= GREAT).sum()} are {GREAT} or more, and {rows[:, 1].sum():.0f} raise the caution.",
        flush=True,
    )
    return rows


def great() -> bool:
    random, rows = np.random.default_rng(0), []
    for origin_s in (None, ILLAPEL.time_s):
        stations = stations_of(illapel(origin_s))
        subsets = [[stations[n] for n in random.permutation(11)[:count]] for count in range(3, 12) for _ in range(3)]
        rows.append(_sum_up(f"Illapel, {'with' if origin_s else 'without'} clocks", subsets))
    for name, path in _GREAT.items():
        cities = list(cities_in(stations_of(read_inputs([DATA / path], Hints())), 2))
        cut = [2 * sum(each.unfinished for each in city) > len(city) for city in cities]
        for title, wanted in ((name, False), (f"{name}, where most records stop in the shaking", True)):
            if own := [city for city, is_cut in zip(cities, cut, strict=True) if is_cut == wanted]:
                _sum_up(title, own)
    return bool((np.vstack(rows) >= (GREAT, 1)).all())


def moderate() -> bool:
    paths = [*(DATA / each for each in _MODERATE), *sorted((DATA / "networks/japan").iterdir())]
    every = [read_inputs([path], Hints()) for path in paths]
    every += [own for own, true in map(networks.earthquake, networks.mexican()) if (true.magnitude or 0) < 6.5]
    whole = list(map(stations_of, every))
    title = f"{len(whole)} earthquakes under M 6.5"
    cities = [city for stations in whole for city in cities_in(stations, 2)]
    rows = np.vstack([_sum_up(f"{title}, whole", whole), _sum_up(f"{title}, cities", cities)])
    # One station cannot tell its own ground from the source, and confirms no earthquake, so these have no target.
    _sum_up(f"{title}, single stations", [[p] for own in whole for p in own if p.shook and p.values[PGA] >= 10])
    return not rows[:, 1].any()


def live() -> bool:
    origin_s = time.time() - _RECORDS_S  # history raises no caution
    contents, verdicts = illapel(origin_s), []
    for count in (11, 6, 3):
        codes = [each.code for each in contents.stations[-count:]]
        with tempfile.TemporaryDirectory() as folder:
            (service := Service(Settings(data=Path(folder)))).db.migrate()
            played, tape = Live(service), Tape([each for each in contents.traces if each.id.station in codes], _SI, [])
            played.play(*played.over_seedlink(tape), step_s=5)
            course = [each for each in played.main if each.summary["estimated_source"]]
        magnitudes = [each.summary["estimated_source"]["magnitude"] for each in course]
        cautioned_s = [each.time_s - origin_s for each in course if each.summary["tsunami_caution"]]
        print(
            f"Illapel live, {count} stations: {len(played.ever_confirmed)} confirmed, M {magnitudes[-1]}, "
            f"the caution {min(cautioned_s, default=math.inf):.0f} s after the origin."
        )
        verdicts.append(magnitudes[-1] >= GREAT and bool(course[-1].summary["tsunami_caution"]))
    return all(verdicts)


if __name__ == "__main__":
    parts = {"great": great, "moderate": moderate, "live": live}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(None if all(met) else "A target was missed.")
