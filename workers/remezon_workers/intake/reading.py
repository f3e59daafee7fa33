"""Reads files, and notes what each holds: records, metadata, origins, ruptures and tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.domain.record import ChannelEpoch
from remezon.domain.station import Station
from remezon.motion.calibration import gal_per_count
from remezon.motion.records import spans_by_station
from remezon.readers.contents import Contents
from remezon.readers.source import Source
from remezon.readers.walk import members_of
from remezon.service import field, metadata, revisions
from remezon.service.associating import associate
from remezon.service.felt import place_files
from remezon.store import jobs
from remezon.store.database import Connection
from remezon.store.earthquakes.sequence import News
from remezon.store.evidence import detections, facts, felt, intake, origins, records, samples
from remezon.store.network import stations
from remezon.store.rows import FileRow, Job, OriginRank, RecordRow
from remezon.store.service import Service, report


def run(service: Service, claimed: Sequence[Job]) -> None:
    with service.db.reading() as connection:
        files = intake.named(connection, (int(job.key) for job in claimed))
    found = [(file, *_read(service, file)) for file in files]
    news = News(max(job.arrived_s for job in claimed))
    with service.writing() as connection:
        jobs.finish(connection, claimed)
        metadata.take_lists(connection, service)
        for file, name, contents in found:
            intake.set_read(connection, file.id, name, contents.notices)
            if not name:
                report("a file was refused", file=file.name, reason=str(contents.notices[0]))
            _note_earthquakes(connection, file, contents, news)
            _note_metadata(connection, service, file, contents)
            tabled = (each.station.code for each in contents.peaks)
            revisions.show_present_places(connection, service, tabled)
        to_measure = _note_records(connection, [(file, contents) for file, _, contents in found])
        for fresh in (True, False):
            chosen = (record.id for record in to_measure if jobs.is_fresh(record.end_s) == fresh)
            jobs.request(connection, "measure", chosen, news.arrived_s, fresh)
        if news.detections or news.origins:
            associate(connection, service, news)
        place_files(connection)
        field.place_tables(connection, service)


def give_up(service: Service, connection: Connection, job: Job) -> None:
    intake.set_read(connection, int(job.key), "", [notice("gave_up")])


def _read(service: Service, file: FileRow) -> tuple[str, Contents]:
    """The format, or nothing if the file is refused. An archive's members become files of their own."""
    content, problems, members = samples.raw_bytes(service, file), list[Notice](), 0
    for member in members_of(file.name, content):
        if isinstance(member, Source) and member.content == content:
            try:
                name, contents = samples.parsed(service, file, content)
            except RemezonError as error:
                return "", Contents(notices=[error.notice])
            return name, _metadata_of(contents) if file.source == intake.INVENTORY else contents
        if isinstance(member, Source):
            members += 1
            inherited = {"units": file.units, "drill": file.drill, "arrived_s": file.arrived_s}
            intake.accept(service, [(member.name, member.content)], file.source, **inherited)
        else:
            problems.append(member)
    if members:
        return "archive", Contents(notices=problems)
    return "", Contents(notices=problems or [notice("empty_file").in_file(file.name)])


def _metadata_of(contents: Contents) -> Contents:
    """Whatever else lies in the inventory's folder is no earthquake."""
    others = any(
        (contents.traces, contents.events, contents.peaks, contents.ruptures, contents.felt, contents.field_reports)
    )
    notices = [*contents.notices, *[notice("only_metadata_taken")] * others]
    return Contents(epochs=contents.epochs, stations=contents.stations, notices=notices)


def _note_earthquakes(connection: Connection, file: FileRow, contents: Contents, news: News) -> None:
    """Origins, tables of peaks and ruptures."""
    for rank, found in ((OriginRank.AGENCY, contents.events), (OriginRank.HEADER, contents.header_events)):
        for origin in dict.fromkeys(found):
            origin = replace(origin, simulated=origin.simulated or file.drill)
            said = origins.from_file(connection, origin, file, rank, alone=len(found) == 1)
            news.origins |= {said.id} if said.changed else set()
    if tabled := [replace(each, simulated=each.simulated or file.drill) for each in contents.peaks]:
        written = detections.put_table(connection, file, tabled)
        news.detections.update(written.ids)
        news.events |= written.left
        stations.note(connection, [each.station for each in tabled], any(each.simulated for each in tabled))
    if contents.felt:
        felt.add_file(connection, file, contents.felt)
    if contents.field_reports:
        field.add_file(connection, file, contents.field_reports)
    if contents.ruptures:
        facts.add_ruptures(connection, file, contents.ruptures)
        news.origins.update(origins.beside(connection, file))


def _note_metadata(connection: Connection, service: Service, file: FileRow, contents: Contents) -> None:
    if not (contents.epochs or contents.stations):
        return
    said, repeated = facts.add_metadata(connection, file, contents.epochs, contents.stations)
    if not said:
        return
    by_station: dict[Station, list[ChannelEpoch]] = defaultdict(list)
    for epoch in sorted(contents.epochs, key=lambda epoch: epoch.start_s):
        by_station[Station(*epoch.id[:2])].append(epoch)
    placed = [
        replace(one, position=next((epoch.position for epoch in reversed(own) if epoch.position), None))
        for one, own in by_station.items()
    ]
    gains = {one.id: gal_per_count(own) for one, own in by_station.items()}
    stations.note(connection, [*placed, *contents.stations], file.drill, gains)
    metadata.take_file(connection, service, file, said, repeated)
    revisions.show_present_places(connection, service, (fact.code for fact in said))


def _note_records(connection: Connection, found: Sequence[tuple[FileRow, Contents]]) -> list[RecordRow]:
    """Returns them with their neighbours, whose shaking may run on into them."""
    added = {
        records.add_file(connection, file, station, take, simulated or file.drill, span)
        for file, contents in found
        for (station, take, simulated), spans in spans_by_station(contents.traces).items()
        for span in spans
    }
    own = records.named(connection, added)
    near = records.neighbours(connection, [record for record in own if not record.growing])
    return [*own, *(other for others in near.values() for other in others)]
