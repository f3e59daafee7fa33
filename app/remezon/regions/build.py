"""Builds the station lists and provisional grids of Lima and Bogotá from the published tables.

    python -m remezon.regions.build TABLES [OUT]

docs/regions.md gives the method and its limits.
"""

import csv
import math
import sys
import tomllib
from pathlib import Path

from remezon.domain.places import Position
from remezon.readers.region import SHIPPED, grid_of
from remezon.sites.profile_family import family
from remezon.survey.evidence import GRAVEL, SHALLOW_RESONANCE_HZ, Belief, Evidence, Point, blend, from_vs30, from_zone
from remezon.survey.grid_study import build
from remezon.survey.outputs import write_table

Row = dict[str, str]

SURFACE_ZONES = {"sand": "II", "aeolian sand": "III", "clay": "III"}


def _from_hv(row: Row) -> Belief:
    beliefs = [belief] if (belief := from_zone(row["zone"])) else []
    peaks_hz = [float(row[column]) for column in ("fd_hz", "fd2_hz") if row[column]]
    if shallow := [peak for peak in peaks_hz if peak >= SHALLOW_RESONANCE_HZ]:
        beliefs.append(family().near(shallow[0]))
    elif row["zone"] in ("", "I"):
        beliefs.append((GRAVEL[0], 2 * GRAVEL[1]))  # a flat curve, or a row that was illegible
    return blend(beliefs)


def _from_surface(row: Row) -> Belief | None:
    if belief := from_zone(SURFACE_ZONES.get(row["surface"], "")):
        return max(belief[0], math.log(float(row["avtf_map_min"] or 1))), belief[1]
    return {"gravel": GRAVEL, "rock": (0.0, GRAVEL[1])}.get(row["surface"])


def _rows(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _point(row: Row, kind: str, belief: Belief) -> Point:
    return Point(row["station"], kind, Position(float(row["lat"]), float(row["lon"])), belief)


def _write(name: str, evidence: Evidence, note: str, stations: list[Row], out: Path) -> None:
    built = build(evidence, grid_of(tomllib.loads((SHIPPED / name / "region.toml").read_text(encoding="utf-8"))))
    (out / name).mkdir(parents=True, exist_ok=True)
    built.write_raster(out / name / f"{evidence.quantity}_provisional.tif", note)
    write_table(out / name / "stations.csv", stations)
    print(name, built.validation)


def _station(row: Row, network: str, *kept: str) -> Row:
    place = {"latitude": row["lat"], "longitude": row["lon"]}
    return {"network": network, "station": row["station"], **place, **{key: row.get(key, "") for key in kept}}


def lima(tables: Path, out: Path) -> None:
    hv, inversion = _rows(tables / "lima_stations.csv"), _rows(tables / "lima_inversion_stations.csv")
    points = [_point(row, "H/V", _from_hv(row)) for row in hv]
    points += [_point(row, "geology", belief) for row in inversion if (belief := _from_surface(row))]
    listed = [
        *hv,
        *(row | {"network": "IGP", "position": "published"} for row in inversion if row["institution"] == "IGP"),
    ]
    stations = [_station(row, row["network"], "alias", "position", "zone", "fd_hz") for row in listed]
    note = "Inferred from Ccahua et al. 2022 and Quispe et al. 2013 and 2017. Not CISMID's grid."
    _write("lima", Evidence("avtf", points), note, stations, out)


def bogota(tables: Path, out: Path) -> None:
    rows = _rows(tables / "bogota_stations.csv")
    near_rock = math.log(550), 0.3  # the one station that was not surveyed
    points = [
        _point(row, "vs30", from_vs30(float(row["vs30_ms"]), "vs30") if row["vs30_ms"] else near_rock) for row in rows
    ]
    stations = [_station(row | {"vs30_m_s": row["vs30_ms"]}, row["network"], "vs30_m_s") for row in rows]
    _write("bogota", Evidence("vs30", points), "Kriged from the stations of Miura et al. 2020.", stations, out)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    for city in (lima, bogota):
        city(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) == 3 else SHIPPED)
