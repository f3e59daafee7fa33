"""Tries each configured server, inventory and feed once, as the service would use it. It stores nothing."""

import socket
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

import numpy as np
import orjson

from remezon.domain.errors import RemezonError
from remezon.domain.event import iso_time
from remezon.domain.notices import Notice, notice
from remezon.domain.record import ChannelEpoch, Trace
from remezon.domain.station import Station
from remezon.motion.channel import joined
from remezon.motion.quality import LEAST_RATE_HZ
from remezon.motion.records import Record, records_by_station
from remezon.motion.roster import Directory, completed
from remezon.motion.stations import sensor_preference
from remezon.readers.contents import Contents, Hints
from remezon.readers.feeds import EventFeed
from remezon.readers.formats import read_inputs, read_source
from remezon.readers.records import openeew
from remezon.readers.region import read_region
from remezon.readers.seedlink import FAULTS, Arrival, Bookmark, Feed, Link
from remezon.readers.sensors import Broker, shake_trace
from remezon.readers.source import Source
from remezon.readers.web import fetch, query_url
from remezon.settings import Settings

LATE_S, AHEAD_S, NOISY_GAL = 30.0, 10.0, 1.0


class Trial(NamedTuple):
    """Of one server, inventory or feed."""

    what: str
    sound: bool
    outcome: Notice


class StationReport(NamedTuple):
    id: str
    packets: int
    delay_s: float | None
    has_response: bool
    has_position: bool
    noise_gal: float | None
    problems: list[Notice]

    @property
    def can_be_mapped(self) -> bool:
        return bool(self.packets) and self.has_response and self.has_position and self.noise_gal != 0


@dataclass
class _Heard:
    traces: list[Trace] = field(default_factory=list)
    delays_s: list[float] = field(default_factory=list)
    shift_s: float | None = None  # a replay's


class Report(NamedTuple):
    trials: list[Trial]
    stations: list[StationReport]
    can_map: bool
    verdict: Notice


def check(settings: Settings, listen_s: float) -> Report:
    trials, metadata, listed = [], Contents(), list[Station]()
    for name in settings.regions:
        listed += read_region(name).stations
    with ThreadPoolExecutor(16) as pool:
        feeds = [pool.submit(_try_feed, url) for url in settings.event_feeds]
        for trial, contents in pool.map(_try_inventory, settings.inventory):
            trials.append(trial)
            metadata.add(contents)
        known = {f"{epoch.id.network}_{epoch.id.station}" for epoch in metadata.epochs}
        heard: dict[tuple[str, str], _Heard] = {}
        links = [pool.submit(_try_server, spec, known, listen_s) for spec in settings.seedlink]
        links += [pool.submit(_try_broker, url, listen_s) for url in settings.mqtt]
        links += [pool.submit(_try_shakes, settings, listen_s)] if settings.shakes else []
        for trial, own in (each.result() for each in links):
            trials.append(trial)
            heard |= {key: each for key, each in own.items() if each.traces or key not in heard}
        trials += [each.result() for each in feeds]
    directories = Directory(metadata.stations), Directory(listed)
    stations = [
        _station(Station(*key), own, metadata.epochs, directories, listen_s) for key, own in sorted(heard.items())
    ]
    return Report(trials, stations, *_verdict(settings, stations))


def _verdict(settings: Settings, stations: Sequence[StationReport]) -> tuple[bool, Notice]:
    if not (settings.seedlink or settings.mqtt or settings.shakes):
        return True, notice("check_files_only", inbox=str(settings.inbox))
    usable, sending = sum(each.can_be_mapped for each in stations), sum(bool(each.packets) for each in stations)
    if usable and sending >= 2:  # the trigger needs two
        return True, notice("check_passed", usable=usable, count=len(stations))
    return False, notice("check_failed", usable=usable, sending=sending)


def _try_inventory(where: str) -> tuple[Trial, Contents]:
    try:
        if "://" in where:
            content = fetch(query_url(where, "station", level="response"), 120)
            contents = read_source(Source(where, content), Hints())[1]
        else:
            contents = read_inputs([where], Hints())
    except RemezonError as error:
        return Trial(where, False, error.notice), Contents()
    names = {epoch.id[:2] for epoch in contents.epochs} | {(each.network, each.code) for each in contents.stations}
    if problem := next((each for each in contents.notices if each.lost_input), None):
        return Trial(where, False, problem), contents
    responses = len({epoch.id[:2] for epoch in contents.epochs if epoch.response})
    outcome = (
        notice("check_inventory", count=len(names), responses=responses) if names else notice("no_stations_in_file")
    )
    return Trial(where, bool(names), outcome), contents


def _try_feed(url: str) -> Trial:
    try:
        origins = EventFeed(url).latest().origins
    except RemezonError as error:
        return Trial(url, False, replace(error.notice, file=""))
    latest = iso_time(round(max(each.time_s or 0 for each in origins))) if origins else "-"
    return Trial(url, True, notice("check_feed", count=len(origins), latest=latest))


