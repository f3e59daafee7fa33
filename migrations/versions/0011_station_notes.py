"""Operators' notes on stations."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0011", "0010"


def upgrade() -> None:
    op.create_table(
        "station_notes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("station_id", "actor", "text")),
        sa.Column("time_s", sa.Double()),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_station_notes_station_id", "station_notes", ["station_id"])
