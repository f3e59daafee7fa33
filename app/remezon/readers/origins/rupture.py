"""ShakeMap's finite faults: rupture.json, and the older text of `*_fault.txt`."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from remezon.domain import limits
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.event import Rupture, Vertex, checked_event
from remezon.domain.notices import notice
from remezon.domain.places import known_position
from remezon.readers.contents import Contents, Hints
from remezon.readers.numbers import parse_iso_time, parse_number
from remezon.readers.source import Source


def recognises_json(source: Source) -> bool:
    if not source.head.startswith("{") or "features" not in source.json:
        return False
    kinds = [(feature.get("properties") or {}).get("rupture type") for feature in source.json["features"][:1]]
    return any(kinds) or {"reference", "lat", "lon"} <= set(source.json.get("metadata") or ())


def read_json(source: Source, hints: Hints) -> Contents:
    contents, given = Contents(), source.json.get("metadata") or {}
    rings = [
        [(latitude, longitude, depth) for longitude, latitude, depth in ring]
        for feature in source.json["features"]
        for ring in _rings(feature["geometry"])
    ]
    if rings:  # ShakeMap writes a point where it has no fault
        contents.ruptures.append(_checked(rings))
    with suppress(RemezonError, KeyError):
        latitude, longitude, depth, magnitude = (
            parse_number(str(given[key])) for key in ("lat", "lon", "depth", "mag")
        )
        time_s = parse_iso_time(str(given["time"]))
        origin = checked_event(
            latitude, longitude, time_s=time_s, depth_km=depth, magnitude=magnitude, id=str(given.get("id", ""))
        )
        contents.header_events.append(origin)
    return contents


def _rings(geometry: Json) -> list[Any]:
    polygons = {"MultiPolygon": geometry["coordinates"], "Polygon": [geometry["coordinates"]]}
    return [ring for polygon in polygons.get(geometry["type"], []) for ring in polygon]


def recognises_text(source: Source) -> bool:
    """By name too, since three columns of numbers could be anything."""
    return re.search(r"fault[^/]*\.txt$", source.name.lower()) is not None and 0 < len(source.text) < limits.MB


def read_text(source: Source, hints: Hints) -> Contents:
    """ShakeMap 4 writes longitude, latitude and depth; ShakeMap 3 put latitude first.

    Both readings are kept where both are places, and the epicentre chooses between them.
    """
    rings: list[list[list[float]]] = [[]]
    for number, line in enumerate(source.text.split("\n"), 1):
        if line.strip().startswith(">"):
            rings.append([])
        elif fields := line.split("#")[0].replace(",", " ").split():
            values = [value for value in map(parse_number, fields) if value is not None]
            if not len(values) == len(fields) == 3:
                raise RemezonError(notice("bad_rupture", where=number))
            rings[-1].append(values)
    readings, problems = [], []
    for order in ((0, 1, 2), (1, 0, 2)):
        try:
            readings.append(_checked([[vertex[n] for n in order] for vertex in ring] for ring in rings if ring))
        except RemezonError as error:
            problems.append(error)
    if not readings:
        raise problems[-1]
    return Contents(ruptures=readings)


def _checked(rings: Iterable[Sequence[Sequence[Any]]]) -> Rupture:
    segments = []
    for number, ring in enumerate(rings, 1):
        vertices: list[Vertex] = []
        for latitude, longitude, depth in ring:
            position = known_position(float(latitude), float(longitude))
            if position is None or not -10 <= float(depth) <= 800:
                raise RemezonError(notice("bad_rupture", where=number))
            vertices.append((*position, float(depth)))
        if len(vertices) < 4 or vertices[0] != vertices[-1]:
            raise RemezonError(notice("bad_rupture", where=number))
        segments.append(tuple(vertices[:-1]))
    if not segments:
        raise RemezonError(notice("bad_rupture", where=1))
    limits.require_within(sum(map(len, segments)), limits.RUPTURE_VERTICES, "vertices in a rupture")
    return tuple(segments)
