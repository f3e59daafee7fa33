"""The public Python interface, which the commands call too. docs/maps.md describes it."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast, get_args

from remezon import pipeline
from remezon.domain.boundaries import with_populations
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.measure import level_named, measures_with
from remezon.domain.notices import listing, notice
from remezon.domain.places import known_position
from remezon.domain.region import WAVE_TYPES, Exposure, Region
from remezon.domain.station import Ground, Site
from remezon.domain.units import counts_of, parse_unit
from remezon.mapping.methods import require_method
from remezon.mapping.result import MapResult, MapSettings
from remezon.motion.indices import Horizontal
from remezon.motion.measuring import Measuring
from remezon.products.catalogue import products_named
from remezon.products.folder import write_map
from remezon.products.summary import summary_of
from remezon.products.tables import peak_rows, site_rows, station_rows
from remezon.products.writing import Writer, write_each
from remezon.readers.contents import Contents, Hints
from remezon.readers.formats import read_inputs, reading
from remezon.readers.places.polygons import read_districts
from remezon.readers.region import read_region
from remezon.readers.source import Source
from remezon.readers.stations import inventory
from remezon.readers.tables.facilities import read_facilities
from remezon.readers.tables.station_tables import read_sites, read_stations
from remezon.runtime.cores import Progress, silent
from remezon.sites.terms import Terms
from remezon.survey.archive import Archive

PathLike = str | os.PathLike[str]
Input = object  # a path; an ObsPy Stream, Trace, Inventory, Catalog or Event; or a list of those


@dataclass(frozen=True)
class Table:
    rows: list[Json]  # as the command writes them
    notices: list[str]


class ShakeMap:
    """A fitted map. The grid is computed when something first needs it."""

    def __init__(self, result: MapResult, progress: Progress) -> None:
        self._result, self._progress = result, progress

    @property
    def stations(self) -> list[Json]:
        """The rows of stations.csv."""
        return station_rows(self._result)

    @property
    def summary(self) -> Json:
        """The content of summary.json."""
        return summary_of(self._gridded())

    def at(
        self, latitude: float, longitude: float, *, amplification: float | None = None, vs30_m_s: float | None = None
    ) -> Json:
        """Every measure and its σ at one place, as in a row of sites.csv."""
        if (position := known_position(latitude, longitude)) is None:
            raise RemezonError(notice("bad_position", latitude=latitude, longitude=longitude))
        (row,) = site_rows(self._result, [Site({}, position, Ground(amplification, vs30_m_s))])
        del row["problem"]
        return row

    def write(self, out: PathLike, products: Iterable[str] | None = None, *, language: str = "en") -> Json:
        """Writes the products, by default all, into the folder `out`. Returns the summary."""
        return self._write(out, products, language, write_each)

    def _write(self, out: PathLike, products: Iterable[str] | None, language: str, writer: Writer) -> Json:
        chosen = products_named([products] if isinstance(products, str) else products)
        chosen |= products_named(["realisations"]) if self._result.realisations else {}
        result = self._gridded() if any(product.needs_grid for product in chosen.values()) else self._result
        if language not in LANGUAGES:
            raise RemezonError(notice("unknown_choice", what="language", name=language, known=", ".join(LANGUAGES)))
        return write_map(replace(result, language=language), Path(out), chosen, self._progress, writer)

    def _gridded(self) -> MapResult:
        if self._result.field is None:
            self._progress("kriging", 0, 1)
            self._result = pipeline.with_grid(self._result)
        return self._result


def measure_peaks(
    *inputs: Input,
    event: Input | None = None,
    region: PathLike | None = None,
    stations: PathLike | None = None,
    units: str | None = None,
    gain: float | None = None,
    sample_rate_hz: float | None = None,
    periods_s: Iterable[float] = (),
    horizontal: str = "larger",
    exclude: Sequence[str] = (),
    per_component: bool = False,
    progress: Progress = silent,
) -> Table:
    """Each station's peaks, status and reason. `inputs` are paths or ObsPy objects; the options are the command's."""
    settings = replace(_measuring(units, periods_s, horizontal, gain), vertical_spectra=per_component)
    place = read_region(region) if region else None
    measured = _measure(inputs, event, place, stations, settings, sample_rate_hz, exclude, False, progress)
    if not measured.stations:
        raise RemezonError(notice("no_stations"), measured.notices)
    return Table(peak_rows(measured.stations, per_component), [str(each) for each in measured.notices])


def make_map(
    *inputs: Input,
    event: Input | None = None,
    region: PathLike | None = None,
    stations: PathLike | None = None,
    units: str | None = None,
    gain: float | None = None,
    sample_rate_hz: float | None = None,
    periods_s: Iterable[float] = (),
    horizontal: str = "larger",
    exclude: Sequence[str] = (),
    method: str = "auto",
    linear: bool = False,
    sites: PathLike | None = None,
    station_terms: PathLike | None = None,
    waves: str = "auto",
    exceed: Sequence[str] = (),
    districts: PathLike | None = None,
    facilities: PathLike | None = None,
    realisations: int = 0,
    progress: Progress = silent,
) -> ShakeMap:
    """The map of one earthquake. `inputs` are paths or ObsPy objects; the options are the command's."""
    require_method(method, linear)
    if waves not in ("auto", *WAVE_TYPES):
        raise RemezonError(notice("unknown_choice", what="wave type", name=waves, known="auto, surface, body"))
    if not 0 <= realisations <= 100_000:
        raise RemezonError(notice("out_of_range", column="realisations", value=realisations, low=0, high=100_000))
    terms = _terms(station_terms) if station_terms else None
    settings = _measuring(units, periods_s, horizontal, gain)
    place, wanted = read_region(region) if region else None, site_list(sites) if sites else []
    exposure = place.exposure if place else Exposure()
    if districts:
        exposure = replace(exposure, districts=with_populations(read_districts(Path(districts)), exposure.districts))
    if facilities:
        exposure = replace(exposure, facilities=read_facilities(Path(facilities)))
    measured = _measure(inputs, event, place, stations, settings, sample_rate_hz, exclude, True, progress)
    if unplaced := [str(number) for number, site in enumerate(wanted, 1) if site.problem]:
        measured.notices.append(notice("sites_unplaced", rows=listing(unplaced)).in_file(str(sites)))
    asked = MapSettings(method, linear, waves, horizontal, units, _names(exclude))
    progress("fitting", 0, 1)
    result = pipeline.fit_map(measured, place, asked, terms)
    levels = [level_named(text, result.shaking.measures) for text in _names(exceed)]
    return ShakeMap(
        replace(result, sites=wanted, levels=levels, exposure=exposure, realisations=realisations), progress
    )


