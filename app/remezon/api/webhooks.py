"""Subscriptions, and the log of their deliveries."""

import time
from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import ConfigDict, Field

from remezon.api import models, rosters
from remezon.api.access import Shared, allowed_to
from remezon.api.deliveries import Delivery, Queued, delivery_of, last_deliveries
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.webhook_book import WebhookBook
from remezon.domain.documents import Json
from remezon.domain.notices import listing, notice
from remezon.products.summary import described
from remezon.store import jobs
from remezon.store.audience.places import catch_up
from remezon.store.audience.search import webhooks_matching
from remezon.store.audience.webhooks import send
from remezon.store.database import Connection, read
from remezon.store.earthquakes import events
from remezon.store.rows import DeliveryRow, DeliveryState
from remezon.store.tables import deliveries, webhooks

router = APIRouter(prefix="/webhooks", tags=["webhooks"])
Manager = Annotated[str, allowed_to("webhooks")]


class Webhook(models.NewWebhook):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)
    id: int
    owner: str
    secret: str | None = Field(None, description="Shown once, on creation")
    problem: models.Message | None = Field(None, description="A region that is gone, for which it was widened")
    last_delivery: Delivery | None


class WebhookChange(models.NewWebhook):
    """What is left out stays as it is."""

    url: str = Field("", max_length=2000)


def widened_by(places: Sequence[Json] | None) -> Json | None:
    lost = [place["name"] for place in places or () if place["lost"]]
    return described(notice("place_lost", names=listing(lost))) if lost else None


def _entries(connection: Connection, ids: Sequence[int]) -> list[Json]:
    return read(connection, dict, webhooks.select().where(webhooks.c.id.in_(ids)).order_by(webhooks.c.id))


def _items(connection: Connection, ids: Sequence[int]) -> list[Json]:
    last = last_deliveries(connection, DeliveryRow, deliveries.c.webhook_id, ids)
    return [
        {name: entry[name] for name in ("id", "url", "owner")}
        | entry["filters"]
        | {"problem": widened_by(entry["places"]), "last_delivery": last.get(entry["id"])}
        for entry in _entries(connection, ids)
    ]


def _only(rows: Sequence[Json]) -> Json:
    return found(next(iter(rows), None), notice("absent_webhook"))


@router.post("", status_code=201, response_model=Webhook)
def subscribe(service: Shared, actor: Manager, given: models.NewWebhook) -> Json:
    """Messages are signed to the Standard Webhooks specification, with the secret in this reply."""
    entry = (book := WebhookBook(service, actor)).with_fields(None, given.model_dump())
    with service.writing() as connection:
        book.save(connection, [entry], [])
        return _only(_items(connection, [entry["id"]])) | {"secret": entry["secret"]}


@router.get("", response_model=models.Page[Webhook])
def list_webhooks(
    service: Shared, actor: Manager, paging: models.Paged, q: rosters.Search = "", lost: rosters.OnlyLost = False
) -> Json:
    catch_up(service)
    with service.db.reading() as connection:
        page = paging.among(webhooks_matching(connection, q, lost))
        return page | {"items": _items(connection, page["items"])}


@router.get("/export.csv", response_class=Response, responses=ANY_FILE)
def export_webhooks(request: Request, service: Shared, actor: Manager) -> Response:
    """A table that imports again. It holds no signing secret."""
    catch_up(service)
    return rosters.give_out(request, service, WebhookBook(service, actor), "webhooks.csv")


@router.post("/import/preview", response_model=rosters.Imported, openapi_extra=rosters.TAKES_A_FILE)
def preview_webhooks(service: Shared, actor: Manager, content: rosters.Upload) -> Json:
    """What the import would do to each row. It changes nothing."""
    catch_up(service)
    return rosters.take_in(service, WebhookBook(service, actor), content, apply=False)


@router.post("/import", response_model=rosters.Imported, openapi_extra=rosters.TAKES_A_FILE)
def import_webhooks(service: Shared, actor: Manager, content: rosters.Upload) -> Json:
    """A CSV or a workbook. It adds and changes, and removes none. The reply has each new one's secret."""
    catch_up(service)
    return rosters.take_in(service, WebhookBook(service, actor), content, apply=True)


@router.get("/{webhook_id}", response_model=Webhook)
def get_webhook(service: Shared, actor: Manager, webhook_id: models.Serial) -> Json:
    catch_up(service)
    with service.db.reading() as connection:
        return _only(_items(connection, [webhook_id]))


@router.patch("/{webhook_id}", response_model=Webhook)
def change_webhook(service: Shared, actor: Manager, webhook_id: models.Serial, given: WebhookChange) -> Json:
    """Changes the fields that it is given. A new `url` keeps the secret, and gets none of the old one's messages."""
    catch_up(service)
    book = WebhookBook(service, actor)
    with service.writing() as connection:
        before = _only(_entries(connection, [webhook_id]))
        if (after := book.with_fields(before, given.model_dump(exclude_unset=True))) != before:
            book.save(connection, [], [after])
        if after["url"] != before["url"]:
            connection.execute(deliveries.delete().where(deliveries.c.webhook_id == webhook_id))
        return _only(_items(connection, [webhook_id]))


@router.delete("/{webhook_id}", status_code=204)
def unsubscribe(service: Shared, actor: Manager, webhook_id: models.Serial) -> None:
    with service.writing() as connection:
        found(
            connection.execute(webhooks.delete().where(webhooks.c.id == webhook_id)).rowcount or None,
            notice("absent_webhook"),
        )
        connection.execute(deliveries.delete().where(deliveries.c.webhook_id == webhook_id))
        events.log_change(connection, "", "webhook_removed", actor, webhook=webhook_id)


@router.post("/{webhook_id}/test", status_code=202, response_model=Queued)
def send_test(service: Shared, actor: Manager, webhook_id: models.Serial) -> dict[str, int]:
    with service.writing() as connection:
        found(
            connection.execute(webhooks.select().where(webhooks.c.id == webhook_id)).first(), notice("absent_webhook")
        )
        return {"delivery": send(connection, webhook_id, "test", {"sent_by": actor})}


@router.get("/{webhook_id}/deliveries", response_model=models.Page[Delivery])
def list_deliveries(service: Shared, actor: Manager, paging: models.Paged, webhook_id: models.Serial) -> Json:
    """The newest first, each with every attempt."""
    query = deliveries.select().where(deliveries.c.webhook_id == webhook_id).order_by(deliveries.c.id.desc())
    return paging.of(service, DeliveryRow, query, delivery_of)


@router.get("/{webhook_id}/deliveries/{delivery_id}", response_model=Delivery)
def get_delivery(service: Shared, actor: Manager, webhook_id: models.Serial, delivery_id: models.Serial) -> Json:
    query = deliveries.select().where(deliveries.c.id == delivery_id, deliveries.c.webhook_id == webhook_id)
    return delivery_of(found(service.db.first(DeliveryRow, query), notice("absent_delivery")))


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
