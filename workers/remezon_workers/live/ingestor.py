"""Feeds packets to the trigger, and sends each earthquake's window down the same path as a dropped file."""

import math
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from enum import StrEnum, auto
from statistics import median

import numpy as np

from remezon.domain.documents import Json
from remezon.domain.places import Position
from remezon.domain.record import Trace
from remezon.domain.station import Station as Named
from remezon.readers.seedlink import LONGEST_LAG_S, Arrival, Bookmark, Feed, Link
from remezon.readers.sensors import Broker
from remezon.store.database import mark, set_mark
from remezon.store.evidence import intake
from remezon.store.network import devices, stations, traces
from remezon.store.network.health import dated
from remezon.store.rows import StationRow
from remezon.store.service import Service, report
from remezon_workers.live.channel import BUFFER_S, SENSORS_BUFFER_S, Channel, Packet
from remezon_workers.live.clocks import Clocks
from remezon_workers.live.episode import LEAST_REACH_KM, LONGEST_S, Episode, Station
from remezon_workers.live.network import KEPT_EPISODES, Network
from remezon_workers.live.notes import notes_of
from remezon_workers.live.sensors import CHANNEL, GAL_PER_COUNT, Heard, Sensors
from remezon_workers.live.stored import StoredPackets
from remezon_workers.live.traces import trace_of

UPDATE_S, SETTLE_S, STALLED_S, HOUSEKEEPING_S = 2.0, 1.0, 15.0, 2.0
_SAME_ONSET_S = 15.0
_LATEST_S = 120.0  # a final map waits for a station that is still sending, if it lags by less than this
_LAST_PACKETS_S = 12.0  # a quiet channel's packet may take this long to fill


class Part(StrEnum):
    """What there is to archive of an episode."""

    GROWING = auto()  # the packets since the last time
    STALLED = auto()  # all so far, since the data has stopped in mid-earthquake; it stays open, in case more comes
    WHOLE = auto()
    LATE = auto()  # what came after the whole window was archived


@dataclass
class _Progress:
    """A feed's sequence numbers: the latest, and snapshots of earlier ones with the data's time then."""

    numbers: dict[str, int]
    past: deque[tuple[float, dict[str, int]]] = field(default_factory=deque)
    since_s: float | None = None  # where a restart must begin
    ends_s: dict[str, float] = field(default_factory=dict)  # of each station's data
    before: dict[str, int] = field(default_factory=dict)  # of the packet before each station's first


