"""Declares an earthquake when nearby stations trigger together, and decides when it is over."""

import time
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from remezon.source.model import MODEL, Model
from remezon_workers.live.channel import BLOCK_S, LOUD_BLOCKS, Channel, Packet
from remezon_workers.live.episode import LEAST_REACH_KM, SILENT_S, Episode, Station

LEAD_IN_S, _LONE_ONSET_S = 30.0, 60.0
# A station's neighbours are the ten nearest within 100 km; where stations are sparse, the four nearest within 300.
NEIGHBOURS, NEARBY_KM, FEWEST_NEIGHBOURS, SLACK_S = 10, 100.0, 4, 4.0
CALM_LEVEL = 0.04  # of a station's own peak
AFTERSHOCK_SHARE, AFTERSHOCK_S = 0.02, 600.0  # within this time, a trigger needs this share of the last peak
_MOST_OVER_LEVEL = 4.0  # a peak that stands higher over its block is a spike
LEAST_RATE_HZ, KEPT_EPISODES = 20.0, 300


class Network:
    """`known` gives the take and start of an earlier run's episode with about this onset."""

    def __init__(
        self,
        name: str,
        least_stations: int,
        least_gal: float,
        known: Callable[[float], tuple[str, float] | None] = lambda _: None,
        model: Model = MODEL,
    ) -> None:
        self._name, self._least_stations, self._least_gal, self._known = name, least_stations, least_gal, known
        self._model = model
        self.stations: dict[str, Station] = {}
        self.episodes: deque[Episode] = deque(maxlen=KEPT_EPISODES)
        self._closed_s = -np.inf  # the latest end of any

    def station(self, station_id: str) -> Station:
        return self.stations.get(station_id) or self.stations.setdefault(station_id, Station(station_id))

    def receive(
        self, station: Station, name: str, rate_hz: float, packet: Packet, samples: NDArray[np.generic]
    ) -> None:
        station.heard_s = time.time()
        if (channel := station.channels.get(name)) is None or abs(channel.rate_hz / rate_hz - 1) > 0.01:
            channel = station.channels[name] = Channel(rate_hz)
        if not channel.keep(packet):
            return
        for covering in self._covering(station, packet.start_s, packet.end_s):
            covering.packets.append(packet)
            covering.touched_s = time.monotonic()
        if (
            rate_hz < LEAST_RATE_HZ or not station.triggers or (station.gains and name not in station.gains)
        ):  # accelerometers trigger, where there are any
            return
        blocks = channel.scan(packet, samples, station.episode is not None, station.gains.get(name, 0.0))
        station.end_s = channel.end_s
        for time_s, level, peak, run in blocks:
            if episode := station.episode:
                own = episode.peaks[station]
                own[name] = max(own.get(name, 0.0), level)
                episode.peak_gal = max(
                    episode.peak_gal, min(peak, _MOST_OVER_LEVEL * level) * station.gains.get(name, 0)
                )
                if name == next(iter(own)):
                    episode.levels[station].append(level)
                if level > max(CALM_LEVEL * own[name], 3 * channel.noise, 1.0) and (station.gains or run):
                    episode.loud_s[station] = max(episode.loud_s[station], time_s)
            elif run >= LOUD_BLOCKS and self._strong_enough(station, name, time_s, level, peak):
                self._trigger(station, time_s - min(run, 20) * BLOCK_S)
        if (episode := station.episode) and not 0 <= episode.judged_s - station.end_s + 1 < SILENT_S:
            episode.judged_s = station.end_s
            episode.widen(self.stations.values())
            if (end_s := episode.over_at_s(self.stations.values())) is not None:
                self._close(episode, end_s)

    def _covering(self, station: Station, start_s: float, end_s: float) -> Iterator[Episode]:
        late = start_s < self._closed_s
        return (each for each in self.episodes if (late or each.end_s is None) and each.covers(station, start_s, end_s))

    def _strong_enough(self, station: Station, name: str, time_s: float, level: float, peak: float) -> bool:
        ended_s, levels = station.last_shaking
        if 0 <= time_s - ended_s < AFTERSHOCK_S and level < AFTERSHOCK_SHARE * levels.get(name, 0):
            return False
        return name not in station.gains or peak * station.gains[name] >= self._least_gal

    def _trigger(self, station: Station, onset_s: float) -> None:
        if not any(abs(onset_s - earlier) < 2 for earlier in station.onsets):
            station.onsets.append(onset_s)
        if known := list(self._covering(station, onset_s + 2, onset_s + 2)):
            if episode := next((each for each in known if each.end_s is None), None):
                self._join(episode, station, onset_s)
            return
        live = [other for other in self.stations.values() if other.channels and other.heard_s > station.heard_s - 600]
        nearest = sorted(
            (station.km_to(other), other.id, other) for other in live if bool(other.position) == bool(station.position)
        )
        near = [(km, other) for km, _, other in nearest[: NEIGHBOURS if station.position else None] if km < NEARBY_KM]
        if len(near) < FEWEST_NEIGHBOURS:
            near = [(km, other) for km, _, other in nearest[:FEWEST_NEIGHBOURS] if km < LEAST_REACH_KM]
        agreeing = {}
        for km, other in near:
            slack_s = SLACK_S + self._model.s_s(km)
            if onsets := [
                each
                for each in other.onsets
                if abs(each - onset_s) < slack_s and not any(self._covering(other, each + 2, each + 2))
            ]:
                agreeing[other] = min(onsets)
        needed = (
            min(self._least_stations, max(len(live), 2))
            if station.position
            else max(self._least_stations, len(near) // 3)
        )
        if len(agreeing) >= needed:
            self._declare(agreeing)

    def _declare(self, onsets: dict[Station, float]) -> None:
        onset_s = min(onsets.values())
        before = [
            each.end_s - 10
            for each in self.episodes
            if each.end_s and each.onset_s < onset_s and any(map(each.reaches, onsets))
        ]
        # In a sparse network the nearest station may have triggered alone, long before any other bore it out.
        lone = (each for other in self.stations.values() for each in other.onsets if each > onset_s - _LONE_ONSET_S)
        first_s = min([onset_s, *lone])
        take, start_s = self._known(onset_s) or (f"{self._name}-{onset_s:.0f}", max([first_s - LEAD_IN_S, *before]))
        episode = Episode(
            take,
            onset_s,
            start_s,
            places=[station.position for station in onsets if station.position],
            model=self._model,
        )
        self.episodes.append(episode)
        episode.take_in(self.stations.values())
        for station, own_s in onsets.items():
            self._join(episode, station, own_s)

    def _join(self, episode: Episode, station: Station, onset_s: float) -> None:
        episode.levels[station] = []
        station.episode, episode.peaks[station], episode.loud_s[station] = (
            episode,
            {},
            max(onset_s, min(station.end_s, onset_s + 10)),
        )

    def _close(self, episode: Episode, end_s: float) -> None:
        episode.end_s, self._closed_s = end_s, max(self._closed_s, end_s)
        for station, levels in episode.peaks.items():
            station.episode, station.last_shaking = None, (end_s, levels)
            for channel in station.channels.values():
                channel.relearn()

    def remember(self, episode: Episode) -> None:
        """One that an earlier run closed, so that late data finds it."""
        self.episodes.append(episode)
        self._closed_s = max(self._closed_s, episode.end_s or -np.inf)
