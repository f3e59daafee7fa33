"""The tables of peaks, stations and sites, as rows and as CSV."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from remezon.domain.documents import Json
from remezon.domain.event import iso_time
from remezon.domain.measure import PGA, Measure, in_order, measures_with
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.station import Ground, Site, Station
from remezon.mapping.coverage import extrapolated
from remezon.mapping.result import MapResult
from remezon.products.labels import labels_of
from remezon.readers.numbers import parse_number

Row = Json
_FORMULA = re.compile(r"[\s']*[-=+@]")


def rounded(value: float | None, digits: int = 6) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.{digits}g}")


def peak_rows(stations: Sequence[Peaks], per_component: bool = False) -> list[Row]:
    measures = in_order([*measures_with(), *(measure for peaks in stations for measure in peaks.values)])
    rows = [_peak_row(peaks, measures, measures if per_component else [PGA]) for peaks in stations]
    for name in ("amplification", "vs30_m_s"):
        if any(getattr(peaks.station.ground, name) for peaks in stations):
            for row, peaks in zip(rows, stations, strict=True):
                row[name] = getattr(peaks.station.ground, name)
    return rows


def _peak_row(peaks: Peaks, measures: Sequence[Measure], by_component: Sequence[Measure]) -> Row:
    position = peaks.station.position
    horizontals = [channel for channel in peaks.channels if not channel.vertical]
    verticals = [channel for channel in peaks.channels if channel.vertical]
    axes = dict([*zip(("h1", "h2"), horizontals, strict=False), *zip(("v",), verticals, strict=False)])
    return {
        "network": peaks.station.network,
        "station": peaks.station.code,
        "latitude": round(position.latitude, 6) if position else None,
        "longitude": round(position.longitude, 6) if position else None,
        **{measure.column: rounded(peaks.values.get(measure)) for measure in measures},
        "status": str(peaks.status),
        "reason": peaks.reason,
        "arias_m_s": rounded(peaks.arias_m_s, 4),
        "duration_5_95_s": rounded(peaks.duration_5_95_s, 4),
        "mmi": None if (mmi := peaks.mmi) is None else round(mmi, 1),
        **{
            measure.column_for(axis): rounded(axes[axis].values.get(measure)) if axis in axes else None
            for measure in by_component
            for axis in ("h1", "h2", "v")
        },
        "channels": " ".join(channel.channel for channel in axes.values()),
        "input_unit": peaks.input_unit,
        "start_utc": None if peaks.start_s is None else iso_time(peaks.start_s),
        "highpass_hz": peaks.highpass_hz,
        "simulated": peaks.simulated,
        "lower_bound": peaks.lower_bound,
        "upper_bound": peaks.upper_bound,
    }


def station_rows(result: MapResult) -> list[Row]:
    rows = peak_rows(result.stations)
    for measure, model in result.shaking.models.items():
        factor_column = "amplification" if measure == result.shaking.leading else f"{measure.name}_amplification"
        columns = {
            factor_column: model.observations.amplification.factor,
            measure.column_for("bedrock"): model.observations.bedrock,
            measure.column_for("loo"): model.left_out.value if model.left_out else None,
            f"{measure.name}_loo_ln_sigma": model.left_out.sigma if model.left_out else None,
        }
        for name, values in columns.items():
            for row in rows:
                row[name] = row.pop(name, None)
            for index, value in zip(model.rows, () if values is None else values.tolist(), strict=False):
                rows[index][name] = rounded(value)
    return rows


def site_rows(result: MapResult, sites: Sequence[Site]) -> list[Row]:
    """In the order given. A row that has no position keeps its place, with no values."""
    shaking = result.shaking
    placed = [index for index, site in enumerate(sites) if site.position]
    places = Places.of(site.position for site in sites if site.position)
    columns: dict[str, list[object]] = {}
    for measure, estimate in shaking.at(places, grounds_of(result, [sites[index] for index in placed])).items():
        columns[measure.column] = [rounded(value) for value in estimate.value.tolist()]
        columns[measure.sigma_column] = [rounded(value, 4) for value in estimate.sigma.tolist()]
        for level in (level for wanted, level in result.levels if wanted == measure):
            columns[measure.chance_column(level)] = estimate.chance_over(level, measure).round(4).tolist()
    columns["extrapolated"] = extrapolated(places, shaking.stations_of(shaking.leading)).tolist()
    columns |= {name: [label] * len(placed) for name, label in labels_of(result).items()}
    rows: list[Row] = [
        {(f"input_{name}" if name in columns else name): cell for name, cell in site.cells.items()}
        | dict.fromkeys(columns)
        | {"problem": str(site.problem or "")}
        for site in sites
    ]
    for name, values in columns.items():
        for index, value in zip(placed, values, strict=True):
            rows[index][name] = value
    return rows


def grounds_of(result: MapResult, sites: Sequence[Site]) -> list[Ground]:
    """A site that is a known station has that station's own term."""
    terms = result.terms
    return [
        terms.on(site.ground, site.cells.get("station", ""), site.position) if terms else site.ground for site in sites
    ]


def silent_rows(result: MapResult) -> list[Row]:
    """What each station that has terms, and gave no usable record, would have recorded."""
    if not (terms := result.terms) or not result.shaking.models:
        return []
    heard = {terms.station_at(peaks.station.id, peaks.position) for peaks in result.stations if peaks.usable}
    near = result.region.grid.cells_at(terms.places) >= 0 if result.region else [True] * len(terms.stations)
    silent = [station for station, inside in zip(terms.stations, near, strict=True) if inside and station not in heard]
    rows = site_rows(result, [Site({"station": one.id}, one.position, one.ground) for one in silent]) if silent else []
    return [
        {name: value for name, value in row.items() if not isinstance(value, bool) and name != "problem"}
        for row in rows
    ]


def as_csv(rows: Sequence[Mapping[str, object]], headings: Iterable[str] = ()) -> str:
    """`headings` serve when there are no rows."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, rows[0] if rows else headings))
    writer.writerows([cell if type(cell) is float else _cell(cell) for cell in row.values()] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and parse_number(value) is None:
        return "'" + value  # or a spreadsheet would run it as a formula
    return value


def write_stations(result: MapResult, folder: Path) -> None:
    (headings,) = peak_rows([Peaks(Station("", ""))])
    (folder / "stations.csv").write_text(as_csv(station_rows(result), headings), encoding="utf-8")


def write_sites(result: MapResult, folder: Path) -> None:
    if result.sites:
        (folder / "sites.csv").write_text(as_csv(site_rows(result, result.sites)), encoding="utf-8")
