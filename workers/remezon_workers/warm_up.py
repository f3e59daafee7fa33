"""Maps a made-up record at start, so that the first earthquake does not wait for imports and compilation."""

import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from remezon import pipeline
from remezon.domain.grid import Grid
from remezon.domain.places import Places, Position
from remezon.domain.record import ChannelId, Trace
from remezon.domain.region import Region
from remezon.domain.station import Station
from remezon.domain.units import GAL
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import records_by_station
from remezon.readers.contents import Contents
from remezon.simulation.demo import MALA
from remezon.simulation.stochastic import accelerogram
from remezon.sites.profile_family import BEDROCK
from remezon_workers.intake import measuring, reading  # noqa: F401
from remezon_workers.publishing import maps


def warm_up(regions: Collection[Region]) -> None:
    for region in regions or [Region("", "UTC", Grid.around(Places.of([MALA.event.epicentre])))]:
        centre, traces = region.grid.centre, []
        scenario = replace(MALA, event=replace(MALA.event, epicentre=centre), duration_s=50.0, rate_hz=100.0)
        for n in range(3):
            place = Position(centre.latitude + n / 50, centre.longitude)
            for axis, gal in zip(
                "ENZ", accelerogram(scenario, place, [BEDROCK], np.random.default_rng(n)), strict=True
            ):
                traces.append(
                    Trace(ChannelId("SY", f"S{n}", "", axis), gal, 100.0, scenario.start_s, GAL, position=place)
                )
        for key, records in records_by_station(traces[:3], []).items():
            measure_detections(Station(*key), records, Measuring())
        measured = pipeline.measure(Contents(traces=traces, events=[scenario.event]), Measuring())
        with tempfile.TemporaryDirectory() as folder:
            maps.write_files(pipeline.with_grid(pipeline.fit_map(measured, region)), Path(folder, "map"))
