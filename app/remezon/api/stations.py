"""Stations, their health and their sites; and their records of an event."""

import time
from typing import Annotated

import numpy as np
import orjson
from fastapi import APIRouter, Query, Request, Response

from remezon.api import models, station_models
from remezon.api.access import Shared
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.replies import Blob
from remezon.domain.documents import Json
from remezon.domain.measure import PGA
from remezon.domain.places import Places
from remezon.domain.station import Station
from remezon.mapping.site_models import usual_amplification
from remezon.motion.detections import motions_of
from remezon.motion.indices import Motion
from remezon.motion.roster import Directory, completed
from remezon.products.tables import rounded
from remezon.store.database import mark
from remezon.store.earthquakes import events, sequence
from remezon.store.earthquakes.site_models import current_terms
from remezon.store.evidence import detections, records
from remezon.store.evidence.samples import Loader
from remezon.store.network.health import Signs, health_of, judge_health, revoked_ids, watched_stations
from remezon.store.network.stations import listed as listed_stations
from remezon.store.rows import StationRow
from remezon.store.service import Service
from remezon.store.tables import stations

router = APIRouter(tags=["stations"])
_LATELY_S = 30.0
_PERIODS_S = np.geomspace(0.03, 10, 120)


def _all(service: Service) -> list[Json]:
    """Those that files have named, and those of the regions' lists that no file has."""
    listed = [station for region in service.regions.values() for station in region.stations]
    directory, items, heard = Directory(listed), [], set()
    with service.db.reading() as connection:
        known, revoked = listed_stations(connection, "health", "site"), revoked_ids(connection)
    for row in known:
        station = completed(Station(row.network, row.code, row.position), Directory(()), directory)
        heard.add(directory.find(station))
        noted = row.health and row.health | {"revoked": row.id in revoked}
        items.append((station, row.site, noted and health_of(noted, service.settings.quiet_seconds)))
    items += [(station, None, None) for station in listed if station not in heard]
    places, factors = Places.of(station.position or (0, 0) for station, _, _ in items), np.full(len(items), np.nan)  # type: ignore[misc]
    for region in service.regions.values():
        modelled = usual_amplification(region, current_terms(service, region.name), places, [each[0] for each in items])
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


def _named(service: Service, name: str) -> Json:
    rows = _all(service)
    return found(next((row for key in ("id", "code") for row in rows if row[key] == name), None), "station")


@router.get("/stations", response_model=models.Page[station_models.Station])
def list_stations(service: Shared, paging: models.Paged) -> Json:
    return paging.among(_all(service))


@router.get("/levels")
def levels(service: Shared) -> dict[str, list[Json]]:
    """The size of each live station's motion in the last seconds."""
    with service.db.reading() as connection:
        watched = watched_stations(connection)
    items, now_s = [], time.time()
    for row, noted in watched:
        signs = Signs.of(noted)
        items.append(
            {"id": row.id, "code": row.code, "latitude": row.latitude, "longitude": row.longitude}
            | {"level_gal": noted.get("level_gal"), "sending": not signs.is_silent(now_s, _LATELY_S)}
            | {"simulated": signs.drill, "state": judge_health(signs, now_s, _LATELY_S).state}
        )
    return {"items": sorted(items, key=lambda item: str(item["id"]))}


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


@router.get("/stations/{station_id}", response_model=station_models.Station)
def get_station(service: Shared, station_id: str) -> Json:
    return _named(service, station_id)


@router.get("/stations/{station_id}/hv")
def station_hv(service: Shared, station_id: str) -> Json:
    """The row of hv.csv, and the curve with its scatter. Until three earthquakes, any f_d is from noise or
    published.
    """
    station = _named(service, station_id)
    row = service.db.first(StationRow, stations.select().where(stations.c.id == station["id"]))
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
    """Of the part of the station's record that its peaks in this event were measured on."""
    with service.db.reading() as connection:
        roll = sequence.roll_of(connection, found(events.find(connection, event_id), "event").earthquake_id)
        details = detections.details(connection, (entry.detection_id for entry in roll)).values()
        own = [each for each in details if each.record_id and name in (each.peaks.station.id, each.peaks.station.code)]
        best = max(own, key=lambda each: (each.peaks.usable, each.peaks.values.get(PGA, 0)), default=None)
        best = found(best, "record of that station")
        (record,) = records.named(connection, [best.record_id or 0])
        loader = Loader(service, connection, [record])
    loaded, spans = loader.load(record), [each.measured_s for each in own if each.measured_s]
    span_s = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
    return found(motions_of(loaded.records(span_s), best.peaks, loaded.unit) or None, "record with a known unit")


@router.get("/events/{event_id}/stations/{station_id}/waveform")
def waveform(
    service: Shared, event_id: str, station_id: str, points: Annotated[int, Query(ge=100, le=2_000_000)] = 2000
) -> Json:
    """Acceleration in gal. A longer record is thinned to `points`, keeping each stretch's highest and lowest sample."""
    channels = []
    for start_s, motion in _motions(service, event_id, station_id):
        gal, step_s = motion.unpadded(), 1 / motion.rate_hz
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
def spectrum(service: Shared, event_id: str, station_id: str) -> Json:
    """The 5 %-damped response spectrum of each channel, in gal."""
    channels = [
        {
            "channel": motion.name,
            "psa_gal": [rounded(value, 4) for value in motion.spectrum_gal(_PERIODS_S).tolist()],
        }
        for _, motion in _motions(service, event_id, station_id)
    ]
    return {"station": station_id, "periods_s": _PERIODS_S.round(4).tolist(), "channels": channels}
