"""The worst day, on PostGIS and Redis: python -m benchmarks.drill [SEED]

A simulated Mw 8.8 and its aftershocks are sent to the service as continuous ten-minute files, while each role, the
broker and the database are killed in turn, and the disk fills. What it publishes is compared with the planted truth.
"""

import hashlib
import random
import resource
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from benchmarks import sequences
from benchmarks.sequences import RATE_HZ, START_S, Day, Found, Recorded, Score
from benchmarks.stack import Listener, Stack, until
from benchmarks.timing import verdict
from remezon.readers.numbers import parse_iso_time
from remezon.simulation import files
from remezon.simulation.stochastic import Scenario

ROLES = ("remezon.api.app", "maps", "background", "webhooks", "ingest")
FILE_S, BATCH_S = 600, 120


@dataclass(frozen=True)
class Size:
    stations: int = 150
    aftershocks: int = 100
    seconds: int = 7200
    pause_s: float = 3.0  # between batches, each of two minutes of the day
    full_s: float = 45.0  # longer than a job's attempts last


def write_day(folder: Path, day: Day) -> tuple[list[list[Path]], list[Recorded]]:
    """The files in batches, in the order in which they would come, and what each station truly recorded."""
    folder.mkdir()
    batches, truths = defaultdict(list), []

    def keep(name: str, content: bytes, time_s: float) -> None:
        (folder / name).write_bytes(content)
        batches[time_s // BATCH_S].append(folder / name)

    files.write_stationxml(folder / "stations.xml", day.stations, RATE_HZ)
    batches[0].append(folder / "stations.xml")
    keep("broken.mseed", random.Random(day.seed).randbytes(4096), 0)
    for number in range(len(day.stations)):
        record, count = sequences.recorded(day, number), round(FILE_S * RATE_HZ)
        for first in range(0, record.gal.shape[1], count):
            piece = Scenario(replace(day.quakes[0].origin, time_s=record.start_s + first / RATE_HZ), 0, RATE_HZ, 0)
            content = files.miniseed(record.code, record.gal[:, first : first + count], piece)
            keep(f"{record.code}-{first}.mseed", content, first / RATE_HZ + FILE_S + number % 3 * BATCH_S)
        truths.append(record._replace(gal=record.gal[:, :0].copy()))
    for number, report in enumerate(day.reports):
        if not report.withdrawn:
            keep(f"origin{number}.xml", files.event_xml(report.event), report.event.time_s - START_S + report.delay_s)
    return [batches[key] for key in sorted(batches)], truths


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


def _send(stack: Stack, batches: list[list[Path]], size: Size) -> None:
    """Every other batch is uploaded, by a client that tries again until it is answered."""
    for number, paths in enumerate(batches):
        if number % 2:
            form = [("files", (path.name, path.read_bytes())) for path in paths]
            post = partial(stack.http.post, "/records", files=form, headers=stack.auth)
            until(lambda post=post: post().status_code == 202, 180, 0.5)
        else:
            stack.drop(paths)
        time.sleep(size.pause_s)


def _withdraw_false_origins(stack: Stack, day: Day) -> None:
    for event in (report.event for report in day.reports if report.withdrawn):
        given = event.epicentre._asdict() | {"time": event.time_s, "magnitude": event.magnitude, "simulated": True}
        stack.send("PUT", f"/events/{stack.send('POST', '/events', json=given).json()['id']}/withdrawn")


def _every(stack: Stack, path: str) -> list[dict[str, Any]]:
    items: list[dict[str, Any]] = []
    while page := stack.get(path, limit=1000, offset=len(items))["items"]:
        items += page
    return items


def _published(stack: Stack, event: dict[str, Any]) -> Found:
    """Checks too that the latest map is of these very shakings."""
    path = f"/events/{event['id']}"
    own = [each for each in _every(stack, f"{path}/shakings") if each["status"] != "rejected"]
    mapped = {
        each["id"]: each["recorded"].get("pga") for each in stack.get(f"{path}/maps/latest/view.json")["stations"]
    }
    for station in {each["station"] for each in own}:
        assert mapped[station] >= 0.999 * max(each["pga_gal"] for each in own if each["station"] == station), event
    peaks = [(each["station"].removeprefix("SY."), parse_iso_time(each["peak_time"])) for each in own]
    return Found(event["description"] or None, event["confirmed"], peaks)


def drill(work: Path, size: Size, seed: int) -> Score:
    """Asserts that nothing was lost, and returns how what was published compares with the truth."""
    day, chance = sequences.planned(seed, size.stations, size.aftershocks, size.seconds), random.Random(seed)
    batches, truths = write_day(work / "day", day)
    stack = Stack(work, production=True, start=False, regions="lima")
    stack.env["PYTHONDONTWRITEBYTECODE"] = "1"  # on a full disk, Python may leave half a module in its cache
    with Listener() as subscriber, stack:
        stack.start()
        stack.send("POST", "/webhooks", json={"url": f"{subscriber.url}/", "drills": True})
        _withdraw_false_origins(stack, day)
        chosen = chance.sample(planned := faults(stack, size), len(planned))
        pauses = [chance.uniform(0.2, 1.2) * size.pause_s * len(batches) / len(planned) for _ in chosen]
        began_s = time.monotonic()
        with ThreadPoolExecutor(1) as pool:
            harm = pool.submit(
                lambda: [(time.sleep(pause), fault()) for pause, fault in zip(pauses, chosen, strict=True)]
            )
            _send(stack, batches, size)
            harm.result()  # a fault that could not be done fails the drill
        sent = {hashlib.sha256(path.read_bytes()).hexdigest() for paths in batches for path in paths}
        until(lambda: stack.http.get(f"{stack.url}/readyz").status_code == 200, 120)
        until(lambda: {each["sha256"] for each in _every(stack, "/records")} == sent, 300, 1)
        stack.settle(1800)
        took_s, events = time.monotonic() - began_s, stack.events()
        unread = [(each["name"], each["state"]) for each in _every(stack, "/records") if each["state"] != "read"]
        assert unread == [("broken.mseed", "refused")], unread
        latest = {(event["id"], event["map_version"]) for event in events if event["confirmed"]}
        assert latest and not [event["problem"] for event in events if event["problem"]]
        until(lambda: latest <= {(m["data"]["event_id"], m["data"].get("version")) for m in subscriber.messages()})
        print(f"{len(sent)} files gave {len(latest)} confirmed events and their webhooks, in {took_s:.0f} s")
        return sequences.scored(day, truths, [_published(stack, event) for event in events])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        score = drill(Path(scratch), Size(), int(sys.argv[1]) if sys.argv[1:] else 0)
    verdict(str(score), score.is_sound, "under 1 %, none and none")