class Ingestor:
    def __init__(self, service: Service) -> None:
        self._service, self._lock = service, threading.Lock()
        self._networks: dict[float | None, Network] = {}  # real data together, and each drill apart
        self._progress: dict[Feed, _Progress] = {}
        self.links: list[Link] = []
        self.brokers: list[Broker] = []
        self._stored = StoredPackets()
        self._past: Network | None = None  # of stored packets, which must not disturb the live trigger
        self._listed: dict[str, StationRow] = {}
        self._health: dict[str, Json] = {}
        self._traced: list[str] = []
        self._kept_s = 0.0
        with service.db.reading() as connection:
            self._episodes: dict[str, Json] = mark(connection, "episodes") or {}
            self._sensors = Sensors(mark(connection, "sensors"))
        self._saved = dict(self._episodes)
        self._read_stations()
        service.model.magnitude_for(1.0)
        Channel(100).scan(Packet(0, 1, b""), np.zeros(100), False)  # compiled now, and not in an earthquake

    def resume(self, feed: Feed) -> Bookmark:
        with self._service.db.reading() as connection:
            saved = mark(connection, f"seedlink {feed.address}") or {}
        saved = saved if saved.get("feed") == feed.name else {}
        bookmark = Bookmark(saved.get("since_s"), saved.get("numbers", {}))
        with self._lock:
            self._progress[feed] = _Progress(dict(bookmark.numbers), deque([(-math.inf, dict(bookmark.numbers))]))
            self._progress[feed].since_s = bookmark.since_s
        return bookmark

    def known_stations(self) -> list[str]:
        return [f"{row.network}_{row.code}" for row in self._listed.values() if row.gains]

    def _network(self, shift_s: float | None) -> Network:
        if shift_s not in self._networks:
            self._networks[shift_s] = self._new_network("live" if shift_s is None else f"drill{shift_s:.0f}")
        return self._networks[shift_s]

    def _every_network(self) -> list[tuple[float | None, Network]]:
        return [*self._networks.items(), *([(None, self._past)] if self._past else [])]

    def _episodes_of(self, name: str) -> dict[str, Json]:
        return {take: each for take, each in list(self._episodes.items()) if take.rpartition("-")[0] == name}

    def _new_network(self, name: str) -> Network:
        def known(onset_s: float) -> tuple[str, float] | None:
            own = self._episodes_of(name).items()
            return next(((take, e["start_s"]) for take, e in own if abs(e["onset_s"] - onset_s) < _SAME_ONSET_S), None)

        settings = self._service.settings
        network = Network(name, settings.trigger_stations, settings.trigger_gal, known, self._service.model)
        self._recall(network, name)
        return network

    def _recall(self, network: Network, name: str) -> None:
        """Tells it of the closed episodes that it did not see itself."""
        seen = {episode.take for episode in network.episodes}
        for take, each in self._episodes_of(name).items():
            if each["end_s"] is not None and take not in seen:
                places, reach_km = [Position(*p) for p in each["places"]], each.get("reach_km", LEAST_REACH_KM)
                network.remember(
                    Episode(
                        take, each["onset_s"], each["start_s"], each["end_s"], places, whole=True, reach_km=reach_km
                    )
                )

    def _station(self, network: Network, station_id: str) -> Station:
        if station_id not in network.stations:
            self._describe(network, station_id)
        return network.stations[station_id]

    def receive(self, feed: Feed, arrival: Arrival) -> None:
        station_id = Named(*arrival.id[:2]).id if arrival.id else arrival.station.replace("_", ".")
        with self._lock:
            network, progress = self._network(feed.shift_s), self._progress[feed]
            if arrival.number is not None:
                progress.before.setdefault(arrival.station, max(arrival.number - 1, 0))
                progress.numbers[arrival.station] = arrival.number
            if arrival.id is None:
                if station := network.stations.get(station_id):
                    station.corrupt += 1
                return
            station = self._station(network, station_id)
            progress.ends_s[station_id], name = arrival.end_s, ".".join(arrival.id[2:])
            packet = Packet(arrival.start_s, arrival.end_s, arrival.payload)
            station.vitals.hear(name, arrival.samples, arrival.rate_hz, packet.end_s)
            network.receive(station, name, arrival.rate_hz, packet, arrival.samples)

    def receive_trace(self, trace: Trace) -> None:
        """Counts that came in no miniSEED record."""
        from remezon.simulation.packets import packed

        (found,) = packed(trace.id, trace.samples, trace.rate_hz, trace.start_s or 0.0)
        packet, station_id = Packet(found.start_s, found.end_s, found.record), Named(*trace.id[:2]).id
        with self._lock:
            network, name = self._network(None), ".".join(trace.id[2:])
            (station := self._station(network, station_id)).vitals.hear(
                name, trace.samples, trace.rate_hz, packet.end_s
            )
            network.receive(station, name, trace.rate_hz, packet, trace.samples)

    def receive_message(self, topic: str, payload: bytes) -> None:
        """Of a low-cost sensor."""
        with self._lock:
            for heard in self._sensors.hear(topic, payload):
                if heard.stored:
                    self._stored.add(heard)
                else:
                    self._feed(self._network(heard.drill_shift_s), heard)

    def _feed(self, network: Network, heard: Heard) -> None:
        station = self._station(network, heard.packet.sensor)
        station.vitals.hear(CHANNEL, heard.counts, heard.rate_hz, heard.packet.end_s)
        network.receive(station, CHANNEL, heard.rate_hz, heard.packet, heard.diagonal)

    def _feed_stored(self, now: float) -> None:
        with self._lock:
            if due := self._stored.due(now):
                self._past = self._past or self._new_network("live")
                self._recall(self._past, "live")
                for heard in due:
                    self._feed(self._past, heard)
            elif now > self._stored.last_s + LONGEST_S:
                self._past = None

    def _describe(self, network: Network, station_id: str) -> None:
        station, row = network.station(station_id), self._listed.get(station_id)
        if row:
            station.position, station.gains = row.position, row.gains or {}
        if station_id in self._sensors.names:
            device = self._sensors.enrolled.get(station_id)
            station.gains, station.triggers = {CHANNEL: GAL_PER_COUNT}, not (device and device.floor > 0)

    def _read_stations(self) -> None:
        with self._service.db.reading() as connection:
            listed = {row.id: row for row in stations.listed(connection, "gains")}
            enrolled, self._traced = devices.listed(connection), traces.asked(connection)
        with self._lock:
            self._listed, self._sensors.enrolled = listed, enrolled
            self._sensors.placed = {row.id for row in listed.values() if row.position and not row.network}
            for _, network in self._every_network():
                for station_id in list(network.stations):
                    self._describe(network, station_id)

    def step(self, now: float | None = None) -> None:
        """`now` is on the monotonic clock."""
        now = now or time.monotonic()
        self._feed_stored(now)
        for shift_s, network in self._every_network():
            with self._lock:
                due = [
                    (episode, part) for episode in network.episodes if (part := self._part_due(network, episode, now))
                ]
            for episode, part in due:
                self._archive(episode, part, shift_s)
        if now > self._kept_s + HOUSEKEEPING_S:
            self._kept_s = time.monotonic()
            self._read_stations()
            self._save()

    def _part_due(self, network: Network, episode: Episode, now: float) -> Part | None:
        if episode.whole and not episode.packets:
            return None
        waiting = len(episode.packets) > episode.archived
        idle_s, since_s = now - episode.touched_s, now - episode.sent_s
        if episode.whole:
            return Part.LATE if idle_s > 2 * SETTLE_S or since_s > 30 else None
        if episode.end_s is not None and (
            idle_s > _LAST_PACKETS_S or (idle_s > SETTLE_S / 4 and self._passed(network, episode)) or since_s > 30
        ):
            return Part.WHOLE
        if episode.end_s is None and idle_s > STALLED_S and episode.stalled_s != episode.touched_s:
            return Part.STALLED
        return Part.GROWING if waiting and since_s > UPDATE_S else None

    def _passed(self, network: Network, episode: Episode) -> bool:
        """Whether every channel that is still sending has sent all of the window."""
        ends = (
            channel.packets[-1].end_s
            for station in network.stations.values()
            if episode.reaches(station)
            for channel in station.channels.values()
            if channel.rate_hz >= 20
        )
        return not any((episode.end_s or 0) - _LATEST_S < end_s < (episode.end_s or 0) for end_s in ends)

    def _archive(self, episode: Episode, part: Part, shift_s: float | None) -> None:
        with self._lock:
            count, touched_s = len(episode.packets), episode.touched_s
            packets = episode.increment() if part == Part.GROWING else episode.packets[:count]
            about = {
                "onset_s": episode.onset_s,
                "start_s": episode.start_s,
                "reach_km": episode.reach_km,
                "places": [list(place) for place in episode.places],
            }
        if episode.take not in self._episodes:
            report("an earthquake was declared", take=episode.take)
        self._episodes[episode.take] = about | {"end_s": episode.end_s if part in (Part.WHOLE, Part.LATE) else None}
        columns = {
            "take": episode.take,
            "growing": part == Part.GROWING,
            "drill": shift_s is not None,
            "clock_shift_s": shift_s or 0.0,
        }
        packets = sorted(packet for packet in packets if packet.start_s < (episode.end_s or math.inf))
        if content := b"".join(packet.record for packet in packets if not packet.sensor):
            intake.accept(self._service, [(f"{episode.take}.{part}.mseed", content)], "seedlink", **columns)
        for content in self._sensors.files_of([packet for packet in packets if packet.sensor]):
            intake.accept(self._service, [(f"{episode.take}.{part}.jsonl", content)], "seedlink", **columns)
        with self._lock:
            episode.archived, episode.sent_s = count, time.monotonic()
            if part == "stalled":
                episode.stalled_s = touched_s
            elif part != "growing":
                episode.packets, episode.archived, episode.whole = episode.packets[count:], 0, True
                episode.peaks, episode.loud_s, episode.levels = {}, {}, {}
        self._kept_s = 0.0 if self._episodes != self._saved else self._kept_s

    def _save(self) -> None:
        """The saved bookmark is from before anything that is only in memory, so a restart reads that again."""
        with self._lock:
            checkpoints = {feed: self._checkpoint(feed, progress) for feed, progress in self._progress.items()}
            health, sensors = self._notes(), self._sensors.saved()
            new, dropped = self._sensors.names - self._sensors.enrolled.keys(), dict(self._sensors.dropped)
            drawn = self._traces()
        now_s, quiet_s = time.time(), self._service.settings.quiet_seconds
        self._health = {name: dated(own, self._health.get(name), now_s, quiet_s) for name, own in health.items()}
        links = {each.server.address: [each.heard_s, each.problem] for each in self.links}
        self._episodes = dict(list(self._episodes.items())[-KEPT_EPISODES:])
        with self._service.db.writing() as connection:
            for feed, bookmark in checkpoints.items():
                set_mark(connection, f"seedlink {feed.address}", {"feed": feed.name, **bookmark._asdict()})
            set_mark(connection, "links", links | {each.address: [each.heard_s, each.problem] for each in self.brokers})
            set_mark(connection, "dropped", dropped)
            set_mark(connection, "sensors", sensors)
            if new:
                devices.note_heard(connection, new)
            if self._episodes != self._saved:
                set_mark(connection, "episodes", self._episodes)
            stations.set_health(connection, self._health)
            traces.keep(connection, drawn)
        self._saved = dict(self._episodes)

    def _traces(self) -> dict[str, Json]:
        """Of the stations that were asked for. A station's real packets speak for it before a drill's."""
        drawn = {}
        for _, network in sorted(self._networks.items(), key=lambda pair: pair[0] is None):
            for name in self._traced:
                if (station := network.stations.get(name)) and station.channels:
                    drawn[name] = trace_of(station)
        return drawn

    def _notes(self) -> dict[str, Json]:
        """A station's real packets speak for it before a drill's, and its live ones before its stored ones."""
        notes: dict[str, Json] = {}
        for shift_s, network in sorted(self._every_network(), key=lambda pair: pair[0] is None):
            clocks = self._sensors.clocks.get(shift_s) or Clocks()
            for name, own in notes_of(network, shift_s is not None, clocks.error_s).items():
                is_live = (
                    name in notes
                    and not notes[name]["drill"]
                    and notes[name]["heard_s"] > own["heard_s"] - SENSORS_BUFFER_S
                )
                if not (network is self._past and is_live):
                    notes[name] = own
        return notes

    def _checkpoint(self, feed: Feed, progress: _Progress) -> Bookmark:
        network = self._network(feed.shift_s)
        if progress.ends_s:
            now_s = median(progress.ends_s.values())
            if now_s > progress.past[-1][0] + 10:
                progress.past.append((now_s, dict(progress.numbers)))
            unsaved = [each.start_s for each in network.episodes if not each.whole or each.packets]
            lagging = [end_s for end_s in progress.ends_s.values() if end_s > now_s - LONGEST_LAG_S]
            progress.since_s = min([*lagging, *unsaved]) - BUFFER_S / 2
            while len(progress.past) > 1 and (progress.past[1][0] < progress.since_s or len(progress.past) > 200):
                progress.past.popleft()
        return Bookmark(progress.since_s, progress.before | progress.past[0][1])
