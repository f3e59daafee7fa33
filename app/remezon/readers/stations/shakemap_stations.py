"""ShakeMap's station files: `*_dat.xml`, which SeisComP's scwfparam writes too, and stationlist.json."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import shapely
from lxml import etree

from remezon.domain import limits
from remezon.domain.defects import Defect, Finding
from remezon.domain.errors import RemezonError
from remezon.domain.felt import Felt
from remezon.domain.measure import LONGEST_PERIOD_S, PGA, PGV, SHORTEST_PERIOD_S, Measure, psa
from remezon.domain.notices import listing, notice
from remezon.domain.peaks import Peaks
from remezon.domain.places import known_position
from remezon.domain.station import SYNTHETIC_NETWORK, Station
from remezon.domain.units import Quantity, parse_unit
from remezon.readers.contents import Contents, Hints
from remezon.readers.numbers import parse_number
from remezon.readers.origins.events import shakemap_event
from remezon.readers.source import Source
from remezon.readers.tables.felt import intensity_in, responses_in

_MACROSEISMIC_NETWORKS = ("dyfi", "mmi", "intensity", "ciim")
_DEEPEST_M = 10.0


@dataclass
class _Listed:
    station: Station
    # By component: its own attributes, and each amplitude's.
    components: list[tuple[Mapping[str, Any], list[Mapping[str, Any]]]] = field(default_factory=list)


def recognises_xml(source: Source) -> bool:
    return source.xml_tag in ("stationlist", "shakemap-data")


def read_xml(source: Source, hints: Hints) -> Contents:
    listed, reports = [], list[Felt | None]()
    for element in source.xml.iter("{*}station"):
        names = [part.get("name") for part in element.iterchildren("{*}comp")]
        if _is_macroseismic(element.get("netid", ""), names) or (not names and "intensity" in element.attrib):
            reports.append(_felt(element.attrib, element.get("lat"), element.get("lon")))
            continue
        components: list[Any] = [
            (
                dict(part.attrib),
                [{**each.attrib, "name": etree.QName(each).localname} for each in part.iterchildren("{*}*")],
            )
            for part in element.iterchildren("{*}comp")
        ]
        listed.append(_Listed(_station(*(element.get(key) for key in ("netid", "code", "lat", "lon"))), components))
    contents = _contents(listed, reports, source)
    with suppress(RemezonError, KeyError, ValueError):  # a header with no usable origin is a header with none
        contents.header_events = [shakemap_event(each.attrib) for each in source.xml.iterchildren("{*}earthquake")]
    return contents


def recognises_json(source: Source) -> bool:
    features = source.json.get("features") or [] if source.head.startswith("{") else []
    return any({"channels", "station_type", "nresp"} & set(f.get("properties") or ()) for f in features[:20])


def read_json(source: Source, hints: Hints) -> Contents:
    listed, reports = [], list[Felt | None]()
    for feature in source.json["features"]:
        given = feature["properties"]
        network = str(given.get("network") or "")
        if (
            given.get("station_type") == "macroseismic"
            or "channels" not in given
            or _is_macroseismic(network, [channel.get("name") for channel in given["channels"]])
        ):
            place = shapely.geometry.shape(feature["geometry"]).centroid if feature.get("geometry") else None
            reports.append(_felt(given, place.y, place.x) if place else None)
            continue
        longitude, latitude = ((feature.get("geometry") or {}).get("coordinates") or (None, None))[:2]
        station = _station(network, given.get("code") or feature.get("id"), latitude, longitude)
        listed.append(_Listed(station, [(channel, channel["amplitudes"]) for channel in given["channels"]]))
    return _contents(listed, reports, source)


def _felt(given: Mapping[str, Any], latitude: object, longitude: object) -> Felt | None:
    """None for one that is flagged, or that lacks an intensity or a place."""
    mmi, position = (
        intensity_in(given.get("cdi", given.get("intensity"))),
        _station("", "", latitude, longitude).position,
    )
    if mmi is None or position is None or str(given.get("intensity_flag") or "0").strip() not in ("0", ""):
        return None
    counted = re.search(r"N ?= ?(\d+)", str(given.get("name")))  # as ShakeMap 3 has it
    return Felt(position, mmi, responses_in(given.get("nresp") or (counted and counted[1])))


def _is_macroseismic(network: str, components: list[Any]) -> bool:
    """ShakeMap 3 wrote peaks that it had converted from an intensity as a component named DERIVED."""
    converted = bool(components) and all(str(name).lower() in ("derived", "mmi") for name in components)
    return converted or network.lower() in _MACROSEISMIC_NETWORKS


def _station(network: object, code: object, latitude: object, longitude: object) -> Station:
    network, position = (
        str(network or "").strip(),
        known_position(parse_number(str(latitude)), parse_number(str(longitude))),
    )
    return Station(network, str(code or "?").strip().removeprefix(f"{network}."), position)


def _contents(listed: list[_Listed], reports: list[Felt | None], source: Source) -> Contents:
    limits.require_within(len(listed), limits.STATIONS, "stations")
    if not (listed or reports):
        raise RemezonError(notice("no_rows"))
    merged: dict[Station, _Listed] = {}
    for each in listed:
        merged.setdefault(each.station, _Listed(each.station)).components += each.components
    notices = [notice("macroseismic_unused", count=reports.count(None))] if None in reports else []
    return Contents(
        peaks=[_peaks(each, source.name) for each in merged.values()], felt=list(filter(None, reports)), notices=notices
    )


def _peaks(listed: _Listed, file: str) -> Peaks:
    """The greatest horizontal. A flag on one horizontal spoils that measure of its sensor, whose peak it may hold."""
    values: dict[tuple[Measure, str], float] = defaultdict(float)
    flags: dict[tuple[Measure, str], str] = {}
    findings: list[Finding] = []
    for sensor, amplitude in _horizontal_amplitudes(listed):
        if (measure := _measure(str(amplitude.get("name")))) is None:
            continue
        if (flag := str(amplitude.get("flag") or "0").strip()) not in ("0", ""):
            flags[measure, sensor] = flag
        try:
            if (value := _value(measure, amplitude)) is not None:
                values[measure, sensor] = max(values[measure, sensor], value)
        except RemezonError as error:
            findings.append(Finding(Defect.DOUBTED, error.notice.in_file(file)))
    sound = {key: value for key, value in values.items() if key not in flags}
    peaks: dict[Measure, float] = {}
    for (measure, _), value in (sound or values).items():
        peaks[measure] = max(value, peaks.get(measure, 0.0))
    if flags and not sound:
        findings.append(
            Finding(
                Defect.MARKED_REJECTED,
                notice("flagged_in_file", flags=listing(sorted(set(flags.values())))).in_file(file),
            )
        )
    elif lost := sorted({measure.label for measure, _ in flags if measure not in peaks}):
        findings.append(Finding(Defect.REMARKED, notice("some_flagged", measures=listing(lost))))
    elif not peaks:
        findings.append(Finding(Defect.UNUSABLE, notice("no_surface_horizontal")))
    simulated = listed.station.network == SYNTHETIC_NETWORK
    return Peaks(listed.station, peaks, tuple(findings), simulated=simulated)


def _horizontal_amplitudes(listed: _Listed) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for given, amplitudes in listed.components:
        name = str(given.get("name", "")).strip().upper()
        vertical = re.search(r"(^|\.)(\w\wZ|Z|UP|UD|DWN|V|VERT\w*)$", name) or str(
            given.get("orientation")
        ).lower() in ("v", "z")
        if not vertical and (parse_number(str(given.get("depth"))) or 0) <= _DEEPEST_M:
            yield from ((name[:-1], amplitude) for amplitude in amplitudes)


def _measure(name: str) -> Measure | None:
    if match := re.fullmatch(r"psa(\d+)|sa\((\d*\.?\d+)\)", name := name.lower()):
        period = float(match[2]) if match[2] else int(match[1]) / 10 ** (len(match[1]) - 1 if match[1][0] == "0" else 1)
        return psa(period) if SHORTEST_PERIOD_S <= period <= LONGEST_PERIOD_S else None
    return {"acc": PGA, "pga": PGA, "vel": PGV, "pgv": PGV}.get(name)


def _value(measure: Measure, amplitude: Mapping[str, Any]) -> float | None:
    """With no unit given, the format's own: %g and cm/s. Zero and NaN stand for no value."""
    text = str(amplitude.get("value", "")).strip()
    if text.lower() in ("", "nan", "null", "none"):
        return None
    if (value := parse_number(text)) is None:
        raise RemezonError(notice("not_a_number", text=text[:40], column=measure.label))
    label = str(amplitude.get("units") or ("cm/s" if measure == PGV else "%g"))
    logarithm = re.fullmatch(r"ln\((.*)\)", label)
    unit = parse_unit(logarithm[1] if logarithm else label)
    if unit is None or unit.quantity != (Quantity.VELOCITY if measure == PGV else Quantity.ACCELERATION):
        raise RemezonError(notice("column_without_unit", heading=f"{measure.label} ({label[:20]})"))
    value = math.exp(min(value, 50)) if logarithm else value
    return value * unit.to_cgs if value > 0 else None
