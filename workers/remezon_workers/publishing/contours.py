"""Keeps the contours of each event's latest version in the database, for a GIS to read."""

from collections.abc import Sequence

import orjson

from remezon.domain.documents import Json
from remezon.products.grids.contours import as_geojson, traced
from remezon.store import jobs
from remezon.store.earthquakes import versions
from remezon.store.rows import Job
from remezon.store.service import Service
from remezon.store.tables import contours


def run(service: Service, claimed: Sequence[Job]) -> None:
    event_id = claimed[0].key
    with service.db.reading() as connection:
        latest = versions.latest(connection, event_id)
    assert latest is not None
    names = versions.measures_of(orjson.loads(versions.stored(service, latest.prefix, "summary.json")))
    rows = [
        {
            "event_id": event_id,
            "version": latest.version,
            "measure": layer.measure.column,
            "level": level,
            "geojson": orjson.dumps(lines).decode(),
        }
        for layer in filter(None, (versions.layer_of(service, latest.prefix, name) for name in names))
        for level, lines in _contours(layer).items()
    ]
    with service.writing() as connection:
        jobs.finish(connection, claimed)
        connection.execute(contours.delete().where(contours.c.event_id == event_id))
        if rows:
            connection.execute(contours.insert(), rows)


def _contours(layer: versions.Layer) -> dict[float, Json]:
    return as_geojson(
        layer.grid, traced(layer.grid, layer.measure, layer.value.astype(float).reshape(layer.grid.shape))
    )
