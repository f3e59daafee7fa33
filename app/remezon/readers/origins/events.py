"""Origins: QuakeML, ShakeMap's event.xml, and the agencies' GeoJSON."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, TypeVar, cast

from lxml.etree import _Element as Element

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event, checked_event
from remezon.domain.notices import notice
from remezon.readers.contents import Contents, Hints
from remezon.readers.numbers import optional_number, parse_iso_time, parse_number
from remezon.readers.origins import national
from remezon.readers.source import Source

if TYPE_CHECKING:
    import obspy

T = TypeVar("T")
_NO_EARTHQUAKE = ("not existing", "other event", "other", "duplicate", "not locatable")
_SIMULATED_EVENT_TYPES = ("scenario", "test")


def recognises_quakeml(source: Source) -> bool:
    return source.xml_tag == "quakeml"


def read_quakeml(source: Source, hints: Hints) -> Contents:
    events = [event for event in source.xml.iter("{*}event") if not _is_retyped(event)]
    return _each(events, _quakeml_event)


def _quakeml_event(event: Element) -> Event:
    origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
    if origin is None:
        raise RemezonError(notice("no_origin_in_file"))
    depth_m = optional_number(_text(origin, "depth/value"))
    return checked_event(
        optional_number(_text(origin, "latitude/value")),
        optional_number(_text(origin, "longitude/value")),
        time_s=parse_iso_time(_text(origin, "time/value")),
        depth_km=None if depth_m is None else depth_m / 1000,
        magnitude=optional_number(_text(magnitude, "mag/value")),
        id=_quakeml_id(event),
        description=_text(event, "description/text"),
        agency=_text(origin, "creationInfo/agencyID") or _text(event, "creationInfo/agencyID"),
    )


def _quakeml_id(event: Element) -> str:
    """As the service takes it in `eventid`. Each agency spells that parameter its own way."""
    return str(re.split(r"(?i)eventid=", event.get("publicID", ""))[-1].split("&")[0].split("/")[-1])


def _is_retyped(event: Element) -> bool:
    rejected = _text(_preferred(event, "origin"), "evaluationStatus") == "rejected"
    return rejected or _says_no_earthquake(_text(event, "type"))


def _preferred(event: Element, tag: str) -> Element:
    wanted = _text(event, f"preferred{tag.title()}ID")
    children = event.findall(f"{{*}}{tag}")
    return next((child for child in children if child.get("publicID") == wanted), children[0] if children else None)


def _text(element: Element, path: str) -> str:
    return "" if element is None else element.findtext("{*}" + path.replace("/", "/{*}"), "").strip()


def recognises_shakemap(source: Source) -> bool:
    """Bare, or in the wrapper of a station file that lists no station."""
    if source.xml_tag == "shakemap-data":
        return source.xml.find("{*}earthquake") is not None and source.xml.find(".//{*}station") is None
    return source.xml_tag == "earthquake"


def read_shakemap(source: Source, hints: Hints) -> Contents:
    return Contents(events=[shakemap_event(next(source.xml.iter("{*}earthquake")).attrib)])


def shakemap_event(given: Mapping[str, str]) -> Event:
    return checked_event(
        optional_number(given.get("lat")),
        optional_number(given.get("lon")),
        time_s=parse_iso_time(given["time"]) if "time" in given else _shakemap_3_time(given),
        depth_km=optional_number(given.get("depth")),
        magnitude=optional_number(given.get("mag")),
        id=given.get("id", "").strip(),
        description=given.get("locstring", "").strip(),
        simulated=given.get("event_type", "").lower() in _SIMULATED_EVENT_TYPES,
        agency=given.get("netid", "").strip(),
    )


def _shakemap_3_time(given: Mapping[str, str]) -> float | None:
    if "year" not in given:
        return None
    if given.get("timezone", "GMT").upper() not in ("GMT", "UTC"):
        raise RemezonError(notice("bad_time", text=given["timezone"]))
    year, month, day, hour, minute = (int(given[part]) for part in ("year", "month", "day", "hour", "minute"))
    return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + float(given["second"])


def recognises_geojson(source: Source) -> bool:
    return source.head.startswith("{")


def read_geojson(source: Source, hints: Hints) -> Contents:
    features, convert = _features(source)
    if not features:
        raise RemezonError(notice("unknown_format"))
    return _each([feature for feature in features if not _is_struck_out(feature)], convert)


def _features(source: Source) -> tuple[list[Json], Callable[[Json], Event]]:
    """Those that are origins, and how to read one. Each agency is known by its fields."""
    features = source.json.get("features", [source.json])
    if "time" in (given := source.json) and ({"lat", "lon"} <= set(given) or {"latitude", "longitude"} <= set(given)):
        return features, _gmprocess_event
    if own := list(filter(national.is_igp, features)):
        return own, national.igp_event
    if own := list(filter(national.is_igp_report, features)):
        return list(filter(national.is_filled_in, own)), national.igp_report
    if own := list(filter(national.is_sgc, features)):
        return own, partial(national.sgc_event, latitude_first=national.sgc_gives_latitude_first(own))
    return [feature for feature in features if {"mag", "time"} <= set(feature.get("properties") or ())], _geojson_event


def _gmprocess_event(given: Json) -> Event:
    return checked_event(
        optional_number(given.get("lat", given.get("latitude"))),
        optional_number(given.get("lon", given.get("longitude"))),
        time_s=parse_iso_time(str(given["time"])),
        depth_km=optional_number(given.get("depth_km", given.get("depth"))),
        magnitude=optional_number(given.get("magnitude", given.get("mag"))),
        id=str(given.get("id") or ""),
    )


def _is_struck_out(feature: Json) -> bool:
    given = feature.get("properties") or {}
    return str(given.get("status")).lower() == "deleted" or _says_no_earthquake(str(given.get("type")))


def _says_no_earthquake(kind: str) -> bool:
    return kind.lower().replace("_", " ") in _NO_EARTHQUAKE


def _geojson_event(feature: Json) -> Event:
    properties = feature["properties"]
    longitude, latitude, *depth = feature["geometry"]["coordinates"]
    milliseconds = parse_number(str(properties["time"]))
    if milliseconds is not None and 1e8 < milliseconds < 1e10:  # seconds since 1970, or an earthquake of early 1970
        raise RemezonError(notice("bad_time", text=str(properties["time"])))
    return checked_event(
        optional_number(latitude),
        optional_number(longitude),
        time_s=parse_iso_time(str(properties["time"])) if milliseconds is None else milliseconds / 1000,
        depth_km=optional_number(
            properties.get("depth", depth[0] if depth else None)
        ),  # EMSC's third coordinate is negative
        magnitude=optional_number(properties["mag"]),
        id=str(feature.get("id") or ""),
        description=str(properties.get("place") or ""),
        agency=str(properties.get("net") or properties.get("auth") or ""),
    )


@dataclass
class Listing:
    """What a feed says now."""

    origins: list[Event] = field(default_factory=list)
    deleted: set[str] = field(default_factory=set)  # the names that it marks as no earthquake
    aliases: dict[str, list[str]] = field(default_factory=dict)  # an origin's other names, which it may have had before
    addresses: dict[str, str] = field(default_factory=dict)  # where each can be asked for by itself


def read_listing(source: Source) -> Listing:
    """It may hold no origin, and is an error only if it is no feed at all."""
    listing = Listing()
    if recognises_quakeml(source):
        entries, convert = list(source.xml.iter("{*}event")), cast("Callable[[Json], Event]", _quakeml_event)
        listing.deleted = {_quakeml_id(each) for each in entries if _is_retyped(each)}
        entries = [each for each in entries if not _is_retyped(each)]
    elif recognises_geojson(source) and ((found := _features(source))[0] or "features" in source.json):
        every = source.json.get("features", [source.json])
        listing.deleted = {str(each.get("id")) for each in every if _is_struck_out(each)}
        if every and not (found[0] or listing.deleted):
            raise RemezonError(notice("not_a_feed"))
        entries, convert = [each for each in found[0] if not _is_struck_out(each)], found[1]
        for each in entries:
            name, given = str(each.get("id")), each.get("properties") or {}
            listing.aliases[name] = [other for other in str(given.get("ids") or "").split(",") if other]
            listing.addresses |= {name: given["detail"]} if isinstance(given.get("detail"), str) else {}
    else:
        raise RemezonError(notice("not_a_feed"))
    for entry in entries:
        with suppress(RemezonError, LookupError, TypeError, ValueError):
            listing.origins.append(convert(entry))
    return listing


def from_obspy_events(events: "Iterable[obspy.core.event.Event]") -> Contents:
    return _each(list(events), _obspy_event)


def _obspy_event(event: "obspy.core.event.Event") -> Event:
    origin = event.preferred_origin() or next(iter(event.origins), None)
    magnitude = event.preferred_magnitude() or next(iter(event.magnitudes), None)
    if origin is None:
        raise RemezonError(notice("no_origin_in_file"))
    return checked_event(
        origin.latitude,
        origin.longitude,
        time_s=None if origin.time is None else origin.time.timestamp,
        depth_km=None if origin.depth is None else origin.depth / 1000,
        magnitude=None if magnitude is None else magnitude.mag,
        description=next((description.text for description in event.event_descriptions), ""),
    )


def _each(entries: Sequence[T], convert: Callable[[T], Event]) -> Contents:
    """A catalogue's unusable entries are passed over; a lone one is an error."""
    if len(entries) == 1:
        return Contents(events=[convert(entries[0])])
    contents = Contents()
    for entry in entries:
        with suppress(RemezonError):
            contents.events.append(convert(entry))
    if not contents.events:
        raise RemezonError(notice("no_origin_in_file"))
    return contents
