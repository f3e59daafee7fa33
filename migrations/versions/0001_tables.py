"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0001", None

TEXT, INT, BIG, REAL, FLAG, JSON = sa.Text(), sa.Integer(), sa.BigInteger(), sa.Double(), sa.Boolean(), sa.JSON()
INDEXES = {
    "changes": "event_id",
    "contours": "event_id",
    "deliveries": "webhook_id event_id",
    "events": "time_s arrived_s",
    "facts": "code event_id",
    "files": "sha256 state",
    "origins": "event_id agency_id",
    "peaks": "record_id file_id event_id peak_s start_s settled",
    "records": "station_id code start_s growing",
    "tokens": "sha256",
}
POINT = "Point", "ST_MakePoint(longitude, latitude)"
# PostGIS computes these from the plain columns, so both databases are written to alike.
GEOMETRIES = {
    "stations": POINT,
    "events": POINT,
    "peaks": POINT,
    "versions": ("Polygon", "ST_MakeEnvelope(west, south, east, north)"),
    "contours": ("MultiLineString", "ST_GeomFromGeoJSON(geojson)"),
}


def _columns(kind: Any, names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names.split()]


def upgrade() -> None:
    op.create_table(
        "changes",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "event_id kind actor"),
        *_columns(REAL, "time_s", True),
        *_columns(JSON, "details", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "contours",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "event_id measure geojson"),
        *_columns(INT, "version"),
        *_columns(REAL, "level", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "deliveries",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(BIG, "webhook_id", True),
        *_columns(TEXT, "message_id kind event_id body state"),
        *_columns(REAL, "created_s due_s", True),
        *_columns(JSON, "attempts", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "events",
        *_columns(TEXT, "id state waves"),
        *_columns(TEXT, "merged_into region status", True),
        *_columns(REAL, "time_s latitude longitude depth_km magnitude max_pga_gal max_mmi arrived_s", True),
        *_columns(INT, "map_version stations_used"),
        *_columns(FLAG, "simulated"),
        *_columns(JSON, "origin excluded problem", True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "facts",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(BIG, "file_id", True),
        *_columns(TEXT, "kind code event_id"),
        *_columns(JSON, "data", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "files",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "sha256 name folder source format units take state"),
        *_columns(BIG, "size"),
        *_columns(REAL, "arrived_s clock_shift_s"),
        *_columns(FLAG, "drill growing"),
        *_columns(JSON, "notices", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        *_columns(TEXT, "kind key holder"),
        *_columns(INT, "revision attempts"),
        *_columns(REAL, "arrived_s due_s lease_s"),
        *_columns(FLAG, "fresh"),
        sa.PrimaryKeyConstraint("kind", "key"),
    )
    op.create_table(
        "marks",
        *_columns(TEXT, "name"),
        *_columns(JSON, "value", True),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "origins",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "event_id agency_id folder feed"),
        *_columns(BIG, "file_id", True),
        *_columns(INT, "rank"),
        *_columns(REAL, "arrived_s", True),
        *_columns(JSON, "data", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "peaks",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(BIG, "record_id file_id", True),
        *_columns(TEXT, "event_id", True),
        *_columns(TEXT, "station_id status take folder"),
        *_columns(REAL, "latitude longitude pga_gal pgv_cm_s peak_s duration_s start_s end_s arrived_s", True),
        *_columns(FLAG, "timed stray held settled simulated growing"),
        *_columns(JSON, "data", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "records",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "station_id network code take folder"),
        *_columns(REAL, "start_s end_s arrived_s", True),
        *_columns(FLAG, "growing"),
        *_columns(JSON, "file_ids spectra", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "stations",
        *_columns(TEXT, "id network code"),
        *_columns(REAL, "latitude longitude", True),
        *_columns(JSON, "gains health site curve", True),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "tokens",
        *_columns(TEXT, "name sha256 scopes"),
        *_columns(REAL, "created_s", True),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "versions",
        *_columns(TEXT, "event_id status prefix fingerprint"),
        *_columns(INT, "version stations_used"),
        *_columns(TEXT, "reviewed_by", True),
        *_columns(REAL, "made_s latency_s max_pga_gal max_mmi west south east north", True),
        *_columns(FLAG, "simulated pruned"),
        sa.PrimaryKeyConstraint("event_id", "version"),
    )
    op.create_table(
        "webhooks",
        sa.Column("id", BIG.with_variant(INT, "sqlite")),
        *_columns(TEXT, "url secret owner"),
        *_columns(JSON, "filters", True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    for table, columns in INDEXES.items():
        for column in columns.split():
            op.create_index(f"ix_{table}_{column}", table, [column])
    op.create_index("ix_records_take", "records", ["take", "station_id", "start_s"])
    if op.get_bind().dialect.name == "postgresql":
        op.execute("CREATE EXTENSION IF NOT EXISTS postgis")
        for table, (kind, shape) in GEOMETRIES.items():
            op.execute(
                f"ALTER TABLE {table} ADD geom geometry({kind}, 4326) GENERATED ALWAYS AS (ST_SetSRID({shape}, "
                f"4326)) STORED"
            )
            op.execute(f"CREATE INDEX gist_{table} ON {table} USING gist (geom)")
