"""The chain from records to a map: read, measure, reduce to bedrock, krige, amplify."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from remezon.domain import limits
from remezon.domain.damage import FieldReport, Inspection
from remezon.domain.defects import Defect
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.domain.felt import Felt
from remezon.domain.grid import Grid
from remezon.domain.measure import PGA, PGV, Measure
from remezon.domain.notices import Notice, notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.region import Exposure, Region
from remezon.domain.station import Station
from remezon.mapping.edition import Edition
from remezon.mapping.felt_methods import from_felt, with_felt
from remezon.mapping.field import field_on
from remezon.mapping.laws import broken_law
from remezon.mapping.methods import Fitted, fit_ordinary, fit_universal, measures_in, predicted
from remezon.mapping.result import MapResult, MapSettings
from remezon.mapping.screening import with_places_checked
from remezon.mapping.site_models import region_terms, site_notices
from remezon.mapping.slab import with_kind
from remezon.motion.detections import measure_detections
from remezon.motion.measuring import Measuring
from remezon.motion.records import Record, occasions, records_by_station
from remezon.motion.roster import Directory, completed, roster
from remezon.readers.contents import FIELD_REPORTS, Contents
from remezon.readers.places.coast import land_near
from remezon.runtime.cores import Progress, on_all_cores, one_blas_thread, silent
from remezon.sequence.choosing import Found, chosen_earthquake, origins_in
from remezon.sequence.clockless import with_rupture
from remezon.sites.terms import Terms
from remezon.sites.waves import with_waves
from remezon.source.contradiction import is_outshaken
from remezon.source.model import Model

_WELL_LOCATED_KM = 60.0
_TERMS_REACH_KM, _MANY_EARTHQUAKES = 100.0, 30


@dataclass(frozen=True)
class Measured:
    stations: list[Peaks]
    event: Event | None
    notices: list[Notice]
    files: Sequence[Mapping[str, str]] = ()
    felt: Sequence[Felt] = ()
    origin_holds: bool = False  # it is an operator's, which no station overrules
    field_reports: Sequence[FieldReport] = ()
    inspections: Mapping[str, Inspection] = dataclasses.field(default_factory=dict)
    confirmed: bool = True  # false if its records were taken for something else


def measure(
    contents: Contents,
    settings: Measuring,
    region: Region | None = None,
    excluded: Sequence[str] = (),
    one_earthquake: bool = True,
    progress: Progress = silent,
    origin_given: bool = False,
) -> Measured:
    """A row of peaks for every station that the input names."""
    users, regions = Directory(contents.stations), Directory(region.stations if region else ())
    recorded = [
        (completed(Station(*key, next((r.position for r in records if r.position), None)), users, regions), records)
        for key, records in records_by_station(contents.traces, contents.epochs).items()
    ]
    limits.require_within(max(len(recorded), len({p.station.id for p in contents.peaks})), limits.STATIONS, "stations")
    measured = on_all_cores(lambda pair: _detections(*pair, settings), recorded, "measuring", progress)
    origins, found = origins_in(contents.events, contents.header_events), [each for own in measured for each in own]
    chosen = chosen_earthquake(found, origins, Model.of(region), origin_given, others_count=not one_earthquake)
    event, rupture_notices = with_rupture(chosen.event, contents.ruptures)
    tabled = [replace(peaks, station=completed(peaks.station, users, regions)) for peaks in contents.peaks]
    stations, roster_notices = roster(
        chosen.stations,
        tabled,
        [name for name in excluded if name.lower() not in {"felt", *(each.id for each in contents.felt)}],
    )
    unwanted = {name.lower() for name in excluded}
    felt = [each._replace(excluded=not unwanted.isdisjoint((each.id, "felt"))) for each in dict.fromkeys(contents.felt)]
    notices = [*contents.notices, *chosen.notices, *rupture_notices, *roster_notices]
    reports, confirmed = contents.field_reports, chosen.confirmed or bool(tabled or felt)
    return Measured(stations, event, notices, contents.files, felt, field_reports=reports, confirmed=confirmed)


def _detections(station: Station, records: Sequence[Record], settings: Measuring) -> list[Found]:
    found = occasions([record.for_one_use() for record in records])
    return [(each, span_s) for span_s, own in found for each in measure_detections(station, own, settings)]


def fit_map(
    measured: Measured, region: Region | None, settings: MapSettings = MapSettings(), terms: Terms | None = None
) -> MapResult:
    """The shaking, ready to be read at any place. One that breaks a law of a map is made again, more plainly."""
    result = _fit_heeding_stations(measured, region, settings, terms)
    if (broken := broken_law(result.shaking, result.stations, region.grid if region else None)) is None:
        return result
    if PGA not in result.shaking.models:  # there is no plainer method
        return replace(result, notices=[*result.notices, notice("law_broken", cause=broken)])
    plain = _fit_to_one_measure(measured, PGA, region, settings, terms)
    if _is_far_from_its_origin(plain) and PGV in result.shaking.models:
        other = _fit_to_one_measure(measured, PGV, region, settings, terms)
        plain = plain if _is_far_from_its_origin(other) else other
    if broken_law(plain.shaking, plain.stations, region.grid if region else None):
        plain = _fit_to_one_measure(measured, PGA, region, settings._replace(method="ordinary"), terms)
    stations = [replace(each, values=own.values) for each, own in zip(plain.stations, measured.stations, strict=True)]
    said = notice("made_plainly", measure=plain.shaking.leading.label, cause=broken)
    return replace(plain, stations=stations, notices=[*plain.notices, said])


def _fit_to_one_measure(
    measured: Measured, measure: Measure, region: Region | None, settings: MapSettings, terms: Terms | None
) -> MapResult:
    stations = [
        replace(each, values={m: v for m, v in each.values.items() if m == measure}) for each in measured.stations
    ]
    return _fit_heeding_stations(replace(measured, stations=stations), region, settings, terms)


def _is_far_from_its_origin(result: MapResult) -> bool:
    return result.contradicted or any(each.code == "far_from_model" for each in result.notices)


def _fit_heeding_stations(
    measured: Measured, region: Region | None, settings: MapSettings, terms: Terms | None
) -> MapResult:
    """If the stations contradict the origin, it follows them."""
    if (event := measured.event) and not measured.origin_holds and _is_outshaken(event, measured.stations, region):
        alone = _fit_as_given(replace(measured, event=None), region, settings, terms)
        if (own := alone.estimate) and own.disagrees_with(event):
            said = notice("origin_contradicted", magnitude=event.magnitude, km=own.epicentre.km_to(event.epicentre))
            if own.epicentre.km_to(event.epicentre) <= own.within_km:  # only its size is wrong, and its place is surer
                alone = _fit_as_given(replace(measured, event=replace(event, magnitude=None)), region, settings, terms)
            notices = [each for each in alone.notices if each.code != "source_estimated"]
            return replace(alone, event=event, contradicted=True, notices=[*notices, said])
    return _fit_as_given(measured, region, settings, terms)


def _is_outshaken(event: Event, stations: Sequence[Peaks], region: Region | None) -> bool:
    placed = with_places_checked(stations, event, region)
    shaken = [peaks for peaks in placed if peaks.shook and peaks.values.get(PGA, 0) > 0]
    places, pga_gal = Places.of(peaks.position for peaks in shaken), np.array([peaks.values[PGA] for peaks in shaken])
    return is_outshaken(event, places, pga_gal, Model.of(region))


def _fit_as_given(measured: Measured, region: Region | None, settings: MapSettings, terms: Terms | None) -> MapResult:
    event, notices = measured.event, list(measured.notices)
    stations = with_places_checked(measured.stations, event, region)
    limits.require_within(len(measures_in(stations)), limits.MAP_MEASURES, "measures in a map")
    if region:
        region, said = with_waves(region, stations, event, settings.waves)
        notices += said
    if region and event:
        event = with_kind(event, region.slab)
    terms, said = _terms_for(terms, region, event, stations)
    if terms:
        stations = [_as_known_to(terms, peaks) for peaks in stations]
    with one_blas_thread():
        fitted = _fitted(replace(measured, stations=stations, event=event), region, settings, terms)
    notices += [*said, *fitted.notices, *site_notices(fitted.shaking, fitted.stations)]
    result = MapResult(event, region, fitted.stations, fitted.method, fitted.shaking, notices, settings, measured.files)
    notices = [*[notice("simulated")] * result.simulated, *notices]
    exposure = region.exposure if region else Exposure()
    return replace(
        result,
        notices=notices,
        edition=Edition(confirmed=measured.confirmed),
        felt=fitted.felt or measured.felt,
        exposure=exposure,
        estimate=fitted.estimate,
        field_reports=measured.field_reports,
        inspections=measured.inspections,
    )


def _terms_for(
    given: Terms | None, region: Region | None, event: Event | None, stations: Sequence[Peaks]
) -> tuple[Terms | None, list[Notice]]:
    """Those that were given, or else the region's own; unless they are of somewhere else."""
    terms = given or region_terms(region)
    places = Places.of(
        [*(peaks.position for peaks in stations if peaks.usable), *([region.grid.centre] if region else [])]
    )
    if terms is None or not terms.stations or (len(places) and terms.km_to_nearest(places).min() > _TERMS_REACH_KM):
        return None, []
    if not (event and terms.learned_from(event)):
        return terms, []
    # One earthquake among many hardly shapes a field, but its leave-one-out errors are then a little too kind.
    if terms.evidence and len(terms.earthquakes) >= _MANY_EARTHQUAKES:
        return terms, [notice("field_includes_event", count=len(terms.earthquakes))]
    return None, [notice("terms_include_event")]