def hv_ratios(
    *inputs: Input,
    out: PathLike | None = None,
    kind: str = "auto",
    region: PathLike | None = None,
    stations: PathLike | None = None,
    units: str | None = None,
    sample_rate_hz: float | None = None,
    progress: Progress = silent,
) -> Table:
    """Each station's H/V peaks, as in hv.csv. With `out`, the curves and plots are written there too."""
    from remezon.survey import hv_study

    if kind not in hv_study.KINDS:
        raise RemezonError(notice("unknown_choice", what="kind", name=kind, known=", ".join(hv_study.KINDS)))
    with open_archive(inputs, region, stations, units, sample_rate_hz, progress) as archive:
        study = hv_study.study(archive, kind, progress)
    if out:
        hv_study.write(study, Path(out))
    return Table(study.rows, [str(each) for each in study.notices])


def open_archive(
    inputs: Sequence[Input],
    region: PathLike | None,
    stations: PathLike | None,
    units: str | None,
    rate_hz: float | None,
    progress: Progress,
) -> Archive:
    hints, place = Hints(_measuring(units, (), "larger").unit, rate_hz), read_region(region) if region else None
    return Archive(_flat(inputs), hints, station_list(stations) if stations else Contents(), place, progress)


def _flat(inputs: Sequence[Input]) -> list[Input]:
    return [item for given in inputs for item in (given if isinstance(given, list | tuple) else [given])]


def _names(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _measuring(units: str | None, periods_s: Iterable[float], horizontal: str, gain: float | None = None) -> Measuring:
    unit = parse_unit(units) if units else None
    if units and unit is None:
        raise RemezonError(notice("unknown_choice", what="unit", name=units, known="m/s2, cm/s2, gal, g, %g, cm/s"))
    if gain is not None:
        if not 0 < gain < 1e15:
            raise RemezonError(notice("out_of_range", column="the gain", value=gain, low=0, high=1e15))
        if unit and unit.label != "m/s2":
            raise RemezonError(notice("unit_conflict", header="counts per m/s2", given=unit.label))
        unit = counts_of(gain)
    if horizontal not in (known := get_args(Horizontal)):
        raise RemezonError(notice("unknown_choice", what="horizontal", name=horizontal, known=", ".join(known)))
    return Measuring(measures_with(periods_s), cast(Horizontal, horizontal), unit)


def _measure(
    inputs: Sequence[Input],
    event: Input | None,
    region: Region | None,
    stations: PathLike | None,
    settings: Measuring,
    rate_hz: float | None,
    exclude: Sequence[str],
    one_earthquake: bool,
    progress: Progress,
) -> pipeline.Measured:
    if rate_hz is not None and not 0 < rate_hz <= 100_000:
        raise RemezonError(notice("out_of_range", column="the sample rate", value=rate_hz, low=0, high=100_000))
    origin = None if event is None else read_inputs([event], Hints())
    if origin and not origin.events:
        raise RemezonError(notice("no_origin_in_file").in_file(str(event)), origin.notices)
    listed = station_list(stations) if stations else None
    contents = read_inputs(_flat(inputs), Hints(settings.unit, rate_hz), progress)
    if listed:
        contents.add(listed)
    if origin:
        contents.events, contents.header_events = [], []
        contents.add(origin)
    return pipeline.measure(contents, settings, region, _names(exclude), one_earthquake, progress, bool(origin))


def station_list(path: PathLike) -> Contents:
    """A table of stations, or station metadata."""
    source = Source.at(Path(path))
    with reading(source, "table"):
        listed = inventory.read(source, Hints()) if inventory.recognises(source) else read_stations(source)
    return replace(listed, notices=[each.in_file(source.name) for each in listed.notices])


def _terms(path: PathLike) -> Terms:
    source = Source.at(Path(path))
    with reading(source, "station terms"):
        return Terms.from_json(source.json)


def site_list(path: PathLike) -> list[Site]:
    source = Source.at(Path(path))
    with reading(source, "table"):
        return read_sites(source)
