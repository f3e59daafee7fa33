"""How a webhook's fields become what is stored."""

import base64
import secrets
from collections.abc import Hashable, Mapping, Sequence

from remezon.api import models
from remezon.domain.documents import Json
from remezon.readers.tables import rosters
from remezon.store import codec
from remezon.store.audience import targets
from remezon.store.audience.places import regions_named
from remezon.store.database import Connection, read
from remezon.store.earthquakes import events
from remezon.store.service import Service
from remezon.store.tables import webhooks

_USUAL = models.Filters.model_validate({}).model_dump()


class WebhookBook:
    def __init__(self, service: Service, actor: str) -> None:
        self._service, self._actor = service, actor

    @property
    def readers(self) -> Mapping[str, rosters.CellReader]:
        return {
            "url": rosters.as_text,
            "regions": rosters.as_names,
            "min_pga_gal": rosters.as_number,
            "min_mmi": rosters.as_degree,
            **dict.fromkeys(("versions", "stage"), rosters.as_word),
            **dict.fromkeys(("tsunami", "drills", "network"), rosters.yes_or_no()),
        }

    def entries(self, connection: Connection) -> list[Json]:
        return read(connection, dict, webhooks.select().order_by(webhooks.c.id))

    def given(self, fields: Mapping[str, object]) -> Json:
        return models.NewWebhook.model_validate(fields).model_dump(exclude_unset=True)

    def key_of(self, entry: Json) -> Hashable:
        return str(entry["url"])

    def fields_of(self, entry: Json) -> Json:
        return {"url": entry["url"], **_USUAL, **entry["filters"]}

    def with_fields(self, before: Json | None, given: Json) -> Json:
        secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
        after: Json = dict(
            before or {"url": None, "secret": secret, "owner": self._actor, "filters": _USUAL, "places": []}
        )
        was = self.fields_of(after)
        changes = {name: value for name, value in given.items() if value != was[name]}
        if "url" in changes:
            after["url"] = changes.pop("url")
            targets.parsed(after["url"], self._service.settings.webhook_allow)
        if "regions" in changes:
            kept = [codec.to_reference(each) for each in after["places"] or () if each["name"] in changes["regions"]]
            added = [name for name in changes["regions"] if name not in {place.name for place in kept}]
            after["places"] = regions_named(self._service.register, added, kept)
        return after | {"filters": after["filters"] | changes}

    def save(self, connection: Connection, new: Sequence[Json], changed: Sequence[Json]) -> None:
        """The new ones get their `id`."""
        for entry in new:
            entry["id"] = connection.execute(webhooks.insert().values(entry).returning(webhooks.c.id)).scalar_one()
            events.log_change(connection, "", "webhook_added", self._actor, webhook=entry["id"])
        for entry in changed:
            values = {name: entry[name] for name in ("url", "filters", "places")}
            connection.execute(webhooks.update().where(webhooks.c.id == entry["id"]), values)
            events.log_change(connection, "", "webhook_changed", self._actor, webhook=entry["id"])
