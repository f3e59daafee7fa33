"""A stored record's samples and metadata, ready to be measured."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from remezon.domain.limits import MB
from remezon.domain.record import Trace
from remezon.domain.station import Station
from remezon.domain.units import Unit, parse_unit
from remezon.motion.records import Record, records_by_station
from remezon.motion.roster import Directory, completed
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_source
from remezon.readers.source import Source
from remezon.store import codec
from remezon.store.database import Connection, Row
from remezon.store.intake import raw_key
from remezon.store.service import Service
from remezon.store.tables import facts, files

_KEPT_BYTES = 128 * MB
_parsed: OrderedDict[tuple[str, str, str], tuple[str, Contents, int]] = OrderedDict()
_lock = threading.Lock()


def unit_of(service: Service, file: Row) -> Unit | None:
    return parse_unit(file.units or service.settings.units)


def raw_bytes(service: Service, file: Row) -> bytes:
    if (content := service.storage.get(raw_key(file.sha256))) is None:
        raise FileNotFoundError(f"the storage lacks {file.name}")
    return content


def parsed(service: Service, file: Row, content: bytes | None = None) -> tuple[str, Contents]:
    """The format and contents, which are kept a while: a file is measured right after it is read."""
    key = file.sha256, file.name, file.units
    with _lock:
        if key in _parsed:
            _parsed.move_to_end(key)
            return _parsed[key][:2]
    source = Source(file.name, raw_bytes(service, file) if content is None else content)
    name, contents = read_source(source, Hints(unit_of(service, file)))
    with _lock:
        _parsed[key] = name, contents, 100_000 + sum(trace.samples.nbytes for trace in contents.traces)
        while len(_parsed) > 1 and sum(entry[2] for entry in _parsed.values()) > _KEPT_BYTES:
            _parsed.popitem(last=False)
    return name, contents


def forget_parsed() -> None:
    with _lock:
        _parsed.clear()


@dataclass(frozen=True)
class Loaded:
    station: Station
    traces: list[Trace]
    epochs: list[Row]
    unit: Unit | None
    shift_s: float

    def records(self, span_s: tuple[float, float] | None = None) -> list[Record]:
        traces = [cut for trace in self.traces if (cut := trace.between(*span_s) if span_s else trace)]
        epochs = [codec.to_epoch(epoch, row.name, self.shift_s) for row in self.epochs for epoch in row.data]
        return [record for found in records_by_station(traces, epochs).values() for record in found]


class Loader:
    """Asks the database once for all that some records need."""

    def __init__(self, service: Service, connection: Connection, records: Sequence[Row]) -> None:
        self._service, wanted = service, {file_id for record in records for file_id in record.file_ids}
        self._files = {row.id: row for row in connection.execute(files.select().where(files.c.id.in_(wanted)))}
        self._epochs, listed = defaultdict[str, list[Row]](list), []
        about = facts.c.code.in_({record.code.upper() for record in records})
        for row in connection.execute(
            sa.select(facts, files.c.name).join(files, files.c.id == facts.c.file_id).where(about).order_by(facts.c.id)
        ):
            if row.kind == "epochs":
                self._epochs[row.code].insert(0, row)  # the latest file wins
            else:
                listed.append(codec.to_station(row.data))
        self.directories = (
            Directory(listed),
            Directory(one for region in service.regions.values() for one in region.stations),
        )

    def load(self, record: Row) -> Loaded:
        own = [self._files[file_id] for file_id in record.file_ids]
        traces = [
            replace(trace, simulated=True) if file.drill else trace
            for file in own
            for trace in parsed(self._service, file)[1].traces
            if trace.id[:2] == (record.network, record.code) and _belongs(trace, record)
        ]
        loaded = Loaded(
            Station(record.network, record.code),
            traces,
            self._epochs[record.code.upper()],
            unit_of(self._service, own[-1]),
            own[-1].clock_shift_s,
        )
        position = next((each.position for each in loaded.records() if each.position), None)
        return replace(loaded, station=completed(replace(loaded.station, position=position), *self.directories))


def _belongs(trace: Trace, record: Row) -> bool:
    if trace.start_s is None or record.start_s is None:
        return trace.start_s is record.start_s and trace.take == record.take
    return bool(trace.start_s <= record.end_s and trace.start_s + trace.duration_s >= record.start_s)
