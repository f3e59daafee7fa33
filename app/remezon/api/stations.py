"""Stations, their health and their sites; and their records of an event."""

from typing import Annotated, Any

import numpy as np
import orjson
from fastapi import APIRouter, Query, Request, Response

from remezon.api import models
from remezon.api.access import Shared
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.domain.errors import RemezonError
from remezon.domain.measure import PGA
from remezon.domain.places import Places, known_position
from remezon.domain.station import Station
from remezon.domain.window import window_of
from remezon.motion.calibration import calibration_of
from remezon.motion.channel import joined
from remezon.motion.indices import Motion
from remezon.motion.oscillators import pseudo_accelerations
from remezon.motion.roster import Directory, completed
from remezon.motion.spikes import despiked
from remezon.products.tables import rounded
from remezon.sites.rasters import RasterSiteModel
from remezon.store import codec, events
from remezon.store.database import mark
from remezon.store.health import health_of
from remezon.store.samples import Loader
from remezon.store.service import Service
from remezon.store.tables import peaks, records, stations

router = APIRouter(tags=["stations"])
_PERIODS_S = np.geomspace(0.03, 10, 120)


def _all(service: Service) -> list[dict[str, Any]]:
    """Those that files have named, and those of the regions' lists that no file has."""
    listed = [station for region in service.regions.values() for station in region.stations]
    directory, items, heard = Directory(listed), [], set()
    for row in service.db.all(
        stations.select().with_only_columns(*(c for c in stations.c if c.name not in ("curve", "gains")))
    ):
        station = completed(
            Station(row.network, row.code, known_position(row.latitude, row.longitude)), Directory(()), directory
        )
        heard.add(directory.find(station))
        items.append((station, row.site, row.health and health_of(row.health, service.settings.quiet_seconds)))
    items += [(station, None, None) for station in listed if station not in heard]
    places, factors = Places.of(station.position or (0, 0) for station, _, _ in items), np.full(len(items), np.nan)  # type: ignore[misc]
    for region in service.regions.values():
        if region.site.all:
            modelled = RasterSiteModel(region.site).at(places, PGA)
            factors = np.where(modelled.assumed, factors, modelled.factor)
    rows = [
        {
            "id": station.id,
            "network": station.network,
            "code": station.code,
            "amplification": rounded(factor, 3),
            "health": health,
        }
        | dict(zip(("latitude", "longitude"), station.position or (None, None), strict=True))
        | {
            "site": site
            or (
                {"fd_hz": station.fd_hz, "source": "published", "records": 0, "zone": station.zone}
                if station.fd_hz
                else None
            )
        }
        for (station, site, health), factor in zip(items, factors.tolist(), strict=True)
    ]
    return sorted(rows, key=lambda row: str(row["id"]))


def _named(service: Service, name: str) -> dict[str, Any]:
    rows = _all(service)
    return found(next((row for key in ("id", "code") for row in rows if row[key] == name), None), "station")


@router.get("/stations", response_model=models.Page[models.Station])
def list_stations(service: Shared, paging: models.Paged) -> Any:
    return paging.among(_all(service))


