"""People who are alerted by e-mail, SMS or chat."""

import time
from collections.abc import Sequence
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, ConfigDict, Field

from remezon.api import models, rosters
from remezon.api.access import Shared
from remezon.api.deliveries import Delivery, Queued, delivery_of, last_deliveries
from remezon.api.maps import ANY_FILE
from remezon.api.problems import found
from remezon.api.subscriber_book import NewSubscriber, SubscriberBook, SubscriberChange
from remezon.api.webhooks import Manager, widened_by
from remezon.domain import alerting
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.notices import notice
from remezon.domain.references import PlaceKind
from remezon.service.channels import channels_of
from remezon.store import jobs
from remezon.store.audience.places import catch_up
from remezon.store.audience.search import subscribers_matching
from remezon.store.audience.subscribers import PENDING, everyone, remove, same_person, subscriber_of, write
from remezon.store.database import Connection, read
from remezon.store.earthquakes import events
from remezon.store.rows import DeliveryState, LetterRow
from remezon.store.tables import letters, subscribers

router, leaving = APIRouter(prefix="/subscribers", tags=["subscribers"]), APIRouter(include_in_schema=False)


class Subscriber(NewSubscriber):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)
    id: int
    owner: str
    problem: models.Message | None = Field(None, description="A place that is gone, for which it was widened")
    last_delivery: Delivery | None


class SubscriberChoices(BaseModel):
    channels: list[str] = Field(description="Those that are set up")
    languages: list[str]
    regions: list[str]
    districts: list[str]
    facilities: list[str]


def _entries(connection: Connection, ids: Sequence[int]) -> list[Json]:
    return read(connection, dict, subscribers.select().where(subscribers.c.id.in_(ids)).order_by(subscribers.c.id))


def _items(connection: Connection, book: SubscriberBook, ids: Sequence[int]) -> list[Json]:
    last = last_deliveries(connection, LetterRow, letters.c.subscriber_id, ids)
    return [
        book.fields_of(entry)
        | {"id": entry["id"], "owner": entry["owner"], "last_delivery": last.get(entry["id"])}
        | {"problem": widened_by(entry["places"])}
        for entry in _entries(connection, ids)
    ]


def _only(rows: Sequence[Json]) -> Json:
    return found(next(iter(rows), None), notice("absent_subscription"))


@router.post("", status_code=201, response_model=Subscriber)
def add_subscriber(service: Shared, actor: Manager, given: NewSubscriber) -> Json:
    entry = (book := SubscriberBook(service, actor)).with_fields(None, given.model_dump())
    with service.writing() as connection:
        book.save(connection, [entry], [])
        return _only(_items(connection, book, [entry["id"]]))


@router.get("", response_model=models.Page[Subscriber])
def list_subscribers(
    service: Shared, actor: Manager, paging: models.Paged, q: rosters.Search = "", lost: rosters.OnlyLost = False
) -> Json:
    """The oldest first."""
    catch_up(service)
    with service.db.reading() as connection:
        page = paging.among(subscribers_matching(connection, q, lost))
        return page | {"items": _items(connection, SubscriberBook(service, actor), page["items"])}


@router.get("/choices", response_model=SubscriberChoices)
def subscriber_choices(service: Shared, actor: Manager) -> Json:
    """What a subscription may name."""
    names = {
        str(kind): sorted({each.name for each in service.register.places if each.kind is kind}) for kind in PlaceKind
    }
    return names | {"channels": channels_of(service), "languages": list(LANGUAGES)}


@router.get("/export.csv", response_class=Response, responses=ANY_FILE)
def export_subscribers(request: Request, service: Shared, actor: Manager) -> Response:
    """Everyone, as a table that imports again."""
    catch_up(service)
    return rosters.give_out(request, service, SubscriberBook(service, actor), "subscribers.csv")


@router.post("/import/preview", response_model=rosters.Imported, openapi_extra=rosters.TAKES_A_FILE)
def preview_subscribers(service: Shared, actor: Manager, content: rosters.Upload) -> Json:
    """What the import would do to each row. It changes nothing."""
    catch_up(service)
    return rosters.take_in(service, SubscriberBook(service, actor), content, apply=False)


@router.post("/import", response_model=rosters.Imported, openapi_extra=rosters.TAKES_A_FILE)
def import_subscribers(service: Shared, actor: Manager, content: rosters.Upload) -> Json:
    """A CSV or a workbook, as the body or as a form's file. It adds and changes, and removes no one."""
    catch_up(service)
    return rosters.take_in(service, SubscriberBook(service, actor), content, apply=True)


@router.get("/{subscriber_id}", response_model=Subscriber)
def get_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> Json:
    catch_up(service)
    with service.db.reading() as connection:
        return _only(_items(connection, SubscriberBook(service, actor), [subscriber_id]))


@router.patch("/{subscriber_id}", response_model=Subscriber)
def change_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial, given: SubscriberChange) -> Json:
    """Changes the fields that it is given. A new address starts afresh: nothing written to the old one goes to it."""
    catch_up(service)
    book = SubscriberBook(service, actor)
    with service.writing() as connection:
        book.change(connection, _only(_entries(connection, [subscriber_id])), given.model_dump(exclude_unset=True))
        return _only(_items(connection, book, [subscriber_id]))


@router.delete("/{subscriber_id}", status_code=204)
def remove_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> None:
    with service.writing() as connection:
        _remove(connection, actor, everyone(connection, subscribers.c.id == subscriber_id))


def _remove(connection: Connection, actor: str, people: Sequence[alerting.Subscriber]) -> None:
    for person in found(people or None, notice("absent_subscription")):
        remove(connection, person)
        events.log_change(connection, "", "subscriber_removed", actor, subscriber=person.id)


@router.post("/{subscriber_id}/test", status_code=202, response_model=Queued)
def test_subscriber(service: Shared, actor: Manager, subscriber_id: models.Serial) -> Json:
    with service.writing() as connection:
        person = subscriber_of(**_only(_entries(connection, [subscriber_id])))
        ahead = letters.update().where(letters.c.subscriber_id == person.id, PENDING, letters.c.event_id == "")
        connection.execute(ahead.values(due_s=time.time()))  # the test would wait hours behind one that backs off
        write(connection, "test", [person])
        return {"delivery": connection.execute(sa.select(sa.func.max(letters.c.id))).scalar_one()}


@router.get("/{subscriber_id}/deliveries", response_model=models.Page[Delivery])
def subscriber_deliveries(service: Shared, actor: Manager, paging: models.Paged, subscriber_id: models.Serial) -> Json:
    """The newest first. A digest is listed once for each of its earthquakes."""
    query = letters.select().where(letters.c.subscriber_id == subscriber_id).order_by(letters.c.id.desc())
    return paging.of(service, LetterRow, query, delivery_of)


@router.get("/{subscriber_id}/deliveries/{delivery_id}", response_model=Delivery)
def subscriber_delivery(
    service: Shared, actor: Manager, subscriber_id: models.Serial, delivery_id: models.Serial
) -> Json:
    query = letters.select().where(letters.c.id == delivery_id, letters.c.subscriber_id == subscriber_id)
    return delivery_of(found(service.db.first(LetterRow, query), notice("absent_delivery")))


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
