"""Liveness, readiness and metrics."""

import secrets
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from remezon.api.access import Shared
from remezon.api.maps import ANY_FILE
from remezon.api.problems import RefusalError
from remezon.domain.notices import notice
from remezon.store import jobs, tables
from remezon.store.database import Connection, mark
from remezon.store.network.health import health_of, servers_of, watched_stations
from remezon.store.service import Service

probes, router = APIRouter(tags=["operations"]), APIRouter(tags=["operations"])
_READY_S = 4.0
_LATENCIES_S = (0.5, 1, 2, 3, 5, 10, 30, 60, 300)


@probes.get("/healthz")
async def alive() -> dict[str, str]:
    return {"status": "alive"}


@probes.get("/readyz")
def ready(service: Shared) -> dict[str, str]:
    """Queues a job through the broker, and answers once a worker has done it."""
    key, deadline = secrets.token_hex(8), time.monotonic() + _READY_S
    with service.writing() as connection:
        jobs.request(connection, "ping", [key])
    while service.db.any(jobs.named("ping", key)):
        if time.monotonic() > deadline:
            with service.db.writing() as connection:
                connection.execute(tables.jobs.delete().where(tables.jobs.c.kind == "ping", tables.jobs.c.key == key))
            raise RefusalError(503, notice("no_worker"))
        time.sleep(0.03)
    return {"status": "ready"}


class _FromDatabase(Collector):
    """Every replica reports the same figures, except its own count of replies."""

    def __init__(self, service: Service, replies: Counter[int]) -> None:
        self._service, self._replies = service, replies

    def collect(self) -> Iterator[Metric]:
        with self._service.db.reading() as connection:
            yield from list(self._figures(connection))

    def _figures(self, connection: Connection) -> Iterator[Metric]:
        latency = tables.versions.c.latency_s
        yield _filled(
            CounterMetricFamily("remezon_replies", "Replies of this API process", labels=["status"]),
            self._replies.items(),
        )
        under = [sa.func.count().filter(latency <= edge) for edge in _LATENCIES_S]
        ((*counts, total_s),) = connection.execute(
            sa.select(*under, sa.func.count(), sa.func.coalesce(sa.func.sum(latency), 0))
        )
        buckets = list(zip([*map(str, _LATENCIES_S), "+Inf"], counts, strict=True))
        yield HistogramMetricFamily(
            "remezon_arrival_to_map_seconds", "From a version's last input to its publication", buckets, total_s
        )
        for name, column in {
            "jobs": tables.jobs.c.kind,
            "files": tables.files.c.state,
            "events": tables.events.c.state,
            "deliveries": tables.deliveries.c.state,
            "letters": tables.letters.c.state,
        }.items():
            rows = connection.execute(sa.select(column, sa.func.count()).group_by(column))
            yield _filled(
                GaugeMetricFamily(f"remezon_{name}", f"The {name} in the database", labels=[column.name]), rows
            )
        quiet_s = self._service.settings.quiet_seconds
        health = {row.id: health_of(noted, quiet_s) for row, noted in watched_stations(connection)}
        states = GaugeMetricFamily("remezon_stations", "Live stations, by their health", labels=["state"])
        yield _filled(states, Counter(own["state"] for own in health.values()).items())
        for name, key in {
            "latency_seconds": "latency_s",
            "gaps": "gaps",
            "noise_gal": "noise_gal",
            "last_packet_timestamp_seconds": "heard_s",
        }.items():
            values = [(station, own[key]) for station, own in health.items() if own[key] is not None]
            yield _filled(
                GaugeMetricFamily(f"remezon_station_{name}", "Of each live station", labels=["station"]), values
            )
        settings = self._service.settings
        servers = servers_of(mark(connection, "links"), settings)
        sending = GaugeMetricFamily("remezon_seedlink_sending", "1 while data comes from a server", labels=["server"])
        yield _filled(sending, [(each["address"], each["sending"]) for each in servers])
        dropped = CounterMetricFamily("remezon_sensor_drops", "Low-cost sensors' unused messages", labels=["reason"])
        yield _filled(dropped, (mark(connection, "dropped") or {}).items())
        quiet = bool((mark(connection, "network") or {}).get("quiet"))
        yield GaugeMetricFamily("remezon_network_quiet", "1 while most live stations are silent", quiet)


def _filled(family: CounterMetricFamily | GaugeMetricFamily, pairs: Iterable[Any]) -> Metric:
    for label, value in pairs:
        family.add_metric([str(label)], value)
    return family


@router.get("/metrics", response_class=Response, responses=ANY_FILE)
def metrics(request: Request, service: Shared) -> Response:
    """For Prometheus."""
    return Response(
        generate_latest(_FromDatabase(service, request.app.state.replies.copy())), media_type=CONTENT_TYPE_LATEST
    )
