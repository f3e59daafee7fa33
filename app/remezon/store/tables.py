"""The tables. Times are POSIX seconds. On PostGIS the migrations add geometry columns, which follow from these."""

from enum import Enum
from typing import Any

import sqlalchemy as sa

from remezon.sequence.values import Act, Confirmation
from remezon.store.rows import DeliveryState, EventState, FileState, OriginRank, OriginState, Stage

metadata = sa.MetaData()
Json = sa.JSON(none_as_null=True)


class _State(sa.TypeDecorator[Enum]):
    """An enum, stored as its value."""

    impl, cache_ok = sa.Text, True

    def __init__(self, kind: type[Enum]) -> None:
        super().__init__()
        self.kind = kind

    def process_bind_param(self, value: Enum | None, dialect: object) -> object:
        return None if value is None else self.kind(value).value

    def process_result_value(self, value: object, dialect: object) -> Enum | None:
        return None if value is None else self.kind(value)


class _Rank(_State):
    impl, cache_ok = sa.Integer, True  # type: ignore[assignment]


def _table(name: str, *parts: sa.schema.SchemaItem) -> sa.Table:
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
    *_columns(sa.Text, "sha256* name* folder source format units take", ""),
    *_columns(_State(FileState), "state*", FileState.WAITING),
    *_columns(sa.BigInteger, "size", 0),
    *_columns(sa.Double, "arrived_s clock_shift_s", 0.0),
    *_columns(sa.Boolean, "drill growing", False),
    *_columns(Json, "notices"),
)
# What a file says of one station's sensors or ground, or of a rupture.
facts = _table(
    "facts",
    _id(),
    *_columns(sa.BigInteger, "file_id*"),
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
# Where and how a station stood, from one time until its next epoch. The first has no start.
epochs = _table(
    "epochs",
    _id(),
    *_columns(sa.Text, "station_id* actor", ""),
    *_columns(sa.Double, "start_s made_s"),
    *_columns(Json, "data"),
)
station_notes = _table(
    "station_notes", _id(), *_columns(sa.Text, "station_id* actor text", ""), *_columns(sa.Double, "time_s")
)
# One station's samples over one span of time, from one file or several.
records = _table(
    "records",
    _id(),
    *_columns(sa.Text, "station_id* network code* take folder", ""),
    *_columns(sa.Double, "start_s* end_s arrived_s"),
    *_columns(sa.Boolean, "growing* drill", False),
    *_columns(Json, "file_ids spectra"),
    sa.Index("ix_records_take", "take", "station_id", "start_s"),
)
# One burst of a record, or one row of a table. Its span is that of the unbroken data around it.
peaks = _table(
    "peaks",
    _id(),
    *_columns(sa.BigInteger, "record_id* file_id*"),
    *_columns(sa.Text, "event_id*"),
    *_columns(sa.Text, "station_id status take folder*", ""),
    *_columns(
        sa.Double, "latitude longitude pga_gal pgv_cm_s peak_s* duration_s width_s onset_s start_s* end_s arrived_s*"
    ),
    *_columns(sa.Double, "frequency_hz purity"),
    *_columns(sa.Boolean, "stray* lower_bound unfinished simulated growing low_cost", False),
    *_columns(Json, "data"),
)
events = _table(
    "events",
    sa.Column("id", sa.Text, primary_key=True),
    *_columns(_State(EventState), "state", EventState.ACTIVE),
    *_columns(_State(Stage), "status"),
    *_columns(_State(Confirmation), "confirmation", Confirmation.ONE_STATION),
    *_columns(sa.Text, "merged_into parent_id* region"),
    *_columns(sa.Text, "waves", "auto"),
    *_columns(sa.Double, "time_s* latitude longitude depth_km magnitude max_pga_gal max_mmi arrived_s*"),
    *_columns(sa.Integer, "map_version stations_used", 0),
    *_columns(sa.Double, "known_s", 0.0),
    *_columns(sa.Boolean, "simulated confirmed undated", False),
    *_columns(Json, "origin excluded problem estimate caution"),
)
# The shakings of each earthquake, and why each is there.
rolls = _table("rolls", sa.Column("event_id", sa.Text, primary_key=True), *_columns(Json, "members"))
rulings = _table(
    "rulings",
    _id(),
    *_columns(sa.Text, "event_id*", ""),
    *_columns(_State(Act), "act", Act.CONFIRM),
    *_columns(Json, "data"),
)
origins = _table(
    "origins",
    _id(),
    *_columns(sa.Text, "event_id* agency_id* folder feed", ""),
    *_columns(sa.BigInteger, "file_id"),
    *_columns(_Rank(OriginRank), "rank", OriginRank.HEADER),
    *_columns(_State(OriginState), "state", OriginState.STANDING),
    *_columns(sa.Double, "time_s* arrived_s"),
    *_columns(sa.Boolean, "simulated", False),
    *_columns(Json, "data"),
)
versions = _table(
    "versions",
    sa.Column("event_id", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    *_columns(_State(Stage), "status", Stage.FINAL),
    *_columns(sa.Text, "prefix fingerprint", ""),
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
webhooks = _table("webhooks", _id(), *_columns(sa.Text, "url secret owner", ""), *_columns(Json, "filters places"))
deliveries = _table(
    "deliveries",
    _id(),
    *_columns(sa.BigInteger, "webhook_id*"),
    *_columns(sa.Text, "message_id kind event_id* body", ""),
    *_columns(_State(DeliveryState), "state", DeliveryState.PENDING),
    *_columns(sa.Double, "created_s due_s"),
    *_columns(Json, "attempts"),
)
subscribers = _table(
    "subscribers",
    _id(),
    *_columns(sa.Text, "owner secret* channel address language", ""),
    *_columns(sa.Integer, "min_mmi", 4),
    *_columns(Json, "places"),
    *_columns(sa.Boolean, "drills network daily", False),
    *_columns(sa.Double, "since_s", 0.0),
)
publications = _table(
    "publications",
    _id(),
    *_columns(sa.Text, "event_id*", ""),
    *_columns(sa.Double, "made_s", 0.0),
    *_columns(Json, "data"),
)
# One message to one person, with the degree that it told them.
letters = _table(
    "letters",
    _id(),
    *_columns(sa.BigInteger, "subscriber_id*", 0),
    *_columns(sa.BigInteger, "publication_id"),
    *_columns(sa.Text, "channel message_id kind event_id*", ""),
    *_columns(_State(DeliveryState), "state*", DeliveryState.PENDING),
    *_columns(sa.Integer, "level", 0),
    *_columns(sa.Boolean, "tsunami simulated", False),
    *_columns(sa.Double, "created_s* due_s", 0.0),
    *_columns(Json, "attempts"),
)
devices = _table(
    "devices",
    sa.Column("id", sa.Text, primary_key=True),
    *_columns(sa.Text, "sha256* vertical", ""),
    *_columns(sa.Integer, "floor", 0),
    *_columns(sa.Boolean, "home", True),
    *_columns(sa.Boolean, "revoked", False),
)
# One person's answers to the questionnaire. The place is the centre of their cell.
answers = _table(
    "answers",
    _id(),
    sa.Column("key", sa.Text, unique=True),
    *_columns(sa.Double, "time_s* latitude longitude felt motion reaction stand shelf picture furniture damage"),
)
# What people have written of an earthquake's damage, in order. Nothing in it is ever deleted.
field_book = _table(
    "field_book",
    _id(),
    *_columns(sa.Text, "event_id* kind actor key taken_back_by", ""),
    *_columns(sa.Double, "time_s"),
    *_columns(Json, "data"),
)
# Small state by name: SeedLink's sequence numbers and windows, and where each study's files are.
marks = _table("marks", sa.Column("name", sa.Text, primary_key=True), *_columns(Json, "value"))
