"""Real earthquakes over a socket in real time, with no origin: python -m benchmarks.sockets [NAME...]

Each has a service of its own, and those that are named run side by side. With no name, Turkey runs alone at the end.
"""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks import cities, networks
from benchmarks.associating import PEAK_TOLERANCE
from benchmarks.cases import DATA
from benchmarks.growing import STRONG_GAL, Course, shaking_span_s
from benchmarks.replay import Live
from benchmarks.stack import REMEZON, Listener, Mosquitto, Stack, free_port, replaying, until
from benchmarks.timing import verdict
from remezon.domain.places import Position
from remezon.readers.contents import Contents
from remezon.settings import Settings
from remezon.simulation.packets import Tape
from remezon.simulation.sensor_replay import publish, recorded_packets
from remezon.store.service import Service

_BEFORE_S, _AFTER_S, _TO_FINISH_S = 40.0, 30.0, 60.0
_FILES: dict[str, list[Path | str]] = {
    "turkey": [networks.TURKEY],
    "pedernales": [networks.PEDERNALES],
    "illapel": [DATA / "networks/illapel-2015-valparaiso.tar.xz", "--units", "m/s2"],
}


class Sent(NamedTuple):
    shift_s: float  # from the records' time to the present, to a second or two
    codes: dict[str, str]  # the files' code for each that SeedLink shortened


def filed_peaks(name: str) -> dict[str, float]:
    """As `remezon peaks` gives them, of the whole records."""
    inputs = _FILES.get(name) or [networks.MEXICO / each for each in (networks.mexican()[name]["file"], "stations.csv")]
    table = subprocess.run([REMEZON, "peaks", *inputs], check=True, capture_output=True, text=True).stdout
    rows = csv.DictReader(table.splitlines())
    return {row["station"]: float(row["pga_gal"]) for row in rows if row["status"] != "rejected"}


@contextmanager
def _heard(work: Path, listener: Listener, **settings: object) -> Iterator[Stack]:
    with Stack(work, False, True, **settings) as stack:
        stack.send("POST", "/webhooks", json={"url": f"{listener.url}/", "drills": True, "versions": "every"})
        stack.settle()
        yield stack
        with suppress(TimeoutError):
            until(lambda: all(each["status"] == "final" for each in stack.events(simulated=True)), _TO_FINISH_S, 3)
        stack.settle()


def _over_seedlink(contents: Contents, span_s: tuple[float, float], work: Path, listener: Listener) -> Sent:
    traces, port, listed = [], free_port(), {each.code: each.position for each in contents.stations}
    for each in contents.traces:
        first, stop = (max(round((edge - (each.start_s or 0)) * each.rate_hz), 0) for edge in span_s)
        if len(samples := each.samples[first:stop]):
            start_s, position = (each.start_s or 0) + first / each.rate_hz, listed.get(each.id.station) or each.position
            traces.append(replace(each, samples=samples, start_s=start_s, position=position))
    tape = Tape(traces, None, [])
    tape.write_inventory(inventory := work / "stations.xml")
    (records := work / "records.mseed").write_bytes(b"".join(each.record for each in tape.packets(0)))
    with (
        ExitStack() as later,
        _heard(work, listener, seedlink=f"127.0.0.1:{port}", inventory=inventory),
    ):
        later.enter_context(replaying(records, inventory, port=port))
        shift_s = time.time() - tape.start_s
        time.sleep(span_s[1] - tape.start_s + 5)
    return Sent(shift_s, {sent.id.station: each.id.station for sent, each in zip(tape.traces, traces, strict=True)})


def _through_a_broker(name: str, span_s: tuple[float, float], work: Path, listener: Listener) -> Sent:
    packets = recorded_packets([networks.MEXICO / networks.mexican()[name]["file"]])
    with Mosquitto() as broker, _heard(work, listener, mqtt=broker.url, inventory=networks.MEXICO / "stations.csv"):
        time.sleep(5)
        publish([each for each in packets if span_s[0] <= each["cloud_t"] <= span_s[1]], broker.url, 1, keep_time=True)
    return Sent(0.0, {})


def played(name: str, work: Path) -> None:
    true = cities.ILLAPEL
    contents, true = (cities.illapel(true.time_s), true) if name == "illapel" else networks.earthquake(name)
    course, filed = Course.of(contents, true, ()), filed_peaks(name)
    first_s, last_s = shaking_span_s(course.whole, true)
    span_s = first_s - _BEFORE_S, last_s + _AFTER_S
    with Listener() as listener:
        if name in _FILES:
            sent = _over_seedlink(contents, span_s, work, listener)
        else:
            sent = _through_a_broker(name, span_s, work, listener)
        told = {each["data"]["event_id"] for each in listener.messages() if each["type"] == "map.published"}
    (live := Live(Service(Settings(data=work / "data")))).note_versions(0, 0)
    _judge(name, live, told, course, filed, sent)


def _judge(name: str, live: Live, told: set[str], course: Course, filed: dict[str, float], sent: Sent) -> None:
    if not (ever := told | live.ever_confirmed):
        verdict(f"{name}: nothing was confirmed", False, "one")
        return
    ids, peaks, lines, aftershocks = {d.station.rpartition(".")[2]: d.station for d in course.whole}, {}, [], 0
    for event in sorted((each for each in live.events if each.id in ever), key=lambda each: each.time_s):
        last = [each for each in live.moments if each.row.event_id == event.id][-1]
        rows = {key.rpartition(".")[2]: row for key, row in live.stations(last).items() if row["status"] != "rejected"}
        own = {sent.codes.get(code, code): row["recorded"]["pga"] for code, row in rows.items()}
        time_s, place = event.time_s - sent.shift_s, Position(event.latitude, event.longitude)
        aftershocks += (later := course.is_aftershock(time_s, place, (ids.get(code, "") for code in own)))
        peaks = max(peaks, own if event.state == "active" else {}, key=lambda each: sum(each.values()))
        lines.append(
            f"  {time_s - (course.true.time_s or 0):+.0f} s, {place.km_to(course.true.epicentre):.0f} km off: "
            f"{event.state}, {event.status}, {event.map_version} versions, {len(own)} stations, "
            f"{max(own.values(), default=0):.4g} gal{', an aftershock' * later}"
        )
    strong = {code: gal for code, gal in filed.items() if gal > STRONG_GAL or gal == max(filed.values())}
    off = {c: (peaks.get(c), gal) for c, gal in strong.items() if abs(peaks.get(c, 0) / gal - 1) > PEAK_TOLERANCE}
    line = f"{name}: {len(ever)} ever confirmed, {len(told)} by webhook, and {aftershocks} are real aftershocks"
    verdict(line, len(ever) - aftershocks == 1, "one besides those")
    print(*lines, sep="\n")
    verdict(f"  {len(off)} of {len(strong)} strongest peaks are off {off or ''}", bool(strong) and not off, "none")


def main() -> None:
    for names in [sys.argv[1:]] if sys.argv[1:] else [["pedernales", "illapel", *networks.mexican()], ["turkey"]]:
        with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(len(names)) as pool:
            folders = [Path(tempfile.mkdtemp(dir=scratch)) for _ in names]
            list(pool.map(played, names, folders))


if __name__ == "__main__":
    main()
