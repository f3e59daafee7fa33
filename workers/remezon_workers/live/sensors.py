"""Low-cost sensors' packets, put on the true clock for the trigger and kept small until they are archived."""

import math
import struct
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.readers.records.openeew import AXES, packet_of
from remezon.readers.records.sensor_clocks import USUAL_DELAY_S, WRONG_CLOCK_S
from remezon.readers.sensors import LARGEST_BYTES
from remezon.store.rows import DeviceRow
from remezon_workers.live.channel import SENSORS_BUFFER_S, Packet
from remezon_workers.live.clocks import Clocks
from remezon_workers.live.episode import LONGEST_S

CHANNEL, GAL_PER_COUNT = "xyz", 0.01  # the trigger listens to the diagonal, so it need not know the vertical
MOST_UNPLACED, MOST_DRILLS = 500, 8
BURST_S = 3600.0  # of data that a sensor may send at once, and it earns two seconds more in each second
SENSORS_IN_A_FILE = 40
_HEAD = struct.Struct("<dddd")


class Heard(NamedTuple):
    packet: Packet
    counts: Floats  # shape (3, samples)
    rate_hz: float
    drill_shift_s: float | None
    stored: bool  # it is of some time past, and is kept apart from what the sensor feels now

    @property
    def diagonal(self) -> Floats:
        return self.counts.sum(axis=0) / math.sqrt(3)


def gal_of(packet: Packet) -> NDArray[np.float32]:
    """Of shape (3, samples)."""
    return np.frombuffer(packet.record, "<f4", offset=_HEAD.size).reshape(3, -1)


@dataclass
class _Stream:
    """One sensor's live packets, or its stored ones."""

    end_s: float = 0.0
    allowance_s: float = BURST_S
    arrived_s: float = 0.0

    def may_send(self, length_s: float, arrived_s: float) -> bool:
        earned_s, self.arrived_s = 2 * max(arrived_s - self.arrived_s, 0), max(arrived_s, self.arrived_s)
        self.allowance_s = min(self.allowance_s + earned_s, BURST_S)
        self.allowance_s -= (allowed := self.allowance_s >= length_s) * max(length_s, 0.2)
        return allowed

    def is_apart(self, end_s: float, arrived_s: float) -> bool:
        """Whether a packet is no part of this live stream. A backlog that takes up where it stopped is part of it."""
        if abs(end_s - self.end_s) < SENSORS_BUFFER_S:
            return False
        return arrived_s - end_s > LONGEST_S or end_s < self.end_s < time.time() + WRONG_CLOCK_S


class _DroppedError(Exception):
    """Its text is the reason."""


class Sensors:
    def __init__(self, saved: Json | None = None) -> None:
        self.enrolled: dict[str, DeviceRow] = {}
        self.placed: set[str] = set()
        self.names: set[str] = set()  # of all that were heard
        self.dropped = Counter[str]()  # messages, by reason
        self._unplaced = set[str]()
        saved = saved or {"clocks": {}, "ends_s": {}}
        self.clocks = defaultdict[float | None, Clocks](Clocks, {None: Clocks(saved["clocks"])})  # each drill's apart
        self._live = defaultdict[tuple[float | None, str], _Stream](
            _Stream, {(None, name): _Stream(end_s) for name, end_s in saved["ends_s"].items()}
        )
        self._stored = defaultdict[str, _Stream](_Stream)

    def saved(self) -> Json:
        """What tells a backlog from a wrong clock after a restart."""
        ends_s = {name: stream.end_s for (shift_s, name), stream in self._live.items() if shift_s is None}
        return {"clocks": self.clocks[None].saved(), "ends_s": ends_s}

    def hear(self, topic: str, payload: bytes) -> Iterator[Heard]:
        """A packet, or a list of them. Nothing comes of one that is not sound, or of a sensor that has no place."""
        try:
            data = orjson.loads(payload.rstrip(b"\0")) if len(payload) <= LARGEST_BYTES else None
            for each in data if isinstance(data, list) else [data]:
                yield from self._heard(topic.rpartition("/")[2], each)
        except _DroppedError as error:
            self.dropped[str(error)] += 1
        except (RemezonError, ValueError, TypeError):
            self.dropped["unreadable"] += 1

    def _heard(self, sender: str, data: Any) -> Iterator[Heard]:
        found, shift_s = packet_of(data), float(data["drill_shift_s"]) if "drill_shift_s" in data else None
        name, row = found.device, self.enrolled.get(found.device)
        if sender != name and (sender in self.enrolled or sender in self.placed):
            raise _DroppedError("on_anothers_topic")
        if row and row.revoked:
            raise _DroppedError("revoked")
        if shift_s and shift_s not in self.clocks and len(self.clocks) > MOST_DRILLS:
            raise _DroppedError("too_many_drills")
        if name not in self.placed:
            self._unplaced -= self.placed
            if len(self._unplaced) < MOST_UNPLACED:
                self._unplaced.add(name)
                self.names.add(name)
            self.dropped["no_position"] += 1
            return
        self.names.add(name)
        clocks, length_s = self.clocks[shift_s], found.gal.shape[1] / found.rate_hz
        arrived_s = time.time() if math.isnan(found.arrived_s) else found.arrived_s
        if math.isnan(found.device_s):
            error_s, end_s = 0.0, arrived_s - USUAL_DELAY_S
        else:
            error_s = clocks.hear(name, found.device_s, arrived_s, length_s)
            end_s = found.device_s - error_s
        stored = shift_s is None and self._live[None, name].is_apart(end_s, arrived_s)
        stream = self._stored[name] if stored else self._live[shift_s, name]
        if not stream.may_send(length_s, arrived_s):
            raise _DroppedError("too_fast")
        # Stamps jitter and the stated rate is off, so a packet that about follows the last one does follow it.
        start_s = stream.end_s if abs(end_s - length_s - stream.end_s) < length_s / 2 else end_s - length_s
        stream.end_s = end_s
        record = _HEAD.pack(found.device_s, arrived_s, found.rate_hz, error_s) + found.gal.astype("<f4").tobytes()
        yield Heard(Packet(start_s, end_s, record, name), found.gal / GAL_PER_COUNT, found.rate_hz, shift_s, stored)

    def files_of(self, packets: Sequence[Packet]) -> Iterator[bytes]:
        """As OpenEEW's lines, with each sensor's own stamps and what was known of its clock."""
        by_sensor = defaultdict[str, list[Packet]](list)
        for packet in packets:
            by_sensor[packet.sensor].append(packet)
        names = sorted(by_sensor)
        for first in range(0, len(names), SENSORS_IN_A_FILE):
            yield b"".join(
                self._line(each) for name in names[first : first + SENSORS_IN_A_FILE] for each in by_sensor[name]
            )

    def _line(self, packet: Packet) -> bytes:
        device_s, arrived_s, rate_hz, error_s = _HEAD.unpack_from(packet.record)
        line = {"device_id": packet.sensor, "device_t": device_s, "cloud_t": arrived_s, "sr": rate_hz}
        line["clock_error_s"] = error_s
        if (row := self.enrolled.get(packet.sensor)) and row.vertical:
            line |= {"vertical": row.vertical, "floor": row.floor}
        line |= zip(AXES, gal_of(packet), strict=True)
        return orjson.dumps(line, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)