def _as_known_to(terms: Terms, peaks: Peaks) -> Peaks:
    """A station whose level has jumped is corrected for it in the fit, but the map does not pass through it."""
    peaks = peaks.on(terms.on(peaks.station.ground, peaks.station.id, peaks.station.position))
    ratio = terms.jumps.get(peaks.station.ground.learned_as)
    return peaks.with_findings(Defect.GAIN_CHANGED.found(station=peaks.station.id, ratio=ratio)) if ratio else peaks


def _fitted(measured: Measured, region: Region | None, settings: MapSettings, terms: Terms | None) -> Fitted:
    stations, linear = measured.stations, settings.linear
    ordinary = linear or settings.method == "ordinary"
    if measures_in(stations):
        return with_felt(
            fit_ordinary(stations, region, linear, terms)
            if ordinary
            else fit_universal(stations, region, measured.event, terms=terms),
            measured.felt,
        )
    if any(each.counts for each in measured.felt) and not ordinary:
        fitted = from_felt(region, measured.event, terms, measured.felt)
        if not stations or any(each.counts for each in fitted.felt):  # strays must not bring on a prediction
            return fitted._replace(stations=stations)
    of_the_field = {each["file"] for each in measured.files if each.get("format") == FIELD_REPORTS}
    lost = any(each.lost_input and each.file not in of_the_field for each in measured.notices)
    if measured.event and not (stations or ordinary or lost):
        return predicted(region, measured.event, terms)  # never in place of records that failed
    reasons = [notice("station_reason", station=peaks.station.id, reason=peaks.reason) for peaks in stations]
    raise RemezonError(notice("nothing_usable" if stations else "no_stations"), [*measured.notices, *reasons])


def with_grid(result: MapResult) -> MapResult:
    """The result with every measure evaluated on the region's grid, or on one fitted around the stations."""
    region, stations = result.region, Places.of(peaks.position for peaks in result.stations if peaks.shook)
    most_cells = limits.PRELIMINARY_GRID_CELLS if result.edition.preliminary else limits.FITTED_GRID_CELLS
    grid = region.grid if region else Grid.around(_to_cover(result, stations), most_cells)
    land = land_near(grid) if region is None or region.mask_sea else None
    with one_blas_thread():
        field, notices = field_on(grid, land, result.shaking, stations, fitted=region is None)
    return replace(result, field=field, notices=[*result.notices, *notices])


def _to_cover(result: MapResult, stations: Places) -> Places:
    """The stations; and the source, where it may have done damage and is known well enough."""
    source, estimate = result.shaking.source, result.estimate
    if source and result.predicted:
        return source.surroundings
    heard = result.shaking.stations_of(PGA) if result.shaking.felt_alone else stations
    if source is None or (source.estimated and estimate and estimate.within_km > _WELL_LOCATED_KM):
        return heard
    return heard.with_more(source.damaged_area)
