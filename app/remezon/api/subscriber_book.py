"""A subscriber's fields, and how they become what is stored."""

import secrets
import time
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import Annotated

import sqlalchemy as sa
from pydantic import Field

from remezon.api import models
from remezon.domain.alerting import mailbox_of
from remezon.domain.catalogue import LANGUAGES
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice, unknown_among
from remezon.domain.references import PlaceKind
from remezon.readers.tables import rosters
from remezon.service.channels import EMAIL, channels_of, checked_address
from remezon.store import codec
from remezon.store.audience.subscribers import caution_newcomers, part_with_letters, subscriber_of
from remezon.store.database import Connection
from remezon.store.earthquakes import events
from remezon.store.service import Service
from remezon.store.tables import subscribers

Language = Annotated[str, Field(pattern=f"^({'|'.join(LANGUAGES)})$", examples=["es"])]


class NewSubscriber(models.Given):
    address: models.Text = Field(description="An e-mail address, or a number or chat id", examples=["duty@example.org"])
    channel: models.Text = Field(EMAIL, description="Or a name in REMEZON_CHANNELS")
    language: Language = "es"
    min_mmi: int = Field(4, ge=1, le=10, description="In the districts and facilities named, or else anywhere")
    regions: list[models.Text] = Field([], max_length=50)
    districts: list[models.Text] = Field([], max_length=200, description="By name or by id")
    facilities: list[models.Text] = Field([], max_length=200)
    drills: bool = False
    network: bool = Field(False, description="Also tell when the network goes quiet, and when it is back")
    daily: bool = Field(False, description="A daily sign of life")


class SubscriberChange(NewSubscriber):
    """What is left out stays as it is."""

    address: models.Text = ""


_USUAL: Json = NewSubscriber.model_validate({"address": ""}).model_dump(exclude=set(map(str, PlaceKind))) | {
    "places": []
}


class SubscriberBook:
    def __init__(self, service: Service, actor: str) -> None:
        self._service, self._actor, self._register = service, actor, service.register
        self._places_named = cache(self._look_up)  # a table names the same few again and again

    @property
    def readers(self) -> Mapping[str, rosters.CellReader]:
        named = {name.lower(): name for name in channels_of(self._service)} | {"": None}
        return {
            "address": rosters.as_text,
            "channel": lambda cell: named.get(cell.lower(), cell),
            "language": rosters.language_named(),
            "min_mmi": rosters.as_degree,
            **dict.fromkeys(map(str, PlaceKind), rosters.as_names),
            **dict.fromkeys(("drills", "network", "daily"), rosters.yes_or_no()),
        }

    def entries(self, connection: Connection) -> list[Json]:
        return [dict(row) for row in connection.execute(subscribers.select().order_by(subscribers.c.id)).mappings()]

    def given(self, fields: Mapping[str, object]) -> Json:
        given = NewSubscriber.model_validate(fields).model_dump(exclude_unset=True)
        return given | {"address": checked_address(self._service, given.get("channel", EMAIL), given["address"])}

    def key_of(self, entry: Json) -> Hashable:
        return mailbox_of(entry.get("channel", EMAIL), entry["address"])

    def fields_of(self, entry: Json) -> Json:
        names = {kind: [place["name"] for place in entry["places"] if place["kind"] == kind] for kind in PlaceKind}
        own = entry | {str(kind): list(dict.fromkeys(each)) for kind, each in names.items()}
        return {name: own[name] for name in NewSubscriber.model_fields}

    def with_fields(self, before: Json | None, given: Json) -> Json:
        """What does not change is not checked again, so one whose place or channel is gone can still be edited."""
        after: Json = dict(before or _USUAL | {"secret": _new_key(), "owner": self._actor, "since_s": time.time()})
        after |= {name: value for name, value in given.items() if name in _USUAL}
        if before is None or (after["channel"], after["address"]) != (before["channel"], before["address"]):
            if after["channel"] not in channels_of(self._service):
                raise RemezonError(notice("channel_not_set_up", channel=after["channel"]))
            after["address"] = checked_address(self._service, after["channel"], after["address"])
        was = self.fields_of(after)
        for kind in (kind for kind in PlaceKind if kind in given and set(given[kind]) != set(was[kind])):
            kept = [place for place in after["places"] if place["kind"] != kind or place["name"] in given[kind]]
            added = [place for name in given[kind] if name not in was[kind] for place in self._places(kind, name)]
            places = list({codec.to_reference(place): place for place in (*kept, *added)}.values())
            if set(map(codec.to_reference, places)) != set(map(codec.to_reference, after["places"])):
                after["places"] = places
        return after

    def _places(self, kind: PlaceKind, name: str) -> list[Json]:
        """A name that matched nothing would never alert, so it is refused. Case and accents do not matter."""
        if isinstance(places := self._places_named(kind, name), Notice):
            raise RemezonError(places)
        return places

    def _look_up(self, kind: PlaceKind, name: str) -> list[Json] | Notice:
        named = list(map(codec.from_reference, self._register.named(kind, name)))
        return named or unknown_among(name, (each.name for each in self._register.places if each.kind is kind))

    def save(self, connection: Connection, new: Sequence[Json], changed: Sequence[Json]) -> None:
        """The new ones get their `id`."""
        if new:
            added = subscribers.insert().returning(subscribers.c.id, subscribers.c.secret)
            ids = {secret: number for number, secret in connection.execute(added, list(new))}
            for entry in new:
                entry["id"] = ids[entry["secret"]]
        if changed:
            values = [
                {name: entry[name] for name in (*_USUAL, "secret")} | {"number": entry["id"]} for entry in changed
            ]
            connection.execute(subscribers.update().where(subscribers.c.id == sa.bindparam("number")), values)
        for kind, entries in (("subscriber_added", new), ("subscriber_changed", changed)):
            if entries:
                about = {"subscriber": entries[0]["id"]} if len(entries) == 1 else {"count": len(entries)}
                events.log_change(connection, "", kind, self._actor, **about)
        caution_newcomers(connection, (subscriber_of(**entry) for entry in (*new, *changed)))

    def change(self, connection: Connection, before: Json, given: Json) -> None:
        """Another address is another person: it has been told nothing, and the old one's link does not end it."""
        if (after := self.with_fields(before, given)) == before:
            return
        if self.key_of(after) != self.key_of(before):
            part_with_letters(connection, subscriber_of(**before))
            after["secret"] = _new_key()
        self.save(connection, [], [after])


def _new_key() -> str:
    return secrets.token_urlsafe(16)
