"""What the score makes of real networks: python -m benchmarks.associating [japan|ridgecrest|priors|subsets]...

With `--keep FOLDER`, measurements are kept there for the next run, with the detections of each failure.
"""

import argparse
import math
import pickle
import re
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.io.sac import SACTrace

from benchmarks import networks
from benchmarks.cases import DATA, rows_of
from benchmarks.growing import STRONG_GAL, Course, Outcome, confirmed, detections_in, outcome_of, strongest
from benchmarks.replay import Live
from benchmarks.timing import verdict
from remezon import pipeline
from remezon.domain.defects import MISTIMED
from remezon.domain.event import Event
from remezon.domain.measure import PGA
from remezon.domain.places import Position
from remezon.domain.units import parse_unit
from remezon.motion.measuring import Measuring
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_inputs
from remezon.readers.numbers import parse_iso_time
from remezon.readers.source import Source
from remezon.readers.walk import members_of
from remezon.settings import Settings
from remezon.simulation.files import event_xml
from remezon.simulation.packets import Tape
from remezon.source.model import MODEL, Model
from remezon.store.evidence import intake
from remezon.store.service import Service
from remezon_workers.intake import drop_folder

PEAK_TOLERANCE, MOST_BLAMED = 0.03, 0.01
MATCH_S, MATCH_KM, LEAST_MATCHED, MOST_UNMATCHED = 4.0, 20.0, 7, 3
_MAIN_SHOCK_S, _LIVE_STEP_S = 15.0, 6.0
_SUBSETS, _FEWEST_STATIONS, _CITY_KM = 6, 4, 40.0
_GAL = parse_unit("cm/s2")

Placed = tuple[float, Position]  # an origin's time and epicentre
Kept = tuple[dict[str, float], int]  # each mapped station's peak, and how many clocks were blamed


def _live(folder: Path) -> Live:
    (service := Service(Settings(data=folder))).db.migrate()
    return Live(service)


def header_peaks(path: Path) -> dict[str, float]:
    """The larger horizontal one that each station's K-NET files state."""
    peaks = dict[str, float]()
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        for member in members_of(file.name, file.read_bytes()):
            if isinstance(member, Source) and re.search(r"\.(EW|NS)2?$", member.name):
                ((code, gal),) = re.findall(r"(?s)Station Code +(\S+).*\(gal\) +(\S+)", member.content[:900].decode())
                peaks[code] = max(peaks.get(code, 0), float(gal))
    return peaks


def _as_files(contents: Contents) -> Kept:
    stations = pipeline.measure(contents, Measuring(unit=_GAL)).stations
    return {p.station.code: p.values[PGA] for p in stations if p.shook}, sum(p.mistimed for p in stations)


def _as_sac(contents: Contents, folder: Path) -> Kept:
    """With positions, and no origin."""
    for trace in contents.traces:
        assert trace.unit and trace.position
        gal, (latitude, longitude) = (trace.samples * trace.unit.to_cgs).astype(np.float32), trace.position
        channel = "HN" + {"EW": "E", "NS": "N", "UD": "Z"}[trace.id.channel[:2]]
        sac = SACTrace(data=gal, delta=1 / trace.rate_hz, stla=latitude, stlo=longitude)
        sac.knetwk, sac.kstnm, sac.kcmpnm = trace.id.network, trace.id.station, channel
        sac.reftime = UTCDateTime(trace.start_s)
        sac.b = 0
        sac.write(str(folder / f"{trace.id}.sac"))
    return _as_files(read_inputs([folder], Hints(_GAL)))


def _as_live(contents: Contents, origin: Event | None, folder: Path) -> tuple[Kept, int]:
    """And how many ids were ever confirmed. The origin is there from the start."""
    live, tape = _live(folder), Tape(contents.traces, None, [])
    codes = {sent.id.station: each.id.station for sent, each in zip(tape.traces, contents.traces, strict=True)}
    if origin:
        real = event_xml(replace(origin, id="jma", agency="jma")).replace(b"SCENARIO", b"ACTUAL")
        intake.accept(live.service, [("event.xml", real)], "inbox")
    live.play(*live.over_seedlink(tape), step_s=_LIVE_STEP_S)
    rows = live.stations(live.main[-1]).values() if live.moments else []
    used = (row for row in rows if row["status"] != "rejected")
    peaks = {codes[row["id"].rpartition(".")[2]]: row["recorded"]["pga"] for row in used}
    blamed = sum(any(reason["code"] in set(map(str, MISTIMED)) for reason in row["reasons"]) for row in rows)
    return (peaks, blamed), len(live.ever_confirmed)


