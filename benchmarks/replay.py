"""Real earthquakes through the live path with no origin: how early each map is right, and how still it holds.

python -m benchmarks.replay [NAME...] [--picture FILE]

The service runs in one process, on a clock that skips the waits: the data moves on by as long as the work took, and
by at least the ingestor's own interval. Low-cost sensors' packets come in their real order of arrival.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson

from benchmarks import networks
from benchmarks.cases import DATA
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.readers.seedlink import Arrival, Feed
from remezon.settings import Settings
from remezon.simulation.packets import Tape
from remezon.simulation.sensor_replay import recorded_packets
from remezon.store import tables
from remezon.store.earthquakes.versions import layer_of
from remezon.store.evidence import intake
from remezon.store.rows import EventRow, VersionRow
from remezon.store.service import Service
from remezon_workers.lanes import Worker
from remezon_workers.live.ingestor import UPDATE_S, Ingestor

Timed = tuple[float, Callable[[], None]]


class Moment(NamedTuple):
    """One published version."""

    time_s: float  # of the data, when it came out
    behind_s: float
    row: VersionRow
    summary: dict[str, Any]

    @property
    def people(self) -> int:
        """At VII or more."""
        return sum(list((self.summary["people_by_mmi"] or {}).values())[6:])


class Live:
    def __init__(self, service: Service) -> None:
        self.service, self.moments = service, list[Moment]()

    def work(self) -> None:
        with self.service.db.writing() as connection:
            connection.execute(tables.jobs.update().where(tables.jobs.c.kind == "map").values(due_s=0))
        Worker(self.service).answer("maps")

    def describe(self, name: str, content: bytes) -> Ingestor:
        intake.accept(self.service, [(name, content)], intake.INVENTORY)
        self.work()
        return Ingestor(self.service)

    def over_seedlink(self, tape: Tape) -> tuple[Ingestor, list[Timed]]:
        with tempfile.TemporaryDirectory() as folder:
            tape.write_inventory(path := Path(folder, "stations.xml"))
            ingestor, feed = self.describe(path.name, path.read_bytes()), Feed("replay")
        ingestor.resume(feed)
        traces, packets = {trace.id: trace for trace in tape.traces}, []
        for each in tape.packets(0):
            trace = traces[each.id]
            first, stop = (round((edge - (trace.start_s or 0)) * trace.rate_hz) for edge in (each.start_s, each.end_s))
            arrival = Arrival("", None, each.record, each.id, trace.rate_hz, each.start_s, trace.samples[first:stop])
            packets.append((each.end_s, partial(ingestor.receive, feed, arrival)))
        return ingestor, packets

    def from_sensors(self, archive: Path) -> tuple[Ingestor, list[Timed]]:
        ingestor = self.describe("stations.csv", (networks.MEXICO / "stations.csv").read_bytes())
        lines = recorded_packets([archive])
        return ingestor, [
            (each["cloud_t"], partial(ingestor.receive_message, "", orjson.dumps(each))) for each in lines
        ]

    def play(self, ingestor: Ingestor, packets: list[Timed], step_s: float = UPDATE_S) -> None:
        next_s = packets[0][0]
        for time_s, deliver in packets:
            deliver()
            if time_s > next_s:
                next_s = time_s + max(step_s, self.step(ingestor, time_s, UPDATE_S + 1))
        for _ in range(2):
            self.step(ingestor, packets[-1][0], 60)

    def step(self, ingestor: Ingestor, time_s: float, skipped_s: float) -> float:
        started_s = time.monotonic()
        ingestor.step(started_s + skipped_s)
        self.work()
        self.note_versions(time_s, took_s := time.monotonic() - started_s)
        return took_s

    def note_versions(self, time_s: float, took_s: float) -> None:
        known = {each.row.prefix for each in self.moments}
        for row in self.service.db.all(VersionRow, tables.versions.select().order_by(tables.versions.c.made_s)):
            if row.prefix not in known:
                summary = orjson.loads(self.service.storage.get(f"{row.prefix}/summary.json") or b"")
                self.moments.append(Moment(time_s + took_s, took_s, row, summary))

    @property
    def events(self) -> list[EventRow]:
        return self.service.db.all(EventRow, tables.events.select().where(tables.events.c.map_version > 0))

    @property
    def ever_confirmed(self) -> set[str]:
        return {each.row.event_id for each in self.moments if each.summary["confirmed"]}

    @property
    def main(self) -> list[Moment]:
        """The versions of the event that ended with the most stations."""
        standing = [event for event in self.events if event.state == "active"]
        chief = max(standing, key=lambda event: event.stations_used)
        return [each for each in self.moments if each.row.event_id == chief.id]

    def stations(self, moment: Moment) -> dict[str, Any]:
        view = orjson.loads(self.service.storage.get(f"{moment.row.prefix}/view.json") or b"")
        return {each["id"]: each for each in view["stations"]}

    def intensities(self, moment: Moment, places: list[Position]) -> np.ndarray:
        layer = layer_of(self.service, moment.row.prefix, "mmi")
        assert layer
        cells = [layer.grid.cell_at(place) for place in places]
        return np.array([np.nan if cell is None else layer.value[cell] for cell in cells])


def replayed(name: str, folder: Path) -> tuple[Live, Event]:
    (service := Service(Settings(data=folder))).db.migrate()
    live, (contents, true) = Live(service), networks.earthquake(name)
    if row := networks.mexican().get(name):
        live.play(*live.from_sensors(networks.MEXICO / row["file"]))
    else:
        live.play(*live.over_seedlink(Tape(contents.traces, None, [])))
    return live, true


def course(live: Live, true: Event) -> Iterator[tuple[float, float, float, float, float]]:
    """Seconds since the origin, and the errors of place, magnitude, intensity at the stations, and people."""
    last = live.main[-1]
    sound = [each for each in live.stations(last).values() if each["status"] == "used" and "mmi" in each["recorded"]]
    places, recorded = [Position(*each["position"]) for each in sound], [each["recorded"]["mmi"] for each in sound]
    for moment in live.main:
        if source := moment.summary["estimated_source"]:
            missed = np.abs(live.intensities(moment, places) - recorded)
            yield (
                moment.time_s - (true.time_s or 0),
                true.epicentre.km_to(Position(source["latitude"], source["longitude"])),
                source["magnitude"] - (true.magnitude or 0),
                float(np.nanmean(missed)) if np.isfinite(missed).any() else np.nan,
                moment.people / last.people if last.people else np.nan,
            )


def draw(courses: dict[str, np.ndarray], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 7), layout="constrained")
    titles = [
        "Place, km off",
        "Magnitude, off",
        "Intensity at the stations, mean error",
        "People at VII or more, over final",
    ]
    for column, (axes, title) in enumerate(zip(figure.subplots(2, 2).ravel(), titles, strict=True), 1):
        for name, rows in courses.items():
            (line,) = axes.step(
                rows[:, 0], rows[:, column], where="post", label=name, lw=2.5 if name == "turkey" else 1
            )
            axes.plot(rows[-1, 0], rows[-1, column], "o", color=line.get_color())
        axes.set(title=title, xlabel="Seconds since the origin; a dot is the final value")
    figure.axes[0].legend(fontsize=7)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", default=["turkey", *networks.mexican()] if DATA.is_dir() else [])
    parser.add_argument("--picture", type=Path, default=Path("replay.png"))
    given, courses = parser.parse_args(), {}
    for name in given.names:
        with tempfile.TemporaryDirectory() as folder:
            live, true = replayed(name, Path(folder))
            if not live.moments:
                print(f"{name}: NO MAP")
                continue
            courses[name], own = np.array(list(course(live, true))), live.main
        finals = sum(now.row.status == "final" != before.row.status for before, now in pairwise(own))
        print(
            f"{name}: {len(live.ever_confirmed)} confirmed of {len(live.events)} events, "
            f"{len(own)} versions, final {finals + (own[0].row.status == 'final')} time(s), "
            f"{own[-1].row.stations_used} stations, at most {max(each.behind_s for each in own):.1f} s behind"
        )
        for row in courses[name] if len(given.names) == 1 else courses[name][[0, -1]]:
            print("  {:4.0f} s: {:4.0f} km, M {:+.1f}, intensity {:.2f}, people {:.2f}".format(*row), flush=True)
    draw(courses, given.picture)


if __name__ == "__main__":
    main()
