"""districts.csv and facilities.csv, and their rows for the summary and the API."""

from pathlib import Path

from remezon.domain.measure import MMI, Measure
from remezon.impact.districts import ranked_districts
from remezon.impact.facilities import inspection_order
from remezon.mapping.result import MapResult
from remezon.products.labels import labels_of
from remezon.products.scales import ROMAN
from remezon.products.tables import Row, as_csv, rounded


def _value(measure: Measure, value: float | None) -> float | None:
    return rounded(value, 4 if measure == MMI else 6)


def district_rows(result: MapResult) -> list[Row]:
    districts, rows = ranked_districts(result), []
    for rank, each in enumerate(districts, 1):
        row: Row = {"rank": rank if each.mean else None, "name": each.name, "basis": each.basis}
        for measure in result.gridded.estimates:
            for role, values in (("mean", each.mean), ("max", each.highest)):
                row[measure.column_for(role)] = _value(measure, values[measure] if values else None)
        latitude, longitude = (round(degrees, 5) for degrees in each.position) if each.position else (None, None)
        row |= {"cells": each.cells, "extrapolated_share": rounded(each.extrapolated_share, 2)}
        row |= {"latitude": latitude, "longitude": longitude, "population": each.population}
        if any(other.people is not None for other in districts):
            row |= {
                f"people_mmi_{n}": None if each.people is None else round(each.people[i]) for i, n in enumerate(ROMAN)
            }
        rows.append(row)
    return rows


def facility_rows(result: MapResult) -> list[Row]:
    facilities, rows = inspection_order(result), []
    states = dict.fromkeys(state for each in facilities for state in each.chances)
    for rank, each in enumerate(facilities, 1):
        site = each.facility.site
        row: Row = {"rank": rank if each.values else None, "name": each.facility.name, "type": each.facility.kind}
        row["latitude"], row["longitude"] = site.position or (None, None)
        for measure in result.shaking.measures:
            value, sigma = each.values.get(measure, (None, None))
            row |= {measure.column: _value(measure, value), measure.sigma_column: rounded(sigma, 4)}
        row |= {f"p_{state}": rounded(each.chances.get(state), 4) for state in states}
        rows.append(row | {"extrapolated": each.extrapolated, "problem": str(site.problem or "")})
    return rows


def write(result: MapResult, folder: Path) -> None:
    for name, rows in (("districts", district_rows(result)), ("facilities", facility_rows(result))):
        if rows:
            (folder / f"{name}.csv").write_text(as_csv([row | labels_of(result) for row in rows]), encoding="utf-8")