def _to_the_second(contents: Contents) -> Event:
    """The headers cut the origin's time to the minute, as no feed does. The earliest onsets give the seconds back."""
    origin, onsets = contents.header_events[0], {}
    assert origin.time_s and origin.depth_km
    for each in reversed(detections_in(contents)):
        if each.onset_s and each.position:
            onsets[each.station] = each.onset_s, math.hypot(each.position.km_to(origin.epicentre), origin.depth_km)
    first = sorted(onsets.values())[:10]
    time_s = np.median([onset_s - MODEL.s_s(km, origin.depth_km) / math.sqrt(3) for onset_s, km in first])
    return replace(origin, time_s=float(np.clip(time_s, origin.time_s, origin.time_s + 60)), time_slack_s=0)


def _judge_peaks(title: str, stated: dict[str, float], kept: Kept) -> None:
    (peaks, blamed), strong = kept, {code: gal for code, gal in stated.items() if gal > STRONG_GAL}
    off = {c: (peaks.get(c), gal) for c, gal in strong.items() if abs(peaks.get(c, 0) / gal - 1) > PEAK_TOLERANCE}
    line = f"{title}: {len(off)} of {len(strong)} peaks are off {off or ''}; {blamed} of {len(stated)} clocks blamed"
    verdict(line, bool(strong) and not off and blamed <= MOST_BLAMED * len(stated), "none, and 1 %")


def japan(_: Path) -> None:
    for path in (*sorted((DATA / "networks/japan").iterdir()), DATA / "records/aomori-2018"):
        name, stated, contents = path.name.partition(".")[0], header_peaks(path), read_inputs([path], Hints())
        _judge_peaks(f"{name}, its own files", stated, _as_files(contents))
        with tempfile.TemporaryDirectory() as folder:
            _judge_peaks(f"{name}, SAC with no origin", stated, _as_sac(contents, Path(folder)))
        for origin in (_to_the_second(contents), None):
            title = f"{name}, live with {'its' if origin else 'no'} origin"
            with tempfile.TemporaryDirectory() as folder:
                kept, ids = _as_live(contents, origin, Path(folder))
            _judge_peaks(title, stated, kept)
            verdict(f"{title}: {ids} ever confirmed", ids == 1, 1)


def against_the_catalogue(found: Iterable[Placed]) -> tuple[int, list[Placed]]:
    """How many of Ridgecrest's aftershocks are matched, each once, and what matches none. The main shock is neither."""
    rows = rows_of(DATA / "records/ridgecrest-catalog.csv")
    (main_s, _), *left = sorted(
        (parse_iso_time(row["time"]), Position(float(row["latitude"]), float(row["longitude"]))) for row in rows
    )
    ordered, unmatched = sorted(found), []
    later = ordered[1:] if ordered and abs(ordered[0][0] - main_s) < _MAIN_SHOCK_S else ordered
    for time_s, place in later:
        near = [each for each in left if abs(each[0] - time_s) <= MATCH_S and each[1].km_to(place) <= MATCH_KM]
        if near:
            left.remove(min(near, key=lambda each: abs(each[0] - time_s)))
        else:
            unmatched.append((time_s - main_s, place))
    return len(later) - len(unmatched), unmatched


def _dropped(paths: Sequence[Path], folder: Path) -> Live:
    live = _live(folder)
    (inbox := live.service.settings.inbox).mkdir(exist_ok=True)
    watcher = drop_folder.Watcher(live.service, inbox, "inbox")
    for path in paths:
        (inbox / path.name).write_bytes(path.read_bytes())
    for _ in range(4):
        watcher.step()
        time.sleep(drop_folder.STILL_S * 0.6)
    live.work()
    live.work()
    live.note_versions(0, 0)
    return live


def ridgecrest(_: Path) -> None:
    explained = confirmed(detections_in(networks.earthquake("ridgecrest-2019")[0]))
    with tempfile.TemporaryDirectory() as folder:
        live = _dropped(sorted((DATA / "records/ridgecrest-2019").glob("CI.*")), Path(folder))
        events = [each for each in live.events if each.confirmed and each.state == "active"]
    latest = {each.row.event_id: each.summary["estimated_source"] for each in live.moments}
    sources = [source for each in events if (source := latest[each.id]) and source["time"]]
    ways = {
        "by explain": [(each.time_s or 0, each.place) for each in explained],
        "the service's events": [(each.time_s, Position(each.latitude, each.longitude)) for each in events],
        "their maps' sources": [(parse_iso_time(s["time"]), Position(s["latitude"], s["longitude"])) for s in sources],
    }
    for way, found in ways.items():
        matched, unmatched = against_the_catalogue(found)
        listed = ", ".join(f"{s:+.0f} s at {at.latitude:.2f} {at.longitude:.2f}" for s, at in unmatched)
        line = f"Ridgecrest, {way}: {matched} aftershocks matched, and {len(unmatched)} match none ({listed})"
        verdict(line, matched >= LEAST_MATCHED and len(unmatched) <= MOST_UNMATCHED, "7 and 3")


