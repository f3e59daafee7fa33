"""The chain from records to a map: read, measure, reduce to bedrock, krige, amplify."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from remezon.domain import limits
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.domain.grid import Grid
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.region import Region
from remezon.domain.station import Station
from remezon.mapping.field import field_on
from remezon.mapping.methods import fit_ordinary, fit_universal, measures_in, predicted
from remezon.mapping.result import MapResult
from remezon.mapping.screening import with_places_checked
from remezon.mapping.site_models import site_notices
from remezon.motion.measuring import Measuring
from remezon.motion.origin import chosen_event, ranked_events, with_rupture
from remezon.motion.records import records_by_station
from remezon.motion.roster import Directory, completed, roster
from remezon.motion.stations import measure_station
from remezon.motion.timing import with_strays_flagged
from remezon.readers.coast import land_near
from remezon.readers.contents import Contents
from remezon.runtime.cores import Progress, on_all_cores, one_blas_thread, silent


@dataclass(frozen=True)
class Measured:
    stations: list[Peaks]
    event: Event | None
    notices: list[Notice]
    files: Sequence[Mapping[str, str]] = ()


def measure(
    contents: Contents,
    settings: Measuring,
    region: Region | None = None,
    excluded: Sequence[str] = (),
    one_earthquake: bool = True,
    progress: Progress = silent,
) -> Measured:
    """A row of peaks for every station that the input names."""
    users, regions = Directory(contents.stations), Directory(region.stations if region else ())
    recorded = [
        (completed(Station(*key, next((r.position for r in records if r.position), None)), users, regions), records)
        for key, records in records_by_station(contents.traces, contents.epochs).items()
    ]
    limits.require_within(max(len(recorded), len({p.station.id for p in contents.peaks})), limits.STATIONS, "stations")
    placed = [(record, station.position) for station, records in recorded for record in records]
    events = ranked_events(contents.events, contents.header_events, placed)
    event, event_notices = chosen_event(events, placed)
    event, rupture_notices = with_rupture(event, contents.ruptures)
    if one_earthquake or not event:
        events = [event] if event else []
    measured = on_all_cores(lambda pair: measure_station(*pair, events, settings), recorded, "measuring", progress)
    tabled = [replace(peaks, station=completed(peaks.station, users, regions)) for peaks in contents.peaks]
    stations, roster_notices = roster(with_strays_flagged(measured, one_earthquake), tabled, excluded)
    notices = [*contents.notices, *event_notices, *rupture_notices, *roster_notices]
    return Measured(stations, event, notices, contents.files)


def fit_map(measured: Measured, region: Region | None, settings: Mapping[str, Any]) -> MapResult:
    """The shaking, ready to be read at any place. `settings` has `method` and `linear`, and is kept."""
    event, stations = measured.event, with_places_checked(measured.stations, measured.event, region)
    ordinary = settings["method"] == "ordinary" or settings["linear"]
    limits.require_within(len(measures_in(stations)), limits.MAP_MEASURES, "measures in a map")
    if measures_in(stations):
        fitted = (
            fit_ordinary(stations, region, settings["linear"]) if ordinary else fit_universal(stations, region, event)
        )
    elif event and not (stations or ordinary or any(each.lost_input for each in measured.notices)):
        fitted = predicted(region, event)  # never in place of records that failed
    else:
        reasons = [notice("station_reason", station=peaks.station.id, reason=peaks.reason) for peaks in stations]
        raise RemezonError(notice("nothing_usable" if stations else "no_stations"), [*measured.notices, *reasons])
    shaking = fitted.shaking
    of_site = site_notices(shaking.site, fitted.stations, [*shaking.models, *shaking.inferred])
    notices = [*measured.notices, *fitted.notices, *of_site]
    result = MapResult(event, region, fitted.stations, fitted.method, shaking, notices, settings, measured.files)
    result = replace(result, exposure=region.exposure) if region else result
    return replace(result, notices=[notice("simulated"), *notices]) if result.simulated else result


def with_grid(result: MapResult) -> MapResult:
    """The result with every measure evaluated on the region's grid, or on one fitted around the stations."""
    region, stations = result.region, Places.of(peaks.position for peaks in result.stations if peaks.usable)
    source = result.shaking.source
    grid = region.grid if region else Grid.around(source.surroundings if source and result.predicted else stations)
    land = land_near(grid) if region is None or region.mask_sea else None
    with one_blas_thread():
        field, notices = field_on(grid, land, result.shaking, stations, fitted=region is None)
    return replace(result, field=field, notices=[*result.notices, *notices])
