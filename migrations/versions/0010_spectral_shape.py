"""The spectral shape of each detection."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "0010", "0009"


def upgrade() -> None:
    for name in ("frequency_hz", "purity"):
        op.add_column("peaks", sa.Column(name, sa.Double()))