def _courses(keep: Path) -> dict[str, Course]:
    courses = {}
    for name in ("turkey", "pedernales", *networks.mexican()):
        if not (path := keep / f"{name}.pickle").exists():
            path.write_bytes(pickle.dumps(Course.of(*networks.earthquake(name))))
        courses[name] = pickle.loads(path.read_bytes())
    return courses


def _told(name: str, course: Course, model: Model, outcome: Outcome, keep: Path) -> str:
    """What went wrong, if anything did. Its first detections are kept, with the model."""
    if not (outcome.split_at or outcome.lost):
        return ""
    second = next(iter(outcome.split_at), None)
    failure = course.whole if second is None else course.cuts[second], model
    (keep / f"failure-{name.replace(' ', '-')}.pickle").write_bytes(pickle.dumps(failure))
    lost = {station: round(gal, 1) for station, gal in outcome.lost.items()}
    return f"{name}: split at {outcome.split_at} s, lost {lost}"


def _changed_priors() -> Iterator[tuple[str, list[Model]]]:
    """Each halved, and doubled."""
    for name in (each.name for each in fields(MODEL.priors)):
        changed = (replace(MODEL.priors, **{name: getattr(MODEL.priors, name) * by}) for by in (0.5, 2))
        yield name, [replace(MODEL, priors=each) for each in changed]
    yield "b_value", [replace(MODEL, b_value=MODEL.b_value * by) for by in (0.5, 2)]


def priors(keep: Path) -> None:
    courses, failures = _courses(keep), list[str]()

    def cell(title: str, model: Model) -> str:
        outcomes = {name: outcome_of(course, model) for name, course in courses.items()}
        failures.extend(filter(None, (_told(f"{n} {title}", courses[n], model, o, keep) for n, o in outcomes.items())))
        failures.extend(f"{name} {title}: not confirmed" for name, each in outcomes.items() if each.missed)
        return " / ".join(str(sum(map(bool, column))) for column in zip(*outcomes.values(), strict=True))

    print(f"Of {len(courses)} earthquakes: ever split / lose a peak / have an aftershock set aside / not confirmed\n")
    print(f"With the defaults: {cell('defaults', MODEL)}\n\n| prior | halved | doubled |\n|---|--:|--:|", flush=True)
    for name, (halved, doubled) in _changed_priors():
        print(f"| `{name}` | {cell(f'{name} halved', halved)} | {cell(f'{name} doubled', doubled)} |", flush=True)
    print("", *failures, sep="\n")
    verdict(f"{len(failures)} failures", not failures, "none")


def _subsets_of(course: Course) -> Iterator[tuple[str, set[str]]]:
    """At random; and those around a station, as far as a city reaches or until there are a few."""
    places = {each.station: each.position for each in course.whole if each.position}
    names, shaken = sorted(places), sorted(strongest(course.whole))
    for seed in range(_SUBSETS * (1 + len(names) // 40)):
        random = np.random.default_rng(seed)
        yield f"random {seed}", set(random.permutation(names)[: random.integers(_FEWEST_STATIONS, len(names))].tolist())
        centre = places[random.choice(shaken)]
        nearest = sorted((at.km_to(centre), name) for name, at in places.items())
        yield f"city {seed}", {name for n, (km, name) in enumerate(nearest) if km < _CITY_KM or n < _FEWEST_STATIONS}


def subsets(keep: Path) -> None:
    outcomes: dict[str, list[Any]] = {"random": [], "city": []}
    for name, whole in _courses(keep).items():
        for stations, title in {frozenset(own): title for title, own in _subsets_of(whole)}.items():
            outcome = outcome_of(course := whole.at(set(stations)))
            strong = sum(gal > STRONG_GAL for gal in strongest(course.whole).values())
            outcomes[title.split()[0]].append((outcome.split_at, outcome.lost, outcome.missed and strong > 1))
            if told := _told(f"{name} {title}", course, MODEL, outcome, keep):
                print(f"  {told}, of {len(stations)} stations", flush=True)
            elif outcome.missed and strong > 1:
                (keep / f"unconfirmed-{name}-{title.replace(' ', '-')}.pickle").write_bytes(pickle.dumps(course.whole))
                print(f"  {name} {title}: not confirmed, with {strong} of {len(stations)} stations above 2 gal")
    for kind, rows in outcomes.items():
        split, lost, missed = (sum(map(bool, column)) for column in zip(*rows, strict=True))
        line = f"{len(rows)} {kind} subsets: {split} ever split, {lost} lose a peak, {missed} are not confirmed"
        verdict(line, not (split or lost or missed), "none")


def main() -> None:
    parts = {each.__name__: each for each in (japan, ridgecrest, priors, subsets)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (keep := options.keep or Path(scratch)).mkdir(exist_ok=True)
        for name in options.parts:
            parts[name](keep)


if __name__ == "__main__":
    main()