@router.get("/stations.geojson", response_class=Response, responses=ANY_FILE)
def station_layer(request: Request, service: Shared) -> Response:
    """Each station's dominant frequency, amplification and health, as a layer for a GIS."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]},
            "properties": (row["site"] or {})
            | {
                "id": row["id"],
                "amplification": row["amplification"],
                "health": row["health"] and row["health"]["state"],
            },
        }
        for row in _all(service)
        if row["latitude"] is not None
    ]
    return Blob.of("stations.geojson", orjson.dumps({"type": "FeatureCollection", "features": features})).reply(
        request.headers
    )


@router.get("/stations/{station_id}", response_model=models.Station)
def get_station(service: Shared, station_id: str) -> Any:
    return _named(service, station_id)


@router.get("/stations/{station_id}/hv")
def station_hv(service: Shared, station_id: str) -> dict[str, Any]:
    """The row of hv.csv, and the curve with its scatter. Until three earthquakes, any f_d is from noise or
    published.
    """
    station = _named(service, station_id)
    row = service.db.first(stations.select().where(stations.c.id == station["id"]))
    return (
        {"fd_hz": None, "source": "", "records": 0}
        | (station["site"] or {})
        | {"station": station["id"], "curve": row and row.curve}
    )


@router.get("/studies")
def list_studies(service: Shared) -> dict[str, list[str]]:
    """The files of the studies that are kept current: station terms, the inversion and the proposed grids."""
    with service.db.reading() as connection:
        return {"items": (mark(connection, "studies") or {}).get("files", [])}


@router.get("/studies/{study}/{name}", response_class=Response, responses=ANY_FILE)
def study_file(request: Request, service: Shared, study: str, name: str) -> Response:
    with service.db.reading() as connection:
        kept = mark(connection, "studies") or {"files": []}
    content = service.storage.get(f"{kept['prefix']}/{study}/{name}") if f"{study}/{name}" in kept["files"] else None
    return Blob.of(name, found(content, "file")).reply(request.headers)


def _motions(service: Service, event_id: str, name: str) -> list[tuple[float | None, Motion]]:
    """The channels that the station's peaks came from, each with the time of its first sample."""
    with service.db.reading() as connection:
        event = found(events.get(connection, event_id), "event")
        own = records.select().add_columns(peaks.c.data).join(peaks, peaks.c.record_id == records.c.id)
        own = own.where(peaks.c.event_id == event_id, (records.c.station_id == name) | (records.c.code == name))
        record = found(
            connection.execute(own.order_by(peaks.c.status.desc(), peaks.c.growing)).first(), "record of that station"
        )
        loader = Loader(service, connection, [record])
    loaded, measured = loader.load(record), codec.to_peaks(record.data)
    window = (
        window_of(codec.to_event(event.origin), loaded.station.position)
        if event.origin and measured.timed_by_origin
        else None
    )
    sensors = (loaded.records((window.earliest_s - 10, window.latest_s + 30)) if window else None) or loaded.records()
    names, motions = {channel.channel for channel in measured.channels}, []
    best = min(
        sensors, key=lambda one: (not names & {each.first.id.channel for each in one.components}, not one.at_surface)
    )
    for component in best.components:
        try:
            calibration = calibration_of(component.first, component.epoch, loaded.unit, component.has_epochs)
        except RemezonError:
            continue
        channel = despiked(joined(component.traces))
        start_s = None if component.first.start_s is None else channel.start_s
        motions.append(
            (start_s, Motion(channel.name, calibration.to_gal(channel.samples, channel.rate_hz), channel.rate_hz))
        )
    return found(motions or None, "record with a known unit")


@router.get("/events/{event_id}/stations/{station_id}/waveform")
def waveform(
    service: Shared, event_id: str, station_id: str, points: Annotated[int, Query(ge=100, le=2_000_000)] = 2000
) -> dict[str, Any]:
    """Acceleration in gal. A longer record is thinned to `points`, keeping each stretch's highest and lowest sample."""
    channels = []
    for start_s, motion in _motions(service, event_id, station_id):
        pad = (len(motion.acceleration) - len(motion.raw_gal)) // 2
        gal, step_s = motion.acceleration[pad:-pad], 1 / motion.rate_hz
        if (size := -(-2 * len(gal) // points)) > 2:
            stretches = np.pad(gal, (0, -len(gal) % size)).reshape(-1, size)
            gal, step_s = np.column_stack([stretches.min(axis=1), stretches.max(axis=1)]).ravel(), step_s * size / 2
        channels.append(
            {
                "channel": motion.name,
                "start_s": start_s,
                "step_s": step_s,
                "gal": [rounded(value, 4) for value in gal.tolist()],
            }
        )
    return {"station": station_id, "channels": channels}


@router.get("/events/{event_id}/stations/{station_id}/spectrum")
def spectrum(service: Shared, event_id: str, station_id: str) -> dict[str, Any]:
    """The 5 %-damped response spectrum of each channel, in gal."""
    channels = [
        {
            "channel": motion.name,
            "psa_gal": [
                rounded(value, 4)
                for value in pseudo_accelerations(motion.acceleration, motion.rate_hz, _PERIODS_S).tolist()
            ],
        }
        for _, motion in _motions(service, event_id, station_id)
    ]
    return {"station": station_id, "periods_s": _PERIODS_S.round(4).tolist(), "channels": channels}
