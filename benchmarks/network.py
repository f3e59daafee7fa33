"""A simulated network's files, for benchmarks."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from remezon.domain.places import Position
from remezon.simulation import files
from remezon.simulation.demo import MALA, soil_with
from remezon.simulation.stochastic import accelerogram


def write_network(folder: Path, stations: int = 60, duration_s: float = 180.0) -> None:
    """Three components at 200 Hz in miniSEED, scattered over Lima, with StationXML and the event."""
    random, scenario = np.random.default_rng(1), replace(MALA, duration_s=duration_s)
    placed = [
        (f"S{n:03d}", Position(random.uniform(-12.15, -11.8), random.uniform(-77.03, -76.8))) for n in range(stations)
    ]
    folder.mkdir(parents=True)
    for code, position in placed:
        gal = accelerogram(scenario, position, soil_with(random.uniform(1, 1.5), random), random)
        (folder / f"{code}.mseed").write_bytes(files.miniseed(code, gal, scenario))
    files.write_stationxml(folder / "stations.xml", placed, scenario.rate_hz)
    (folder / "event.xml").write_bytes(files.event_xml(scenario.event))
