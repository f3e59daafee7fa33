"""The worst day, on PostGIS and Redis: python -m benchmarks.drill [SEED]

A simulated Mw 8.8 and its aftershocks are sent to two services. One is left in peace. In the other each role, the
broker and the database are killed in turn, and the disk fills. Both must end with the same maps.
"""

import hashlib
import io
import random
import resource
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import rasterio

from benchmarks.network import scattered, write_earthquake
from benchmarks.stack import Listener, Stack, until
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.simulation import files
from remezon.simulation.stochastic import Scenario

ROLES = ("remezon.api.app", "maps", "background", "webhooks", "ingest")
RATE_HZ, APART_S = 100.0, 420.0
MAIN_SHOCK = Event(Position(-12.4, -77.7), 1.7e9, 25.0, 8.8, id="main", simulated=True)


@dataclass(frozen=True)
class Size:
    stations: int = 150
    aftershocks: int = 100
    recorded_by: int = 30  # each aftershock
    pause_s: float = 1.5  # between earthquakes
    full_s: float = 45.0  # longer than a job's attempts last


def write_day(folder: Path, size: Size, seed: int) -> list[tuple[Path, int]]:
    """Each earthquake's folder, with its number of stations. One aftershock in three has no origin."""
    chance, placed = random.Random(seed), scattered(size.stations)
    write_earthquake(folder / "main", Scenario(MAIN_SHOCK, 100, RATE_HZ, duration_s=300), placed)
    files.write_stationxml(folder / "main" / "stations.xml", placed, RATE_HZ)
    (folder / "main" / "broken.mseed").write_bytes(chance.randbytes(4096))
    day = [(folder / "main", size.stations)]
    for n in range(size.aftershocks):
        place = Position(chance.uniform(-12.6, -11.7), chance.uniform(-77.7, -77.3))
        origin = replace(MAIN_SHOCK, epicentre=place, time_s=1.7e9 + APART_S * (n + 1), id=f"after{n}")
        scenario = Scenario(replace(origin, magnitude=round(chance.uniform(5, 6.5), 1)), 300, RATE_HZ, duration_s=90)
        day.append((folder / origin.id, size.recorded_by))
        write_earthquake(day[-1][0], scenario, chance.sample(placed, size.recorded_by), n % 3 != 1, n)
    return day


def _restart(stack: Stack, server: str) -> None:
    getattr(stack.servers, f"crash_{server}")()
    time.sleep(2)
    getattr(stack.servers, f"start_{server}")()


def _fill_disk(stack: Stack, seconds: float) -> None:
    """No process of the service can write past a file's first kilobyte, in the storage or anywhere else."""
    for limit, pause_s in ((1024, seconds), (resource.RLIM_INFINITY, 0)):
        for process in stack.family():
            with suppress(psutil.Error):
                process.rlimit(psutil.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        time.sleep(pause_s)


def faults(stack: Stack, size: Size) -> list[Callable[[], None]]:
    kills = [partial(stack.kill, role) for role in ROLES]
    restarts = [partial(_restart, stack, server) for server in ("broker", "database")]
    return [*kills, *restarts, partial(_fill_disk, stack, size.full_s)]


def _send(stack: Stack, day: list[tuple[Path, int]], size: Size, chance: random.Random) -> None:
    """Every other earthquake is uploaded, by a client that tries again until it is answered."""
    for number, (folder, _) in enumerate(day):
        paths = sorted(folder.iterdir())
        chance.shuffle(paths)
        for part in (paths[::2], paths[1::2]):
            if number % 2:
                form = [("files", (f"{folder.name}/{path.name}", path.read_bytes())) for path in part]
                post = partial(stack.http.post, "/records", files=form, headers=stack.auth)
                until(lambda post=post: post().status_code == 202, 180, 0.5)
            else:
                stack.drop(part, folder.name)
            time.sleep(size.pause_s / 2)


def _every(stack: Stack, path: str) -> list[dict[str, Any]]:
    items: list[dict[str, Any]] = []
    while page := stack.get(path, limit=1000, offset=len(items))["items"]:
        items += page
    return items


def live_through(work: Path, day: list[tuple[Path, int]], size: Size, seed: int, disturbed: bool) -> list[Any]:
    """Checks that nothing was lost, and returns each earthquake's final grids."""
    work.mkdir()
    chance = random.Random(seed + disturbed)
    with Listener() as subscriber, Stack(work, production=True, regions="lima") as stack:
        stack.send("POST", "/webhooks", json={"url": f"{subscriber.url}/", "drills": True})
        chosen = chance.sample(planned := faults(stack, size), len(planned)) if disturbed else []
        pauses = [chance.uniform(0.2, 1.2) * size.pause_s * len(day) / len(planned) for _ in chosen]
        harm = threading.Thread(
            target=lambda: [(time.sleep(pause), fault()) for pause, fault in zip(pauses, chosen, strict=True)]
        )
        began_s = time.monotonic()
        harm.start()
        _send(stack, day, size, chance)
        harm.join()
        sent = {hashlib.sha256(path.read_bytes()).hexdigest() for folder, _ in day for path in folder.iterdir()}
        until(lambda: stack.http.get(f"{stack.url}/readyz").status_code == 200, 120)
        until(lambda: {each["sha256"] for each in _every(stack, "/records")} == sent, 300, 1)
        stack.settle(900)
        took_s, events = time.monotonic() - began_s, stack.events()[::-1]
        unread = [each for each in _every(stack, "/records") if each["state"] != "read"]
        assert [(each["name"], each["state"], len(each["notices"])) for each in unread] == [
            ("main/broken.mseed", "refused", 1)
        ], unread
        summaries = [stack.get(f"/events/{event['id']}")["summary"] for event in events]
        counts = [each["stations_used"] + each["stations_rejected"] for each in summaries]
        assert counts == [count for _, count in day], counts
        versions = {(event["id"], number + 1) for event in events for number in range(event["map_version"])}
        until(lambda: versions <= {(m["data"]["event_id"], m["data"].get("version")) for m in subscriber.messages()})
        print(
            f"{'disturbed' if disturbed else 'in peace'}: {len(sent)} files, {len(events)} earthquakes, "
            f"{len(versions)} versions and their webhooks, in {took_s:.0f} s"
        )
        return [[_grid(stack, event, name) for name in ("pga", "psa_1.0s")] for event in events]


def _grid(stack: Stack, event: dict[str, Any], name: str) -> Any:
    content = stack.http.get(f"/events/{event['id']}/maps/latest/{name}.tif").raise_for_status().content
    with rasterio.open(io.BytesIO(content)) as raster:
        return raster.read()


def drill(work: Path, size: Size, seed: int) -> None:
    day = write_day(work / "day", size, seed)
    calm, disturbed = (live_through(work / str(flag), day, size, seed, flag) for flag in (False, True))
    for expected, found in zip(calm, disturbed, strict=True):
        np.testing.assert_array_equal(found, expected)
    print("Every final map equals the undisturbed run's, cell for cell.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        drill(Path(scratch), Size(), int(sys.argv[1]) if sys.argv[1:] else 0)
