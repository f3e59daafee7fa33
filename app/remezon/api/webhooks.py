"""Subscriptions, and the log of their deliveries."""

import base64
import secrets
import time
from typing import Annotated

from fastapi import APIRouter

from remezon.api import models
from remezon.api.access import Shared, allowed_to
from remezon.api.problems import found
from remezon.domain.documents import Json
from remezon.domain.notices import listing, notice
from remezon.products.summary import described
from remezon.store import jobs
from remezon.store.audience import targets
from remezon.store.audience.places import follow_renames, regions_named
from remezon.store.audience.webhooks import send
from remezon.store.database import read
from remezon.store.earthquakes import events
from remezon.store.rows import DeliveryRow, DeliveryState, WebhookRow
from remezon.store.tables import deliveries, webhooks

router = APIRouter(prefix="/webhooks", tags=["webhooks"])
Manager = Annotated[str, allowed_to("webhooks")]


def widened_by(lost: list[str]) -> Json | None:
    return described(notice("place_lost", names=listing(lost))) if lost else None


def _item(row: WebhookRow) -> Json:
    lost = [place["name"] for place in row.places or () if place["lost"]]
    return {"id": row.id, "url": row.url, "owner": row.owner, **row.filters, "problem": widened_by(lost)}


@router.post("", status_code=201, response_model=models.Webhook)
def subscribe(service: Shared, actor: Manager, given: models.NewWebhook) -> Json:
    """Messages are signed to the Standard Webhooks specification, with the secret in this reply."""
    targets.parsed(given.url, service.settings.webhook_allow)
    secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    with service.writing() as connection:
        values: Json = {
            "url": given.url,
            "secret": secret,
            "owner": actor,
            "filters": given.model_dump(exclude={"url"}),
        }
        values["places"] = regions_named(service.register, given.regions)
        (row,) = read(connection, WebhookRow, webhooks.insert().values(values).returning(webhooks))
        events.log_change(connection, "", "webhook_added", actor, webhook=row.id)
    return _item(row) | {"secret": secret}


@router.get("", response_model=models.Page[models.Webhook])
def list_webhooks(service: Shared, actor: Manager, paging: models.Paged) -> Json:
    with service.writing() as connection:
        follow_renames(connection, service.register)
    return paging.of(service, WebhookRow, webhooks.select().order_by(webhooks.c.id), _item)


@router.delete("/{webhook_id}", status_code=204)
def unsubscribe(service: Shared, actor: Manager, webhook_id: models.Serial) -> None:
    with service.writing() as connection:
        found(
            connection.execute(webhooks.delete().where(webhooks.c.id == webhook_id)).rowcount or None,
            notice("absent_webhook"),
        )
        connection.execute(deliveries.delete().where(deliveries.c.webhook_id == webhook_id))
        events.log_change(connection, "", "webhook_removed", actor, webhook=webhook_id)


@router.post("/{webhook_id}/test", status_code=202)
def send_test(service: Shared, actor: Manager, webhook_id: models.Serial) -> dict[str, int]:
    with service.writing() as connection:
        found(
            connection.execute(webhooks.select().where(webhooks.c.id == webhook_id)).first(), notice("absent_webhook")
        )
        return {"delivery": send(connection, webhook_id, "test", {"sent_by": actor})}


@router.get("/{webhook_id}/deliveries", response_model=models.Page[models.Delivery])
def list_deliveries(service: Shared, actor: Manager, paging: models.Paged, webhook_id: models.Serial) -> Json:
    """The newest first, each with every attempt."""
    query = deliveries.select().where(deliveries.c.webhook_id == webhook_id).order_by(deliveries.c.id.desc())
    return paging.of(service, DeliveryRow, query, lambda row: {**row._asdict(), "created": row.created_s})


@router.post("/{webhook_id}/deliveries/{delivery_id}/redeliver", status_code=204)
def redeliver(service: Shared, actor: Manager, webhook_id: models.Serial, delivery_id: models.Serial) -> None:
    """With the same webhook-id."""
    with service.writing() as connection:
        again = deliveries.update().where(
            deliveries.c.id == delivery_id, deliveries.c.webhook_id == webhook_id, deliveries.c.body != ""
        )
        found(
            connection.execute(again.values(state=DeliveryState.PENDING, due_s=time.time())).rowcount or None,
            notice("absent_delivery"),
        )
        jobs.request(connection, "deliver", [webhook_id])
