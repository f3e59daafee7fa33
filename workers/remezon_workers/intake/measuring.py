"""Measures every shaking in some records, and explains them."""

from collections.abc import Sequence
from dataclasses import replace

from remezon.domain.defects import Defect, Finding
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks
from remezon.domain.station import Station
from remezon.motion.bursts import CODA_S
from remezon.motion.detections import Measurement, measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import owns
from remezon.runtime.cores import on_all_cores
from remezon.service.associating import associate
from remezon.service.revisions import show_present_places
from remezon.store import jobs
from remezon.store.database import Connection
from remezon.store.earthquakes.sequence import News
from remezon.store.evidence import detections, records
from remezon.store.evidence.samples import Loader
from remezon.store.network import stations
from remezon.store.rows import Job, RecordRow
from remezon.store.service import Service

_SITE_DELAY_S = 10.0  # the rest of the earthquake goes first


def run(service: Service, claimed: Sequence[Job]) -> None:
    with service.db.reading() as connection:
        rows = records.named(connection, (int(job.key) for job in claimed))
        loader = Loader(service, connection, rows)
    found = on_all_cores(lambda record: _measured(loader, record), rows)
    with service.writing() as connection:
        jobs.finish(connection, claimed)
        _write(connection, service, dict(zip((row.id for row in rows), found, strict=True)), rows, claimed)


def give_up(service: Service, connection: Connection, job: Job) -> None:
    rows = records.named(connection, [int(job.key)])
    _write(connection, service, {row.id: [_failed(row, notice("gave_up"))] for row in rows}, rows, [job])


def _failed(record: RecordRow, problem: Notice) -> Measurement:
    return Measurement(
        Peaks(
            Station(record.network, record.code), findings=(Finding(Defect.UNUSABLE, problem),), simulated=record.drill
        )
    )


def _measured(loader: Loader, record: RecordRow) -> list[Measurement]:
    """With the edges of its neighbours, since a file's edges mean nothing. It keeps the bursts that are its own."""
    try:
        loaded = loader.load(record)
        found = measure_detections(
            loaded.station, loaded.records(), Measuring(unit=loaded.unit, growing=record.growing)
        )
    except RemezonError as error:
        return [_failed(record, error.notice)]
    others = [(each.span_s, each.id) for each in loader.neighbours[record.id] if each.span_s]
    own = [
        each._replace(peaks=replace(each.peaks, simulated=record.drill))
        for each in found
        if not (each.timing and record.span_s) or owns((record.span_s, record.id), others, each.peaks.peak_s)
    ]
    quiet = Peaks(loaded.station, findings=(Defect.NO_SIGNAL.found(channel=record.code),), simulated=record.drill)
    return own or [Measurement(quiet)]


def _write(
    connection: Connection,
    service: Service,
    found: dict[int, list[Measurement]],
    rows: Sequence[RecordRow],
    claimed: Sequence[Job],
) -> None:
    news = News(max(job.arrived_s for job in claimed))
    present = {record.id for record in records.named(connection, found)}  # one may have been joined to another since
    rows = [record for record in rows if record.id in present]
    for record in rows:
        written = detections.put_record(
            connection, record, [(each, _may_grow(each, record)) for each in found[record.id]]
        )
        news.detections.update(written.ids)
        news.events |= written.left
    for drill in {record.drill for record in rows}:
        stations.note(connection, [found[row.id][0].peaks.station for row in rows if row.drill == drill], drill)
    show_present_places(connection, service, (row.code for row in rows))
    associate(connection, service, news)
    settled = [record.id for record in rows if not (record.growing or record.drill)]
    jobs.request(connection, "site", settled, news.arrived_s, delay_s=_SITE_DELAY_S)


def _may_grow(found: Measurement, record: RecordRow) -> bool:
    """In a swarm the live window stays open, but a burst that is minutes old is over."""
    if not (record.growing and found.timing and found.peaks.peak_s and record.end_s):
        return record.growing
    return record.end_s < found.peaks.peak_s + 3 * found.timing.width_s + CODA_S
