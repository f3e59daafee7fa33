"""The table of peaks: a row for each burst of a record, and for each row of a table."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from remezon.domain.defects import Defect
from remezon.domain.documents import Json
from remezon.domain.event import Event
from remezon.domain.measure import PGA, PGV
from remezon.domain.peaks import Peaks
from remezon.domain.places import Position
from remezon.motion.detections import Measurement
from remezon.sequence.values import Detection
from remezon.source.window import explains, window_of
from remezon.store import codec
from remezon.store.database import Connection
from remezon.store.rows import FileRow, RecordRow
from remezon.store.tables import files, peaks

_RESENT_S = 30.0  # outside a folder, a table's name says little: only one that was just sent is replaced
_SAME_PEAK_S = 3.0
QUIET = "quiet"  # in place of a status, for an upper bound


class Stored(NamedTuple):
    """A shaking, and where it is now."""

    detection: Detection
    event_id: str | None
    stray: bool  # no other station bears out its time


class Detail(NamedTuple):
    peaks: Peaks
    record_id: int | None
    file_id: int | None
    live: bool
    growing: bool
    arrived_s: float
    measured_s: tuple[float, float] | None


class Written(NamedTuple):
    ids: list[int]
    left: set[str]  # the events that lost a row


def where(connection: Connection, drill: bool, *tests: sa.ColumnElement[bool]) -> list[Stored]:
    """Those that pass any of the tests."""
    columns = "id station_id latitude longitude peak_s pga_gal width_s start_s end_s status lower_bound unfinished"
    columns += " take record_id file_id folder arrived_s onset_s low_cost duration_s frequency_hz purity event_id stray"
    query = sa.select(*(peaks.c[name] for name in columns.split())).where(peaks.c.simulated == drill, sa.or_(*tests))
    return [_stored(*row) for row in connection.execute(query)]


def _stored(*row: Any) -> Stored:
    number, station, latitude, longitude, peak_s, pga_gal, width_s, start_s, end_s, status, *rest = row
    lower_bound, unfinished, take, record_id, file_id, folder, arrived_s, onset_s, low_cost, *rest = rest
    duration_s, frequency_hz, purity, event_id, stray = rest
    detection = Detection(
        number,
        station,
        None if latitude is None else Position(latitude, longitude),
        peak_s,
        pga_gal,
        width_s or 1.0,
        None if start_s is None else (start_s, end_s),
        status not in ("rejected", QUIET),
        lower_bound,
        unfinished,
        take.rpartition("-")[0] if take.startswith("drill") else "",
        f"record {record_id}" if record_id else f"file {file_id}",
        folder,
        arrived_s,
        onset_s,
        bool(low_cost),
        duration_s,
        frequency_hz,
        purity,
    )
    return Stored(detection, event_id, stray)


def any_explained_by(connection: Connection, origin: Event) -> bool:
    """Whether a real station shook where and when the origin's waves could have reached it."""
    if (window := window_of(origin, None)) is None:
        return False
    during = where(connection, False, peaks.c.peak_s.between(window.earliest_s, window.latest_s))
    return any(
        one.position and explains(origin, one.position, (one.peak_s or 0, one.peak_s or 0)) for one, _, _ in during
    )


def details(connection: Connection, ids: Iterable[int]) -> dict[int, Detail]:
    return {
        row.id: Detail(
            codec.to_peaks(row.data),
            row.record_id,
            row.file_id,
            row.take.startswith(("live", "drill")),
            row.growing,
            row.arrived_s,
            tuple(row.data["measured_s"]) if row.data.get("measured_s") else None,
        )
        for row in connection.execute(peaks.select().where(peaks.c.id.in_(set(ids))))
    }


def _columns(found: Peaks, measured_s: tuple[float, float] | None = None) -> Json:
    latitude, longitude = found.station.position or (None, None)
    return {
        "station_id": found.station.id,
        "status": QUIET if found.usable and not found.shook else str(found.status),
        "onset_s": found.onset_s,
        "low_cost": found.has(Defect.LOW_COST),
        "latitude": latitude,
        "longitude": longitude,
        "pga_gal": found.values.get(PGA),
        "pgv_cm_s": found.values.get(PGV),
        "duration_s": found.duration_5_95_s,
        "lower_bound": found.lower_bound,
        "unfinished": found.unfinished,
        "data": codec.from_peaks(found) | {"measured_s": measured_s},
    }


def put_record(connection: Connection, record: RecordRow, found: Sequence[tuple[Measurement, bool]]) -> Written:
    """Each measurement comes with whether it may still grow. One that was there before keeps its row."""
    known = sa.select(peaks.c.id, peaks.c.peak_s, peaks.c.event_id).where(peaks.c.record_id == record.id)
    before, rows = list(connection.execute(known.order_by(peaks.c.pga_gal.desc()))), []
    for (measured, timing), growing in found:
        start_s, end_s = timing.heard_s if timing else (record.start_s, record.end_s)
        row = _columns(measured, timing.measured_s if timing else None) | {
            "start_s": start_s,
            "end_s": end_s,
            "record_id": record.id,
            "growing": growing,
        }
        row |= {"peak_s": timing and measured.peak_s, "width_s": timing and timing.width_s, "simulated": record.drill}
        row |= {"frequency_hz": timing and timing.frequency_hz, "purity": timing and timing.purity}
        row |= {"take": record.take, "folder": record.folder, "arrived_s": record.arrived_s}
        within = (timing.start_s - _SAME_PEAK_S, timing.end_s) if timing else None
        same = (old for old in before if old.peak_s is None or within is None or within[0] <= old.peak_s <= within[1])
        if old := next(same, None):
            before.remove(old)
        rows.append((old.id if old else None, row))
    return _replace(connection, rows, {old.id: old.event_id for old in before})


def put_table(connection: Connection, file: FileRow, tabled: Sequence[Peaks]) -> Written:
    """A table that is sent again replaces itself."""
    namesakes = peaks.c.file_id.in_(sa.select(files.c.id).where(files.c.name == file.name, files.c.drill == file.drill))
    same_stations = peaks.c.station_id.in_([each.station.id for each in tabled])
    recent = sa.true() if file.folder else peaks.c.arrived_s > file.arrived_s - _RESENT_S
    known = sa.select(peaks.c.id, peaks.c.station_id, peaks.c.event_id)
    before = connection.execute(known.where((peaks.c.file_id == file.id) | (namesakes & same_stations & recent))).all()
    ids, source = {old.station_id: old.id for old in before}, {"file_id": file.id, "folder": file.folder}
    source |= {"arrived_s": file.arrived_s, "simulated": any(each.simulated for each in tabled)}
    rows = [(ids.pop(each.station.id, None), _columns(each) | source) for each in tabled]
    kept = {number for number, _ in rows}
    return _replace(connection, rows, {old.id: old.event_id for old in before if old.id not in kept})


def _replace(connection: Connection, rows: list[tuple[int | None, Json]], gone: dict[int, str | None]) -> Written:
    if gone:
        connection.execute(peaks.delete().where(peaks.c.id.in_(gone)))
    if again := [row | {"number": number} for number, row in rows if number]:
        connection.execute(peaks.update().where(peaks.c.id == sa.bindparam("number")), again)
    new = [row for number, row in rows if not number]
    ids = list(connection.scalars(peaks.insert().returning(peaks.c.id), new)) if new else []
    return Written([*ids, *(number for number, _ in rows if number)], {event for event in gone.values() if event})
