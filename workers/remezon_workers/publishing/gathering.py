"""Collects what an event's next map is made from."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import orjson

from remezon.domain.event import Event
from remezon.domain.peaks import Peaks
from remezon.mapping.edition import Edition
from remezon.mapping.regions import regions_shaken
from remezon.mapping.result import MapSettings
from remezon.motion.roster import roster
from remezon.pipeline import Measured
from remezon.products.reasons import doubt_of
from remezon.sequence.clockless import with_rupture
from remezon.sequence.clocks import TOGETHER_S
from remezon.sequence.stations import station_peaks
from remezon.sequence.values import Why
from remezon.sites.terms import Terms
from remezon.store import codec
from remezon.store.database import Connection
from remezon.store.earthquakes import events, regions, sequence, site_models
from remezon.store.earthquakes.inputs import MapInputs, inputs_of
from remezon.store.earthquakes.sequence import Entry
from remezon.store.evidence import detections, facts, felt, field_book, intake, origins, records
from remezon.store.evidence.detections import Detail
from remezon.store.evidence.occasions import tabled_peaks
from remezon.store.network import epochs
from remezon.store.rows import EventRow, FileRow, OriginRank, Stage, VersionRow
from remezon.store.service import Service
from remezon_workers.publishing.holding import Hearing
from remezon_workers.publishing.stillness import Glance, shakes_again

NEXT_FILE_S = 900.0  # files that end in the shaking are awaiting the next ones for this long


class Gathered(NamedTuple):
    inputs: MapInputs
    other_regions: list[str]  # that the earthquake shook too
    awaiting_s: float | None  # until when it is preliminary for want of files
    seen: Glance | None  # of the version before
    before: MapInputs | None  # likewise; None if it was taken back, or another was asked for
    hearing: Hearing


def gather(service: Service, connection: Connection, event: EventRow, previous: VersionRow | None) -> Gathered:
    roll = sequence.roll_of(connection, event.earthquake_id)
    details = detections.details(connection, (entry.detection_id for entry in roll))
    members = [(entry, details[entry.detection_id]) for entry in roll if entry.detection_id in details]
    stations = _stations(service, connection, event, members)
    origin = replace(codec.to_event(event.origin), simulated=event.simulated) if event.origin else None
    origin, notices = with_rupture(origin, sequence.ruptures_of(connection, event.earthquake_id))
    files = _files(connection, event, list(details.values()))
    notices = [*filter(None, [doubt_of(event.confirmation)]), *notices]
    notices += [codec.to_notice(each) for file in files for each in file.notices or ()]
    provenance = [{"file": file.name, "format": file.format, "sha256": file.sha256} for file in files]
    awaiting_s = _awaiting_s(stations, list(details.values()))
    own = [detail for entry, detail in members if entry.why != Why.WAS_RECORDING]
    growing, finished = ([each.peaks for each in own if each.growing == flag] for flag in (True, False))
    settled = previous is not None and previous.status == Stage.FINAL and not shakes_again(finished, growing)
    last = _inputs_of(service, previous)
    stands = previous is not None and previous.fingerprint not in (events.CANCELLED, events.OUTDATED)
    seen = _seen(service, previous) if stands else None
    went_out = last and previous and previous.fingerprint != events.CANCELLED
    running = seen if previous and previous.status == Stage.PRELIMINARY and growing else None
    edition = Edition(
        event.id,
        event.map_version + 1,
        preliminary=(bool(growing) and not settled) or awaiting_s is not None,
        made_s=time.time(),
        sender=service.settings.sender,
        address=service.settings.address,
        confirmed=event.confirmed,
        leading=running.first if running else (),
        caution=event.tsunami_caution,
        earlier=last.edition.sent_so_far(event.simulated) if last and went_out else (),
    )
    region, *others = _regions(service, connection, event, stations, origin)
    ruled = any(row.rank == OriginRank.OPERATOR for row in origins.of_event(connection, event.earthquake_id))
    hearing = _hearing(connection, event, stations, last)
    of_the_field = field_book.reports_of(connection, event), field_book.inspections_of(connection, event)
    inputs = MapInputs(
        Measured(stations, origin, notices, provenance, hearing.reports, ruled, *of_the_field),
        region,
        MapSettings(waves=event.waves, exclude=event.excluded),
        None if event.simulated else _terms(service, connection, region, event, last),
        edition,
        regions.kept(service, region) if region in service.regions and region else None,
    )
    return Gathered(inputs, [name for name in others if name], awaiting_s, seen, last if stands else None, hearing)


def _hearing(connection: Connection, event: EventRow, stations: Sequence[Peaks], last: MapInputs | None) -> Hearing:
    """The reports of a first map that has no instrument need no operator. Nor do those of an earlier release's map."""
    reports, mapped = felt.reports_of(connection, event.earthquake_id), last.measured.felt if last else ()
    if (vouched := felt.vouched(connection, event.id)) is not None:
        return Hearing(reports, mapped, vouched)
    return Hearing(reports, mapped, mapped if event.map_version or any(peaks.usable for peaks in stations) else reports)


