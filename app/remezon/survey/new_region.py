"""Starts a region's file: from a table of stations, or on top of another region."""

import json
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from remezon.domain import limits
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.grid import CELL_M, Grid
from remezon.domain.notices import Notice, notice
from remezon.domain.places import Places
from remezon.domain.region import Region
from remezon.readers.formats import reading
from remezon.readers.region import SHIPPED, grid_of, locate, read_region, time_zone_named
from remezon.readers.source import Source
from remezon.readers.tables.station_tables import read_stations
from remezon.readers.web import fetch
from remezon.survey.evidence import Evidence
from remezon.survey.grid_study import LEAST_POINTS, build, write_into
from remezon.survey.outputs import study_folder

CITY_KM = 50.0  # a region that would be too large is drawn about the stations within this of its busiest one


def _toml(settings: Json) -> str:
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items())


def _require_new(out: Path) -> None:
    if (out / "region.toml").exists():  # it is there to be edited
        raise RemezonError(notice("would_overwrite", files="region.toml").in_file(str(out)))


def _city_bounds(places: Places) -> tuple[list[float], list[Notice]]:
    grid, notices = Grid.around(places), []
    if grid.cell_m > CELL_M:
        near = max((places.km_from(places.position(n)) < CITY_KM for n in range(len(places))), key=np.count_nonzero)
        grid, notices = Grid.around(places[near]), [notice("region_narrowed", count=int(near.sum()), of=len(places))]
    return [round(edge, 3) for edge in grid.bounds], notices


def start_region(stations: Path, name: str, time_zone: str, out: Path, bounds: Sequence[float] = ()) -> list[Notice]:
    """With a provisional grid, if the stations' table says anything of their ground."""
    source = Source.at(stations)
    with reading(source, "table"):
        listed = read_stations(source)
        places = Places.of(station.position for station in listed.stations if station.position)
        if (bad := [each for each in listed.notices if each.code == "in_row"]) or not len(places):
            raise RemezonError(bad[0] if bad else notice("no_header_row"))
    _require_new(out)
    edges, notices = (list(bounds), []) if bounds else _city_bounds(places)
    cell_m = CELL_M * np.ceil(
        np.sqrt(grid_of({"bounds": edges, "cell_size_m": 20 * CELL_M}).size * 400 / limits.FITTED_GRID_CELLS)
    )
    settings = {"name": name, "time_zone": time_zone_named(time_zone), "bounds": edges, "cell_size_m": int(cell_m)}
    grid, text = grid_of(settings), _toml(settings | {"stations": (copy := f"stations{stations.suffix}")})
    evidence = Evidence("avtf")
    evidence.add(stations, grid)
    built = build(evidence, grid) if len(evidence.points) >= LEAST_POINTS else None
    notices += evidence.notices + ([] if built else [notice("no_site_model")])
    with study_folder(out, notices, validation=built and built.validation) as folder:
        shutil.copyfile(stations, folder / copy)
        if built:
            write_into(built, folder)
            text += '\n[site]\navtf = "avtf.tif"\nquality = "provisional"\n'
        (folder / "region.toml").write_text(text, encoding="utf-8")
    return notices


def extend_region(base: str, files: Mapping[str, str], fields: Mapping[str, str], out: Path) -> Region:
    """`files` are paths or web addresses, by their key in the region's file. Nothing is written unless all are read."""
    path = locate(base)
    _require_new(out)
    settings = {"extends": path.parent.name if path.is_relative_to(SHIPPED) else str(path.resolve()), **fields}
    with study_folder(out, []) as folder:
        settings |= {key: _copied(given, folder, key) for key, given in files.items()}
        (folder / "region.toml").write_text(_toml(settings), encoding="utf-8")
        try:
            return read_region(folder / "region.toml")
        except RemezonError as error:
            named = next((files[key] for key in files if error.notice.file.endswith(settings[key])), base)
            raise RemezonError(replace(error.notice, file=named)) from error


def _copied(given: str, folder: Path, key: str) -> str:
    if re.match("https?://", given):
        suffix = Path(urlsplit(given).path).suffix
        (target := folder / f"{key}{suffix if suffix[1:].isalnum() else ''}").write_bytes(fetch(given, 600))
        return target.name
    if not (path := Path(given)).is_file():
        raise RemezonError(notice("no_such_file").in_file(given))
    parts = [each for each in path.parent.iterdir() if each.stem == path.stem and each.is_file()]
    for each in parts if path.suffix.lower() in (".shp", ".asc") else [path]:  # these keep their parts beside them
        shutil.copyfile(each, folder / f"{key}{each.suffix}")
    return f"{key}{path.suffix}"
