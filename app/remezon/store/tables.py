"""The tables. Times are POSIX seconds. On PostGIS the migrations add geometry columns, which follow from these."""

from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData()
Json = sa.JSON(none_as_null=True)


def _table(name: str, *parts: Any) -> sa.Table:
    return sa.Table(
        name, metadata, *parts, sqlite_autoincrement=any(getattr(p, "info", {}).get("serial") for p in parts)
    )


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True, info={"serial": True})


def _columns(kind: Any, names: str, default: Any = None) -> list[sa.Column[Any]]:
    """A name that ends in * is indexed. A column that has a default is never null."""
    return [
        sa.Column(name.rstrip("*"), kind, index=name.endswith("*"), default=default, nullable=default is None)
        for name in names.split()
    ]


files = _table(
    "files",
    _id(),
    *_columns(sa.Text, "sha256* name folder source format units take", ""),
    *_columns(sa.Text, "state*", "waiting"),  # then read or refused; a live increment ends as spent
    *_columns(sa.BigInteger, "size", 0),
    *_columns(sa.Double, "arrived_s clock_shift_s", 0.0),
    *_columns(sa.Boolean, "drill growing", False),
    *_columns(Json, "notices"),
)
# What a file says of one station's sensors or ground, or of a rupture.
facts = _table(
    "facts",
    _id(),
    *_columns(sa.BigInteger, "file_id"),
    *_columns(sa.Text, "kind code* event_id*", ""),
    *_columns(Json, "data"),
)
stations = _table(
    "stations",
    sa.Column("id", sa.Text, primary_key=True),
    *_columns(sa.Text, "network code", ""),
    *_columns(sa.Double, "latitude longitude"),
    *_columns(Json, "gains health site curve"),
)
# One station's samples over one span of time, from one file or several.
records = _table(
    "records",
    _id(),
    *_columns(sa.Text, "station_id* network code* take folder", ""),
    *_columns(sa.Double, "start_s* end_s arrived_s"),
    *_columns(sa.Boolean, "growing*", False),
    *_columns(Json, "file_ids spectra"),
    sa.Index("ix_records_take", "take", "station_id", "start_s"),
)
# One station's shaking in one earthquake, from a record or from a table.
peaks = _table(
    "peaks",
    _id(),
    *_columns(sa.BigInteger, "record_id* file_id*"),
    *_columns(sa.Text, "event_id*"),
    *_columns(sa.Text, "station_id status take folder", ""),
    *_columns(sa.Double, "latitude longitude pga_gal pgv_cm_s peak_s* duration_s start_s* end_s arrived_s"),
    # Measured by its event's origin; of a wrong clock; put there by an operator; not to be reconsidered.
    *_columns(sa.Boolean, "timed stray held settled* simulated growing", False),
    *_columns(Json, "data"),
)
events = _table(
    "events",
    sa.Column("id", sa.Text, primary_key=True),
    *_columns(sa.Text, "state", "active"),  # or withdrawn, or merged
    *_columns(sa.Text, "merged_into region status"),
    *_columns(sa.Text, "waves", "auto"),
    *_columns(sa.Double, "time_s* latitude longitude depth_km magnitude max_pga_gal max_mmi arrived_s*"),
    *_columns(sa.Integer, "map_version stations_used", 0),
    *_columns(sa.Boolean, "simulated", False),
    *_columns(Json, "origin excluded problem"),
)
origins = _table(
    "origins",
    _id(),
    *_columns(sa.Text, "event_id* agency_id* folder feed", ""),
    *_columns(sa.BigInteger, "file_id"),
    *_columns(sa.Integer, "rank", 0),
    *_columns(sa.Double, "arrived_s"),
    *_columns(Json, "data"),
)
versions = _table(
    "versions",
    sa.Column("event_id", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    *_columns(sa.Text, "status prefix fingerprint", ""),
    *_columns(sa.Text, "reviewed_by"),
    *_columns(sa.Double, "made_s latency_s max_pga_gal max_mmi west south east north"),
    *_columns(sa.Integer, "stations_used", 0),
    *_columns(sa.Boolean, "simulated pruned", False),
)
contours = _table(
    "contours",
    _id(),
    *_columns(sa.Text, "event_id* measure geojson", ""),
    *_columns(sa.Integer, "version", 0),
    *_columns(sa.Double, "level"),
)
# Everything that changed an event, in order: the operators' log, and the source of server-sent events.
changes = _table(
    "changes",
    _id(),
    *_columns(sa.Text, "event_id* kind actor", ""),
    *_columns(sa.Double, "time_s"),
    *_columns(Json, "details"),
)
jobs = _table(
    "jobs",
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    *_columns(sa.Integer, "revision attempts", 0),
    *_columns(sa.Double, "arrived_s due_s lease_s", 0.0),
    *_columns(sa.Boolean, "fresh", False),
    *_columns(sa.Text, "holder", ""),
)
tokens = _table(
    "tokens",
    sa.Column("name", sa.Text, primary_key=True),
    *_columns(sa.Text, "sha256* scopes", ""),
    *_columns(sa.Double, "created_s"),
)
webhooks = _table("webhooks", _id(), *_columns(sa.Text, "url secret owner", ""), *_columns(Json, "filters"))
deliveries = _table(
    "deliveries",
    _id(),
    *_columns(sa.BigInteger, "webhook_id*"),
    *_columns(sa.Text, "message_id kind event_id* body", ""),
    *_columns(sa.Text, "state", "pending"),  # then delivered or failed
    *_columns(sa.Double, "created_s due_s"),
    *_columns(Json, "attempts"),
)
# Small state by name: SeedLink's sequence numbers and windows, and where each study's files are.
marks = _table("marks", sa.Column("name", sa.Text, primary_key=True), *_columns(Json, "value"))
