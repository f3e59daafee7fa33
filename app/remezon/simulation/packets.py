"""Records as the 512-byte miniSEED packets that a digitiser would send."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pymseed

from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Position
from remezon.domain.record import ChannelId, Trace
from remezon.domain.units import Quantity, Unit
from remezon.simulation.files import COUNTS_PER_M_S2, write_inventory

RECORD_BYTES = 512
_AXES = {"E": "E", "EW": "E", "N": "N", "NS": "N", "Z": "Z", "UD": "Z"}


class Packet(NamedTuple):
    end_s: float
    start_s: float
    id: ChannelId
    record: bytes


def packed(identity: ChannelId, samples: np.ndarray, rate_hz: float, start_s: float) -> list[Packet]:
    steim = np.abs(np.diff(samples.astype(np.int64))).max(initial=0) < 2**29
    with pymseed.MS3TraceList() as traces:
        traces.add_data(
            sourceid=pymseed.nslc2sourceid(*identity), data_samples=samples.astype(np.int32), sample_type="i",
            sample_rate=rate_hz, starttime=round(start_s * 1e6) * 1000,
        )  # fmt: skip
        encoding = pymseed.DataEncoding.STEIM2 if steim else pymseed.DataEncoding.INT32
        records = [
            bytes(each) for each in traces.generate(max_record_length=RECORD_BYTES, encoding=encoding, format_version=2)
        ]
    packets, first = [], 0
    for record in records:
        count = int.from_bytes(record[30:32], "big")
        packets.append(Packet(start_s + (first + count) / rate_hz, start_s + first / rate_hz, identity, record))
        first += count
    return packets


class Tape:
    """Counts go out as they are. Records in physical units become counts of a made-up accelerometer."""

    def __init__(self, traces: Sequence[Trace], unit: Unit | None, notices: list[Notice]) -> None:
        self.traces: list[Trace] = []
        self.converted: dict[ChannelId, tuple[Position | None, float, bool]] = {}
        self._codes: dict[tuple[str, str], str] = {}
        self._axes: dict[tuple[str, ...], list[str]] = {}
        first_s = min((trace.start_s for trace in traces if trace.start_s is not None), default=0.0)
        for trace in (trace for trace in traces if not (trace.borehole or trace.elevated)):
            own = (
                unit
                if unit and (trace.unit is None or trace.unit_is_default) and trace.samples.dtype.kind == "f"
                else trace.unit
            )
            trace = replace(
                trace, start_s=first_s if trace.start_s is None else trace.start_s, samples=np.nan_to_num(trace.samples)
            )
            if own and own.quantity == Quantity.ACCELERATION:
                identity = self._seed_id(trace)
                self.converted[identity] = trace.position, trace.rate_hz, identity.channel[-1] == "Z"
                counts = np.clip(trace.samples * own.to_cgs / 100 * COUNTS_PER_M_S2, -2e9, 2e9).round()
                self.traces.append(replace(trace, id=identity, samples=counts))
            elif not own and (trace.samples == trace.samples.round()).all():
                self.traces.append(replace(trace, id=self._seed_id(trace)))
            else:
                notices.append(notice("no_unit").in_file(trace.file))
        if not self.traces:
            raise RemezonError(notice("no_records"), notices)
        self.start_s = min(trace.start_s or 0.0 for trace in self.traces)

    def _seed_id(self, trace: Trace) -> ChannelId:
        network, station, location, channel = trace.id
        if (network, station) not in self._codes:
            code = re.sub(r"[^A-Z0-9]", "", station.upper()) or "S"
            code = code if len(code) <= 5 else code[:2] + code[-3:]
            taken = {name for (other, _), name in self._codes.items() if other == network}
            self._codes[network, station] = next(
                name for name in (code, *(f"{code[0]}{n:04d}" for n in range(10_000))) if name not in taken
            )
        if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]", channel):
            others = self._axes.setdefault((network, station, location), [])
            axis = "Z" if trace.vertical else _AXES.get(channel.upper())
            others += [channel] if not axis and channel not in others else []
            channel = f"HN{axis or others.index(channel) + 1}"
        return ChannelId(
            network[:2] or "XX", self._codes[network, station], re.sub(r"[^A-Z0-9]", "", location.upper())[-2:], channel
        )

    def packets(self, shift_s: float) -> list[Packet]:
        """In the order in which they would be complete."""
        return sorted(
            p
            for trace in self.traces
            for p in packed(trace.id, trace.samples, trace.rate_hz, (trace.start_s or 0.0) + shift_s)
        )

    def write_inventory(self, path: Path) -> None:
        channels = [
            (identity, place, rate, vertical) for identity, (place, rate, vertical) in self.converted.items() if place
        ]
        try:
            write_inventory(path, channels, "For a replay")
        except OSError as error:
            raise RemezonError(notice("cannot_write", cause=error.strerror).in_file(str(path))) from error
