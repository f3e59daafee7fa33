"""People who are alerted by e-mail, SMS or chat."""

import secrets
import time
from collections.abc import Sequence
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Query
from fastapi.responses import RedirectResponse
from pydantic import Field

from remezon.api import models
from remezon.api.access import Shared
from remezon.api.problems import RefusalError, found
from remezon.api.webhooks import Manager, widened_by
from remezon.domain import alerting
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice, unknown_among
from remezon.domain.references import PlaceKind, Reference
from remezon.service.channels import checked_address
from remezon.store import codec, jobs
from remezon.store.audience.places import follow_renames
from remezon.store.audience.subscribers import caution_newcomer, everyone, remove, same_person, subscriber_of, write
from remezon.store.database import Connection, read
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
    districts: list[models.Text] = Field([], max_length=200, description="By name or by id")
    facilities: list[models.Text] = Field([], max_length=200)
    drills: bool = False
    network: bool = Field(False, description="Also tell when the network goes quiet, and when it is back")
    daily: bool = Field(False, description="A daily sign of life")


class Subscriber(NewSubscriber):
    id: int
    owner: str
    problem: models.Message | None = Field(None, description="A place that is gone, for which it was widened")


def _checked(service: Service, given: NewSubscriber) -> Json:
    """A name that matched nothing would never alert, so it is refused. Case and accents do not matter."""
    settings, register, places = service.settings, service.register, list[Reference]()
    channels = [*["email"] * bool(settings.smtp_url), *settings.channel_urls]
    if given.channel not in channels:
        raise RefusalError(422, notice("channel_not_set_up", channel=given.channel))
    for kind in PlaceKind:
        for name in getattr(given, kind):
            if not (named := register.named(kind, name)):
                raise RemezonError(unknown_among(name, (each.name for each in register.places if each.kind is kind)))
            places += named
    return given.model_dump(exclude=set(map(str, PlaceKind))) | {
        "address": checked_address(service, given.channel, given.address),
        "places": list(map(codec.from_reference, dict.fromkeys(places))),
        "since_s": time.time(),
    }


@router.post("", status_code=201, response_model=Subscriber)
def add_subscriber(service: Shared, actor: Manager, given: NewSubscriber) -> Json:
    values = _checked(service, given) | {"secret": secrets.token_urlsafe(16), "owner": actor}
    with service.writing() as connection:
        (person,) = read(connection, subscriber_of, subscribers.insert().values(values).returning(subscribers))
        events.log_change(connection, "", "subscriber_added", actor, subscriber=person.id)
        caution_newcomer(connection, person)
    return _item(person)


def _item(person: alerting.Subscriber) -> Json:
    names = {kind: list(dict.fromkeys(each.name for each in person.places if each.kind is kind)) for kind in PlaceKind}
    own = person._asdict() | names | {"problem": widened_by([each.name for each in person.places if each.lost])}
    return {name: own[name] for name in Subscriber.model_fields}


@router.get("", response_model=models.Page[Subscriber])
def list_subscribers(service: Shared, actor: Manager, paging: models.Paged) -> Json:
    with service.writing() as connection:
        follow_renames(connection, service.register)
    return paging.of(service, subscriber_of, subscribers.select().order_by(subscribers.c.id), _item)


@router.delete("/{subscriber_id}", status_code=204)
def remove_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> None:
    with service.writing() as connection:
        _remove(connection, actor, everyone(connection, subscribers.c.id == subscriber_id))


def _remove(connection: Connection, actor: str, people: Sequence[alerting.Subscriber]) -> None:
    for person in found(people or None, notice("absent_subscription")):
        remove(connection, person)
        events.log_change(connection, "", "subscriber_removed", actor, subscriber=person.id)


@router.post("/{subscriber_id}/test", status_code=202)
def test_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> dict[str, int]:
    with service.writing() as connection:
        write(
            connection,
            "test",
            found(everyone(connection, subscribers.c.id == subscriber_id) or None, notice("absent_subscription")),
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
        jobs.request(
            connection,
            "post",
            [found(connection.scalar(again.returning(letters.c.channel)), notice("absent_delivery"))],
        )


Key = Annotated[str, Query(pattern=r"^[\w-]{22}$")]


@leaving.get("/unsubscribe")
def ask_before_leaving(service: Shared, key: Key) -> RedirectResponse:
    """Mail programs open links unasked, so this only leads to the page that asks."""
    return RedirectResponse(f"{service.settings.public_url.rstrip('/')}/#/unsubscribe/{key}", 303)


@leaving.post("/unsubscribe", status_code=204)
def leave(service: Shared, key: Key) -> None:
    """The key in a person's own messages is all that it takes (RFC 8058). It ends every subscription of theirs."""
    with service.writing() as connection:
        own = [
            each for one in everyone(connection, subscribers.c.secret == key) for each in same_person(connection, one)
        ]
        _remove(connection, "the subscriber", own)
