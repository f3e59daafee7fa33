"""Sorts traces into records, one sensor's components over one span of time, and finds their metadata."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from remezon.domain.lazy import cached_property
from remezon.domain.places import Position
from remezon.domain.record import ChannelEpoch, ChannelId, Trace
from remezon.domain.station import SYNTHETIC_NETWORK, Station
from remezon.domain.units import Quantity, Unit, parse_unit
from remezon.motion.calibration import Calibration, calibration_of
from remezon.motion.channel import Channel, joined
from remezon.motion.spikes import despiked

RECORDS_APART_S = 600.0  # a longer silence separates two records; a shorter one is a gap
# Files that touch are joined up to this length. Beyond it, each record is measured with this much of its neighbours.
JOINED_S, LONGEST_JOINED_S, CONTEXT_S = 2.0, 1800.0, 240.0
SURFACE_DEPTH_M = 10.0  # a vault or a posthole is the surface
ABOVE_GROUND_M = 3.0
Span = tuple[float, float]
WHOLE: Span = (-math.inf, math.inf)
_VERTICAL_NAMES = ("Z", "UD", "U", "V")
_HORIZONTAL_NAMES = ("E", "N", "EW", "NS", "R", "T", "X", "Y", "L")


@dataclass(frozen=True)
class Component:
    traces: list[Trace]
    epoch: ChannelEpoch | None
    has_epochs: bool
    _calibrations: dict[Unit | None, Calibration] = field(default_factory=dict, init=False)

    @property
    def first(self) -> Trace:
        return self.traces[0]

    @cached_property
    def channel(self) -> Channel:
        return joined(self.traces)

    @cached_property
    def despiked(self) -> Channel:
        return despiked(self.channel)

    def calibration(self, given_unit: Unit | None) -> Calibration:
        if given_unit not in self._calibrations:
            self._calibrations[given_unit] = calibration_of(self.first, self.epoch, given_unit, self.has_epochs)
        return self._calibrations[given_unit]

    def cleaned(self, span_s: Span) -> Channel:
        """A part is cleaned by itself, so that a spike elsewhere in a long record is no fault of it."""
        part = self.channel.between(*span_s)
        return self.despiked if part is self.channel else despiked(part)

    @property
    def axis(self) -> str:
        name = self.first.id.channel.upper()
        return name[-1] if len(name) == 3 else name

    @cached_property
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

    @cached_property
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

    def for_one_use(self) -> "Record":
        """Its cleaned channels take twice the memory of its counts, and go when this copy does."""
        return Record([Component(each.traces, each.epoch, each.has_epochs) for each in self.components], self.position)

    def reaches(self, span_s: Span) -> bool:
        return self.span_s is None or (self.span_s[0] < span_s[1] and self.span_s[1] > span_s[0])

    @cached_property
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
        # A low-cost sensor's rate is measured, and so differs a little between its files.
        rate = f"~{round(math.log2(trace.rate_hz))}" if trace.low_cost else f"{trace.rate_hz:.4g}"
        sensors[network, station, location, channel[:2] * (len(channel) == 3), rate, encoding].append(trace)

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


def occasions(records: Sequence[Record]) -> list[tuple[Span | None, list[Record]]]:
    """One station's records, with those of its several sensors together when they share a time."""
    found: list[tuple[Span | None, list[Record]]] = []
    for record in sorted(records, key=lambda record: record.span_s or (math.inf, math.inf)):
        span, last = record.span_s, found[-1][0] if found else None
        if found and ((span and last and span[0] < last[1]) or span is last):
            found[-1] = (span and last and (last[0], max(last[1], span[1])), [*found[-1][1], record])
        else:
            found.append((span, [record]))
    return found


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


def spans_by_station(traces: Iterable[Trace]) -> dict[tuple[Station, str, bool], list[Span | None]]:
    """By station, take, and whether it is simulated. None stands for the traces that have no clock."""
    spans: dict[tuple[Station, str, bool], list[Span | None]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: (trace.start_s is None, trace.start_s)):
        own = spans[Station(*trace.id[:2]), trace.take, is_simulated(trace)]
        if trace.start_s is None:
            own += [None] * (None not in own)
        elif own and own[-1] and trace.start_s < own[-1][1] + RECORDS_APART_S:
            own[-1] = own[-1][0], max(own[-1][1], trace.start_s + trace.duration_s)
        else:
            own.append((trace.start_s, trace.start_s + trace.duration_s))
    return spans


def is_simulated(trace: Trace) -> bool:
    return trace.simulated or trace.id.network == SYNTHETIC_NETWORK


def are_one_record(one: Span, other: Span) -> bool:
    """Components and repeats always are. A continuous stream is cut into records, so that each stays quick."""
    shared_s = min(one[1], other[1]) - max(one[0], other[0])
    whole_s = max(one[1], other[1]) - min(one[0], other[0])
    return shared_s >= min(one[1] - one[0], other[1] - other[0]) / 2 or (
        shared_s >= -JOINED_S and whole_s <= LONGEST_JOINED_S
    )


def owns(record: tuple[Span, int], others: Sequence[tuple[Span, int]], time_s: float | None) -> bool:
    """Of a station's records, each with its id, a moment belongs to the last to start of those that hold it."""
    if time_s is None:
        return True
    return record == min(
        [record, *others], key=lambda one: (max(one[0][0] - time_s, time_s - one[0][1], 0), -one[0][0], one[1])
    )
