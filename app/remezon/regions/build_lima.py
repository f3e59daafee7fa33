"""Builds Lima's station list and provisional AvTF grid from the published tables.

    python -m remezon.regions.build_lima TABLES [OUT]

docs/regions.md gives the method and its limits.
"""

import csv
import math
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from remezon.domain.places import Places, Position
from remezon.mapping.covariance import Structure, Variogram
from remezon.mapping.kriging import Kriging, Sample
from remezon.products.geotiff import write_cog
from remezon.products.tables import as_csv
from remezon.readers.region import SHIPPED, grid_of
from remezon.sites.profile_family import family

Belief = tuple[float, float]  # ln AvTF, and its σ
Row = dict[str, str]

GRAVEL: Belief = (math.log(1.07), 0.05)  # the middle of the class 1.00–1.14 (Quispe et al. 2013, Table 4)
ZONES_HZ = {"I": (3.33, 20.0), "II": (2.5, 3.33), "III": (1.0, 2.5), "IV": (1.0, 2.5)}  # Ccahua et al. 2022
SURFACE_ZONES = {"sand": "II", "aeolian sand": "III", "clay": "III"}
# Lower peaks occur on Lima's dense gravel too: they come from structure far below engineering bedrock.
SHALLOW_RESONANCE_HZ = 1.5
VARIOGRAM = Variogram((Structure(0.09**2, 3.0),), 0.03**2)


@dataclass(frozen=True)
class Evidence:
    position: Position
    belief: Belief


def _blend(beliefs: list[Belief]) -> Belief:
    """Weighted by precision. The σ is the least one, since the clues are not independent."""
    means, sigmas = np.array(beliefs).T
    return float(np.average(means, weights=sigmas**-2)), float(sigmas.min())


def _from_hv(row: Row) -> Belief:
    beliefs = [family().between(*ZONES_HZ[row["zone"]])] if row["zone"] else []
    peaks_hz = [float(row[column]) for column in ("fd_hz", "fd2_hz") if row[column]]
    if shallow := [peak for peak in peaks_hz if peak >= SHALLOW_RESONANCE_HZ]:
        beliefs.append(family().near(shallow[0]))
    elif row["zone"] in ("", "I"):
        beliefs.append((GRAVEL[0], 2 * GRAVEL[1]))  # a flat curve, or a row that was illegible
    return _blend(beliefs)


def _from_surface(row: Row) -> Belief | None:
    if row["surface"] in SURFACE_ZONES:
        mean, sigma = family().between(*ZONES_HZ[SURFACE_ZONES[row["surface"]]])
        return max(mean, math.log(float(row["avtf_map_min"] or 1))), sigma
    return {"gravel": GRAVEL, "rock": (0.0, GRAVEL[1])}.get(row["surface"])


def _position(row: Row) -> Position:
    return Position(float(row["lat"]), float(row["lon"]))


def build(tables: Path, out: Path) -> None:
    hv, inversion = (
        list(csv.DictReader((tables / name).read_text(encoding="utf-8").splitlines()))
        for name in ("lima_stations.csv", "lima_inversion_stations.csv")
    )
    evidence = [Evidence(_position(row), _from_hv(row)) for row in hv]
    evidence += [Evidence(_position(row), belief) for row in inversion if (belief := _from_surface(row))]
    means, sigmas = np.array([each.belief for each in evidence]).T
    sample = Sample.ordinary(Places.of(each.position for each in evidence).xyz_km, means, sigmas**2)
    grid = grid_of(tomllib.loads((SHIPPED / "lima" / "region.toml").read_text(encoding="utf-8")))
    mean, variance = Kriging(sample, VARIOGRAM).predict(grid.cells.xyz_km)
    bands = {"avtf": np.exp(mean), "avtf_ln_sigma": np.sqrt(variance)}
    images = {name: band.round(3).reshape(grid.shape).astype(np.float32) for name, band in bands.items()}
    note = "Inferred from Ccahua et al. 2022 and Quispe et al. 2013 and 2017. Not CISMID's grid."
    write_cog(out / "avtf_provisional.tif", grid, images, np.nan, {"quality": "provisional", "note": note})

    stations = [_station(row, row["network"], row["alias"], row["position"]) for row in hv]
    stations += [_station(row, "IGP", "", "published") for row in inversion if row["institution"] == "IGP"]
    (out / "stations.csv").write_text(as_csv(stations), encoding="utf-8")


def _station(row: Row, network: str, alias: str, quality: str) -> Row:
    place = {"latitude": row["lat"], "longitude": row["lon"], "position": quality}
    return {"network": network, "station": row["station"], "alias": alias, **place}


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    build(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) == 3 else SHIPPED / "lima")
