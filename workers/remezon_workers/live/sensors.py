"""Low-cost sensors' packets, put on the true clock for the trigger and kept small until they are archived."""

import math
import struct
import time
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import orjson

from remezon.domain.arrays import Floats
from remezon.domain.errors import RemezonError
from remezon.readers.records.openeew import AXES, packet_of
from remezon.readers.records.packet_times import USUAL_DELAY_S, WRONG_CLOCK_S, clock_error_s
from remezon.readers.sensors import LARGEST_BYTES
from remezon.store.rows import DeviceRow
from remezon_workers.live.channel import Packet

CHANNEL, GAL_PER_COUNT = "xyz", 0.01  # the trigger listens to the diagonal, so it need not know the vertical
MOST_UNPLACED, MOST_DRILLS = 500, 8
BURST_S = 300.0  # of data that a sensor may send at once, and it earns two seconds more in each second
SENSORS_IN_A_FILE = 40
_LAGS = 30
_HEAD = struct.Struct("<ddd")


class Heard(NamedTuple):
    packet: Packet
    counts: Floats
    rate_hz: float
    drill_shift_s: float | None


@dataclass
class _Sensor:
    lags_s: deque[float] = field(default_factory=lambda: deque(maxlen=_LAGS))
    error_s: float = 0.0
    end_s: float = 0.0
    packets: int = 0
    allowance_s: float = BURST_S
    arrived_s: float = 0.0

    def may_send(self, length_s: float, arrived_s: float) -> bool:
        earned_s, self.arrived_s = 2 * max(arrived_s - self.arrived_s, 0), max(arrived_s, self.arrived_s)
        self.allowance_s = min(self.allowance_s + earned_s, BURST_S)
        self.allowance_s -= (allowed := self.allowance_s >= length_s) * max(length_s, 0.2)
        return allowed

    def true_time_s(self, device_s: float, arrived_s: float) -> float:
        """A backlog is late by ever less, and so does not pass for a clock that was set."""
        if math.isnan(device_s):
            return arrived_s - USUAL_DELAY_S
        self.lags_s.append(arrived_s - device_s)
        self.packets += 1
        if self.packets % 10 == 1:
            lags_s = np.array(self.lags_s)
            if np.count_nonzero(np.abs(lags_s - np.median(lags_s)) < WRONG_CLOCK_S) > 0.8 * len(lags_s):
                self.error_s = clock_error_s(lags_s)
        return device_s - self.error_s


class _DroppedError(Exception):
    """Its text is the reason."""


class Sensors:
    def __init__(self) -> None:
        self.enrolled: dict[str, DeviceRow] = {}
        self.placed: set[str] = set()
        self.names: set[str] = set()  # of all that were heard
        self.dropped = Counter[str]()  # messages, by reason
        self._unplaced = set[str]()
        self._sensors = defaultdict[float | None, defaultdict[str, _Sensor]](lambda: defaultdict(_Sensor))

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
        if shift_s and shift_s not in self._sensors and len(self._sensors) > MOST_DRILLS:
            raise _DroppedError("too_many_drills")
        if name not in self.placed:
            self._unplaced -= self.placed
            if len(self._unplaced) < MOST_UNPLACED:
                self._unplaced.add(name)
                self.names.add(name)
            self.dropped["no_position"] += 1
            return
        self.names.add(name)
        sensor, length_s = self._sensors[shift_s][name], found.gal.shape[1] / found.rate_hz
        arrived_s = time.time() if math.isnan(found.arrived_s) else found.arrived_s
        if not sensor.may_send(length_s, arrived_s):
            raise _DroppedError("too_fast")
        end_s = sensor.true_time_s(found.device_s, arrived_s)
        # Stamps jitter and the stated rate is off, so a packet that about follows the last one does follow it.
        start_s = sensor.end_s if abs(end_s - length_s - sensor.end_s) < length_s / 2 else end_s - length_s
        sensor.end_s = end_s
        record = _HEAD.pack(found.device_s, arrived_s, found.rate_hz) + found.gal.astype("<f4").tobytes()
        counts = found.gal.sum(axis=0) / (math.sqrt(3) * GAL_PER_COUNT)
        yield Heard(Packet(start_s, end_s, record, name), counts, found.rate_hz, shift_s)

    def files_of(self, packets: Sequence[Packet]) -> Iterator[bytes]:
        """As OpenEEW's lines, with each sensor's own stamps."""
        by_sensor = defaultdict[str, list[Packet]](list)
        for packet in packets:
            by_sensor[packet.sensor].append(packet)
        names = sorted(by_sensor)
        for first in range(0, len(names), SENSORS_IN_A_FILE):
            yield b"".join(
                self._line(each) for name in names[first : first + SENSORS_IN_A_FILE] for each in by_sensor[name]
            )

    def _line(self, packet: Packet) -> bytes:
        device_s, arrived_s, rate_hz = _HEAD.unpack_from(packet.record)
        line = {"device_id": packet.sensor, "device_t": device_s, "cloud_t": arrived_s, "sr": rate_hz}
        if (row := self.enrolled.get(packet.sensor)) and row.vertical:
            line |= {"vertical": row.vertical, "floor": row.floor}
        line |= zip(AXES, np.frombuffer(packet.record, "<f4", offset=_HEAD.size).reshape(3, -1), strict=True)
        return orjson.dumps(line, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)
