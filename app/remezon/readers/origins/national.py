"""The feeds of Peru's IGP and Colombia's SGC."""

import re
from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event, checked_event
from remezon.domain.notices import notice
from remezon.readers.numbers import optional_number, parse_iso_time

_LIMA = ZoneInfo("America/Lima")
_COLOMBIA_LATITUDES, _COLOMBIA_LONGITUDES = (-10, 20), (-95, -60)  # with the seas and the neighbours that it reports


def _fields(feature: Json) -> Json:
    """ArcGIS calls them attributes in `f=json`, and properties in `f=geojson`."""
    return feature.get("properties") or feature.get("attributes") or {}


def is_igp(feature: Json) -> bool:
    return {"fecha_local", "hora_local", "magnitud"} <= set(_fields(feature))


def is_igp_report(feature: Json) -> bool:
    return {"fechaevento", "lat", "lon", "magnitud"} <= set(_fields(feature))


def is_filled_in(feature: Json) -> bool:
    """The layer has rows that hold a large magnitude and no place or time. They are not earthquakes."""
    return all(_fields(feature)[key] for key in ("fechaevento", "lat", "lon", "magnitud"))


def igp_report(feature: Json) -> Event:
    """A row of the layer SismosReportados, whose time is in milliseconds of UTC."""
    given = _fields(feature)
    latitude, longitude, depth_km, magnitude = (
        None if (value := optional_number(given.get(key))) is None else round(value, 4)
        for key in ("lat", "lon", "prof", "magnitud")
    )
    about = {"id": str(given.get("code") or "").strip(), "description": str(given.get("ref") or ""), "agency": "igp"}
    time_s = float(given["fechaevento"]) / 1000
    return checked_event(latitude, longitude, time_s=time_s, depth_km=depth_km, magnitude=magnitude, **about)  # type: ignore[arg-type]


def igp_event(feature: Json) -> Event:
    """It is the latest earthquake, in Lima's time with the day first. Its id is only the row's, and is not kept."""
    given = _fields(feature)
    when = f"{given['fecha_local']} {given['hora_local']}"
    try:
        time_s = datetime.strptime(when, "%d/%m/%Y %H:%M:%S").replace(tzinfo=_LIMA).timestamp()
    except ValueError:
        raise RemezonError(notice("bad_time", text=when[:40])) from None
    latitude, longitude, depth_km, magnitude = (
        None if (value := optional_number(given.get(key))) is None else round(value, 4)  # ArcGIS prints 17 digits
        for key in ("latitud", "longitud", "profundidad", "magnitud")
    )
    about = {"description": str(given.get("referencia") or ""), "agency": "igp"}
    return checked_event(latitude, longitude, time_s=time_s, depth_km=depth_km, magnitude=magnitude, **about)  # type: ignore[arg-type]


def is_sgc(feature: Json) -> bool:
    return {"utcTime", "mag"} <= set(feature.get("properties") or ())


def sgc_gives_latitude_first(features: Sequence[Json]) -> bool:
    """Its five-day feeds do, and its catalogue does not. Whichever order puts the earthquakes by Colombia holds."""

    def by_colombia(latitude: float, longitude: float) -> bool:
        (south, north), (west, east) = _COLOMBIA_LATITUDES, _COLOMBIA_LONGITUDES
        return south < latitude < north and west < longitude < east

    pairs = [pair[:2] for each in features if is_sgc(each) and len(pair := _coordinates(each)) > 1]
    return sum(by_colombia(*pair) for pair in pairs) > sum(by_colombia(*pair[::-1]) for pair in pairs)


def _coordinates(feature: Json) -> list[float]:
    return [optional_number(each) or 0.0 for each in (feature.get("geometry") or {}).get("coordinates", ())]


def sgc_event(feature: Json, latitude_first: bool) -> Event:
    given, (first, second, *depth) = feature["properties"], _coordinates(feature)
    when = str(given["utcTime"])
    return checked_event(
        *((first, second) if latitude_first else (second, first)),
        time_s=parse_iso_time(when),
        time_slack_s=0.0 if re.search(r"\d:\d\d:\d\d", when) else 60.0,
        depth_km=optional_number(given.get("depth", depth[0] if depth else None)),
        magnitude=optional_number(given["mag"]),
        id=str(feature.get("id") or ""),
        description=str(given.get("place") or ""),
        agency=str(given.get("agency") or "sgc"),
    )
