"""Sorts traces into records, one sensor's components over one span of time, and finds their metadata."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from remezon.domain.places import Position
from remezon.domain.record import ChannelEpoch, ChannelId, Trace
from remezon.domain.units import Quantity, parse_unit

RECORDS_APART_S = 600.0  # a longer silence separates two records; a shorter one is a gap
SURFACE_DEPTH_M = 10.0  # a vault or a posthole is the surface
ABOVE_GROUND_M = 3.0
_VERTICAL_NAMES = ("Z", "UD", "U", "V")
_HORIZONTAL_NAMES = ("E", "N", "EW", "NS", "R", "T", "X", "Y", "L")


@dataclass(frozen=True)
class Component:
    traces: list[Trace]
    epoch: ChannelEpoch | None
    has_epochs: bool

    @property
    def first(self) -> Trace:
        return self.traces[0]

    @property
    def axis(self) -> str:
        name = self.first.id.channel.upper()
        return name[-1] if len(name) == 3 else name

    @property
    def vertical(self) -> bool | None:
        """Metadata first, since HN1 can be the vertical. A dip of 0 on a Z channel is an unfilled default."""
        if self.epoch and self.epoch.dip_deg is not None and not (self.epoch.dip_deg == 0 and self.axis == "Z"):
            return abs(self.epoch.dip_deg) > 45
        if self.first.vertical is not None:
            return self.first.vertical
        return True if self.axis in _VERTICAL_NAMES else False if self.axis in _HORIZONTAL_NAMES else None


@dataclass(frozen=True)
class Record:
    components: list[Component]
    position: Position | None

    @property
    def first(self) -> Trace:
        return self.components[0].first

    @property
    def span_s(self) -> tuple[float, float] | None:
        spans = [
            (t.start_s, t.start_s + t.duration_s) for c in self.components for t in c.traces if t.start_s is not None
        ]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    @property
    def depth_m(self) -> float:
        epoch = self.components[0].epoch
        return (epoch.depth_m if epoch else None) or self.first.depth_m or 0.0

    @property
    def at_surface(self) -> bool:
        return not (self.first.borehole or self.first.elevated) and -ABOVE_GROUND_M <= self.depth_m <= SURFACE_DEPTH_M

    @property
    def is_accelerometer(self) -> bool:
        epoch = self.components[0].epoch
        unit = self.first.unit or (parse_unit(epoch.response.input_unit) if epoch and epoch.response else None)
        return unit.quantity == Quantity.ACCELERATION if unit else self.first.id.channel[1:2] != "H"

    def verticals(self) -> list[bool | None]:
        """For each component. Beside a known vertical, the others are horizontal."""
        known = [component.vertical for component in self.components]
        if True in known:
            return [bool(vertical) for vertical in known]
        return [vertical is None for vertical in known] if known.count(False) == 2 else known


def records_by_station(traces: Iterable[Trace], epochs: Iterable[ChannelEpoch]) -> dict[tuple[str, str], list[Record]]:
    by_id: dict[ChannelId, list[ChannelEpoch]] = defaultdict(list)
    networks: dict[str, set[str]] = defaultdict(set)
    for epoch in epochs:
        by_id[epoch.id].append(epoch)
        networks[epoch.id.station].add(epoch.id.network)

    def epochs_of(identity: ChannelId) -> list[ChannelEpoch]:
        if not identity.network and len(networks[identity.station]) == 1:  # SAC files often lack the network
            identity = identity._replace(network=next(iter(networks[identity.station])))
        return by_id.get(identity._replace(location=identity.location.strip(" -")), [])

    sensors = defaultdict(list)
    for trace in traces:
        network, station, location, channel = trace.id
        encoding = (trace.unit.label if trace.unit else "", trace.samples.dtype.kind, trace.start_s is None, trace.take)
        sensors[network, station, location, channel[:2] * (len(channel) == 3), f"{trace.rate_hz:.4g}", encoding].append(
            trace
        )

    stations = defaultdict(list)
    for key in sorted(sensors):
        for take in _takes(sensors[key]):
            by_channel = defaultdict(list)
            for trace in take:
                by_channel[trace.id].append(trace)
            components = [
                Component(pieces, _current(epochs_of(identity), pieces[0].start_s), bool(epochs_of(identity)))
                for identity, pieces in sorted(by_channel.items())
            ]
            whole_station = _current(epochs_of(ChannelId(key[0], key[1], "", "")), take[0].start_s)
            positions = [source.position for source in (*(c.epoch for c in components), *take, whole_station) if source]
            stations[key[:2]].append(Record(components, next(filter(None, positions), None)))
    return dict(stations)


def _takes(traces: list[Trace]) -> list[list[Trace]]:
    takes: list[list[Trace]] = []
    end_s = float("-inf")
    for trace in sorted(traces, key=lambda trace: trace.start_s or 0.0):
        if (trace.start_s or 0.0) > end_s + RECORDS_APART_S:
            takes.append([])
        takes[-1].append(trace)
        end_s = max(end_s, (trace.start_s or 0.0) + trace.duration_s)
    return takes


def _current(epochs: list[ChannelEpoch], time_s: float | None) -> ChannelEpoch | None:
    """Of the epochs that cover the time, the latest to begin among those that have a response."""
    if time_s is None:
        return epochs[0] if len({(epoch.response, epoch.position) for epoch in epochs}) == 1 else None
    covering = [epoch for epoch in epochs if epoch.start_s <= time_s < epoch.end_s]
    return max(covering, key=lambda e: (e.response is not None, e.start_s, e.position is not None), default=None)
