"""The log of what was sent to a person or a webhook."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

import sqlalchemy as sa
from pydantic import BaseModel, Field

from remezon.api import models
from remezon.domain.alerting import Verdict
from remezon.domain.documents import Json
from remezon.store.database import Connection, read
from remezon.store.rows import DeliveryRow, DeliveryState, LetterRow

_OF_A_MAP = set(Verdict) - {Verdict.DIGEST}


class Attempt(BaseModel):
    time: str
    status: int | None = Field(description="What the far server answered. 250 is a letter that its carrier took")
    error: str | None


class Delivery(BaseModel):
    id: int
    message_id: str
    kind: str
    event_id: str
    state: Literal["pending", "delivered", "failed"]
    created: models.Time
    attempts: list[Attempt]
    next_attempt: models.Time | None = Field(description="When it is due. Null if it will not be tried again")
    can_be_sent_again: bool = Field(description="False once its content has passed its retention")


class Queued(BaseModel):
    delivery: int = Field(description="Follow it at …/deliveries/{delivery}")


def delivery_of(row: LetterRow | DeliveryRow) -> Json:
    return row._asdict() | {
        "kind": "map.published" if row.kind in _OF_A_MAP else row.kind.removesuffix("_and_quiet"),
        "created": row.created_s,
        "next_attempt": row.due_s if row.state == DeliveryState.PENDING else None,
        "can_be_sent_again": isinstance(row, LetterRow) or bool(row.body),
    }


def last_deliveries(
    connection: Connection, kind: Callable[..., LetterRow | DeliveryRow], whose: sa.Column[Any], ids: Iterable[int]
) -> dict[int, Json]:
    """By the id in the column `whose`."""
    newest = sa.select(sa.func.max(whose.table.c.id)).where(whose.in_(set(ids))).group_by(whose)
    rows = read(connection, kind, whose.table.select().where(whose.table.c.id.in_(newest.correlate(None))))
    return {getattr(row, whose.name): delivery_of(row) for row in rows}
