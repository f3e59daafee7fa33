"""A simulated network's files, for benchmarks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from remezon.domain.places import Position
from remezon.simulation import files
from remezon.simulation.demo import MALA, soil_with
from remezon.simulation.stochastic import Scenario, accelerogram

Placed = Sequence[tuple[str, Position]]


def scattered(count: int) -> Placed:
    """Over Lima."""
    random = np.random.default_rng(1)
    return [(f"S{n:03d}", Position(random.uniform(-12.15, -11.8), random.uniform(-77.03, -76.8))) for n in range(count)]


def write_earthquake(folder: Path, scenario: Scenario, placed: Placed, located: bool = True, seed: int = 1) -> None:
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True)
    for code, position in placed:
        own = np.random.default_rng(int(code[1:]))  # a station keeps its soil
        gal = accelerogram(scenario, position, soil_with(own.uniform(1, 1.5), own), random)
        (folder / f"{code}.mseed").write_bytes(files.miniseed(code, gal, scenario))
    if located:
        (folder / "event.xml").write_bytes(files.event_xml(scenario.event))


def mala(days_later: float = 0, duration_s: float = 180.0) -> Scenario:
    time_s = (MALA.event.time_s or 0) + 86_400 * days_later
    return replace(MALA, event=replace(MALA.event, time_s=time_s, id=f"mala{days_later}"), duration_s=duration_s)


def write_network(folder: Path, stations: int = 60, duration_s: float = 180.0, days_later: float = 0) -> None:
    """Three components at 200 Hz in miniSEED, with StationXML and the event."""
    write_earthquake(folder, scenario := mala(days_later, duration_s), placed := scattered(stations))
    files.write_stationxml(folder / "stations.xml", placed, scenario.rate_hz)