def _try_server(spec: str, known: set[str], listen_s: float) -> tuple[Trial, dict[tuple[str, str], _Heard]]:
    heard: dict[tuple[str, str], _Heard] = defaultdict(_Heard)

    def receive(feed: Feed, arrival: Arrival) -> None:
        if arrival.id:
            own, own.shift_s = heard[arrival.id[:2]], feed.shift_s
            own.traces.append(Trace(arrival.id, arrival.samples, arrival.rate_hz, arrival.start_s))
            own.delays_s.append(time.time() - arrival.end_s)

    link = Link(spec, lambda _: Bookmark(), receive, lambda: known)
    try:
        offer = link.server.offer(listing=True)
    except FAULTS as error:
        return Trial(spec, False, notice("check_no_server", cause=str(error))), {}
    count, cause = link.listen(listen_s)
    sending = len(heard)
    for name in (name for name in offer.stations or known if link.server.selectors_of(name) is not None):
        heard[name.partition("_")[::2]]
    if not count:
        return Trial(spec, False, notice("check_no_data", seconds=listen_s, cause=cause)), heard
    return Trial(spec, True, notice("check_server", software=offer.software, count=sending)), heard


def _try_broker(url: str, listen_s: float) -> tuple[Trial, dict[tuple[str, str], _Heard]]:
    broker, packets = Broker(url), list[openeew.Packet]()

    def receive(topic: str, payload: bytes) -> None:
        with suppress(RemezonError, ValueError):
            packet = openeew.packet_of(orjson.loads(payload.rstrip(b"\0")))
            packets.append(packet._replace(arrived_s=time.time()) if np.isnan(packet.arrived_s) else packet)

    broker.listen(receive)
    time.sleep(listen_s)
    connected = broker.client.is_connected()
    broker.stop()
    heard = {
        ("", name): _Heard(list(openeew.traces_of(own, name)), [each.arrived_s - each.device_s for each in own], 0.0)
        for name, own in openeew.by_device(packets).items()
    }
    if not (heard or connected):
        return Trial(broker.address, False, notice("check_no_broker", cause=broker.problem)), {}
    return _trial_of(broker.address, "MQTT", heard, listen_s), heard


def _try_shakes(settings: Settings, listen_s: float) -> tuple[Trial, dict[tuple[str, str], _Heard]]:
    named, until_s = dict(each.split("=") for each in settings.shakes), time.monotonic() + listen_s
    heard, where = {name.partition(".")[::2]: _Heard() for name in named.values()}, f"UDP port {settings.shake_port}"
    with socket.socket(type=socket.SOCK_DGRAM) as port, suppress(TimeoutError):
        try:
            port.bind((settings.shake_host, settings.shake_port))
        except OSError as error:
            problem = notice("cannot_listen", host=settings.shake_host, port=settings.shake_port, cause=error.strerror)
            return Trial(where, False, problem), {}
        while (left_s := until_s - time.monotonic()) > 0:
            port.settimeout(left_s)
            datagram, (address, *_) = port.recvfrom(4096)
            if address in named and (trace := shake_trace(named[address], datagram)):
                heard[trace.id[:2]].traces.append(trace)
                heard[trace.id[:2]].delays_s.append(time.time() - (trace.start_s or 0))
    return _trial_of(where, "Raspberry Shake", heard, listen_s), heard


def _trial_of(where: str, kind: str, heard: dict[tuple[str, str], _Heard], listen_s: float) -> Trial:
    if count := sum(bool(each.traces) for each in heard.values()):
        return Trial(where, True, notice("check_server", software=kind, count=count))
    return Trial(where, False, notice("check_no_packets", seconds=listen_s))


def _station(
    station: Station,
    heard: _Heard,
    epochs: Sequence[ChannelEpoch],
    directories: tuple[Directory, Directory],
    listen_s: float,
) -> StationReport:
    shift_s = heard.shift_s or 0.0
    own = [
        replace(e, start_s=e.start_s + shift_s, end_s=e.end_s + shift_s) for e in epochs if e.id.station == station.code
    ]
    records = sorted(
        (each for found in records_by_station(heard.traces, own).values() for each in found), key=sensor_preference
    )
    position = next((each.position for each in (*records, *own) if each.position), None)  # type: ignore[attr-defined]
    has_position = completed(replace(station, position=position), *directories).position is not None
    problems = [] if has_position else [notice("check_no_position")]
    if not records:
        has_response = any(epoch.response for epoch in own)
        return StationReport(
            station.id, 0, None, has_response, has_position, None, [notice("check_silent", seconds=listen_s), *problems]
        )
    noise_gal, delay_s = None, min(heard.delays_s)
    try:
        noise_gal = _noise_gal(records[0])
    except RemezonError as error:
        problems.append(notice("check_no_response") if error.notice.code == "no_response" else error.notice)
    if heard.shift_s is None and not -AHEAD_S < delay_s < LATE_S:
        problems.append(notice("check_clock", seconds=delay_s))
    if noise_gal is not None and not 0 < noise_gal < NOISY_GAL:
        problems.append(notice("check_noisy", gal=noise_gal) if noise_gal else notice("dead", channel=station.id))
    if records[0].first.rate_hz < LEAST_RATE_HZ:
        problems.append(notice("rate_too_low", rate_hz=records[0].first.rate_hz, least_hz=LEAST_RATE_HZ))
    return StationReport(
        station.id, len(heard.delays_s), delay_s, noise_gal is not None, has_position, noise_gal, problems
    )


def _noise_gal(record: Record) -> float:
    """The RMS of a typical second, on the median channel."""
    levels = []
    for component in record.components:
        calibration = component.calibration(None)
        channel = joined(component.traces)
        levels.append(
            float(np.median(replace(channel, samples=calibration.to_gal(channel.samples, channel.rate_hz)).envelope))
        )
    return median(levels)