def _inputs_of(service: Service, previous: VersionRow | None) -> MapInputs | None:
    with suppress(FileNotFoundError):  # a lost file must not stop the next map
        return inputs_of(service, previous.prefix) if previous else None
    return None


def _seen(service: Service, previous: VersionRow | None) -> Glance | None:
    summary = previous and service.storage.get(f"{previous.prefix}/summary.json")
    return Glance.of(orjson.loads(summary)) if summary else None


def _stations(
    service: Service, connection: Connection, event: EventRow, members: Sequence[tuple[Entry, Detail]]
) -> list[Peaks]:
    recorded = ((detail.peaks, entry.why, entry.late_s, entry.heard) for entry, detail in members if detail.record_id)
    tabled = tabled_peaks(connection, service, event, (detail for _, detail in members))
    return roster(station_peaks(recorded), tabled, event.excluded)[0]


def _awaiting_s(stations: Sequence[Peaks], details: Sequence[Detail]) -> float | None:
    """When most records end in the shaking, it is the files that have ended, and not the power."""
    usable = [peaks for peaks in stations if peaks.usable]
    cut_off = sum(peaks.unfinished for peaks in usable)
    if cut_off < 2 or 2 * cut_off <= len(usable) or any(detail.live for detail in details):
        return None
    until_s = max(detail.arrived_s for detail in details) + NEXT_FILE_S
    return until_s if until_s > time.time() else None


def _files(connection: Connection, event: EventRow, details: Sequence[Detail]) -> list[FileRow]:
    own = records.named(connection, (detail.record_id for detail in details if detail.record_id))
    said = [*facts.about(connection, (record.code for record in own)), *facts.ruptures(connection, event.earthquake_id)]
    said += felt.filed(connection, felt.of_earthquake(event.earthquake_id))
    ids = {detail.file_id for detail in details} | {file_id for record in own for file_id in record.file_ids}
    ids |= {row.file_id for row in origins.of_event(connection, event.earthquake_id)}
    since = {fact.file_id for fact in said if fact.arrived_s > event.known_s + TOGETHER_S}
    of_later_epochs = {file_id for file_id in since if epochs.held_from(connection, file_id)}
    ids |= {fact.file_id for fact in said if fact.drill <= event.simulated} - of_later_epochs
    return sorted(intake.named(connection, filter(None, ids)), key=lambda file: file.name)


def _regions(
    service: Service, connection: Connection, event: EventRow, stations: Sequence[Peaks], origin: Event | None
) -> list[str | None]:
    """This event's own, and then those of the earthquake that have no event yet."""
    if event.parent_id:
        return [event.region]
    placed = [peaks.position for peaks in stations if peaks.usable and peaks.station.position]
    shaken = [each.name if each else None for each in regions_shaken(list(service.regions.values()), placed, origin)]
    taken = {each.region for each in events.family(connection, event.id)[1:]}
    free = [name for name in shaken if name not in taken] or [None]
    return sorted(free, key=lambda name: name is None or name != event.region) if event.region in free[1:] else free


def _terms(
    service: Service, connection: Connection, region: str | None, event: EventRow, last: MapInputs | None
) -> Terms | None:
    """An event keeps the site model of its last map, so that its versions differ only by what is known of it."""
    if last and last.region == region and not site_models.pinned(connection, region or ""):
        return last.terms
    return site_models.terms_for(service, connection, region, event.time_s)
