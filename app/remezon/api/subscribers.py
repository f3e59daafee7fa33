"""People who are alerted by e-mail, SMS or chat."""

import secrets
import time
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, HTTPException, Query
from pydantic import Field

from remezon.api import models
from remezon.api.access import Shared
from remezon.api.problems import found
from remezon.api.webhooks import Manager
from remezon.domain import alerting
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import unknown_among
from remezon.readers.text import folded
from remezon.service.channels import checked_address
from remezon.store import jobs
from remezon.store.audience.subscribers import everyone, write
from remezon.store.database import read
from remezon.store.earthquakes import events
from remezon.store.rows import DeliveryState, LetterRow
from remezon.store.service import Service
from remezon.store.tables import letters, subscribers

router, leaving = APIRouter(prefix="/subscribers", tags=["subscribers"]), APIRouter(include_in_schema=False)


Language = Annotated[str, Field(pattern=f"^({'|'.join(LANGUAGES)})$", examples=["es"])]


class NewSubscriber(models.Given):
    address: models.Text = Field(description="An e-mail address, or a number or chat id", examples=["duty@example.org"])
    channel: models.Text = Field("email", description="Or a name in REMEZON_CHANNELS")
    language: Language = "es"
    min_mmi: int = Field(4, ge=1, le=10, description="In the districts and facilities named, or else anywhere")
    regions: list[models.Text] = Field([], max_length=50)
    districts: list[models.Text] = Field([], max_length=200)
    facilities: list[models.Text] = Field([], max_length=200)
    drills: bool = False
    network: bool = Field(False, description="Also tell when the network goes quiet, and when it is back")
    daily: bool = Field(False, description="A daily sign of life")


class Subscriber(NewSubscriber):
    id: int
    owner: str


def _checked(service: Service, given: NewSubscriber) -> Json:
    """A name that matched nothing would never alert, so it is refused. Case and accents do not matter."""
    settings, regions = service.settings, service.regions.values()
    channels = [*["email"] * bool(settings.smtp_url), *settings.channel_urls]
    if given.channel not in channels:
        remedy = "Set REMEZON_SMTP_URL, or name it in REMEZON_CHANNELS"
        raise HTTPException(422, f"The channel '{given.channel}' is not set up. {remedy}.")
    known = {
        "regions": [each.name for each in regions],
        "districts": [one.name for each in regions for one in each.exposure.districts],
        "facilities": [one.name for each in regions for one in each.exposure.facilities],
    }
    filters: Json = given.model_dump() | {"since_s": time.time()}
    filters["address"] = checked_address(service, given.channel, given.address)
    for kind, names in known.items():
        spelled = {folded(name): name for name in names}
        if wrong := [name for name in filters[kind] if folded(name) not in spelled]:
            raise RemezonError(unknown_among(wrong[0], names))
        filters[kind] = [spelled[folded(name)] for name in filters[kind]]
    return filters


@router.post("", status_code=201, response_model=Subscriber)
def add_subscriber(service: Shared, actor: Manager, given: NewSubscriber) -> Json:
    values = _checked(service, given) | {"secret": secrets.token_urlsafe(16), "owner": actor}
    with service.writing() as connection:
        (person,) = read(connection, alerting.Subscriber, subscribers.insert().values(values).returning(subscribers))
        events.log_change(connection, "", "subscriber_added", actor, subscriber=person.id)
    return _item(person)


def _item(person: alerting.Subscriber) -> Json:
    return {name: getattr(person, name) for name in Subscriber.model_fields}


@router.get("", response_model=models.Page[Subscriber])
def list_subscribers(service: Shared, actor: Manager, paging: models.Paged) -> Json:
    return paging.of(service, alerting.Subscriber, subscribers.select().order_by(subscribers.c.id), _item)


@router.delete("/{subscriber_id}", status_code=204)
def remove_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> None:
    _remove(service, actor, subscribers.c.id == subscriber_id)


def _remove(service: Service, actor: str, which: sa.ColumnElement[bool]) -> None:
    with service.writing() as connection:
        number = found(connection.scalar(subscribers.delete().where(which).returning(subscribers.c.id)), "subscription")
        connection.execute(letters.delete().where(letters.c.subscriber_id == number))
        events.log_change(connection, "", "subscriber_removed", actor, subscriber=number)


@router.post("/{subscriber_id}/test", status_code=202)
def test_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> dict[str, int]:
    with service.writing() as connection:
        write(
            connection, "test", found(everyone(connection, subscribers.c.id == subscriber_id) or None, "subscription")
        )
        return {"delivery": connection.execute(sa.select(sa.func.max(letters.c.id))).scalar_one()}


@router.get("/{subscriber_id}/deliveries", response_model=models.Page[models.Delivery])
def subscriber_deliveries(service: Shared, actor: Manager, paging: models.Paged, subscriber_id: models.Serial) -> Json:
    """The newest first. A digest is listed once for each of its earthquakes."""
    query = letters.select().where(letters.c.subscriber_id == subscriber_id).order_by(letters.c.id.desc())
    return paging.of(service, LetterRow, query, lambda row: row._asdict() | _as_listed(row))


def _as_listed(row: LetterRow) -> Json:
    of_a_map = row.kind in set(alerting.Verdict) - {alerting.Verdict.DIGEST}
    return {"created": row.created_s, "kind": "map.published" if of_a_map else row.kind.removesuffix("_and_quiet")}


@router.post("/{subscriber_id}/deliveries/{delivery_id}/redeliver", status_code=204)
def send_again(service: Shared, actor: Manager, subscriber_id: models.Serial, delivery_id: models.Serial) -> None:
    again = letters.update().where(letters.c.id == delivery_id, letters.c.subscriber_id == subscriber_id)
    again = again.values(state=DeliveryState.PENDING, due_s=time.time())
    with service.writing() as connection:
        jobs.request(connection, "post", [found(connection.scalar(again.returning(letters.c.channel)), "delivery")])


@leaving.post("/unsubscribe", status_code=204)
def leave(service: Shared, key: Annotated[str, Query(pattern=r"^[\w-]{22}$")]) -> None:
    """The key in a person's own messages is all that it takes (RFC 8058)."""
    _remove(service, "the subscriber", subscribers.c.secret == key)
