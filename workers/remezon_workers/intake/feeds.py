"""Polls the configured event feeds for origins, and FDSN station services for responses."""

import hashlib
import re
import threading
import time
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.readers.web import fetch, query_url
from remezon.source.window import felt_km
from remezon.store.database import Connection
from remezon.store.evidence import intake
from remezon.store.rows import OriginState
from remezon.store.service import Service, log
from remezon_workers.loops import repeat

if TYPE_CHECKING:
    from remezon.readers.origins.events import Listing

INVENTORY_S = 900.0
LEAST_PREDICTED_MAGNITUDE = 4.0
_MISSES, _ASK_EVERY, _MOST_ASKED = 2, 20, 5  # in polls: before an absent event is asked for, and between askings


class Feed:
    """Its imports wait until there is a feed, since the drop folder's process needs none of them."""

    def __init__(self, service: Service, url: str) -> None:
        from remezon.readers.feeds import EventFeed

        self._service, self._url, self._missed = service, url, Counter[str]()
        self._feed = EventFeed(url, min(30, 10 * service.settings.feed_seconds))

    def poll(self) -> None:
        """A fault changes nothing: only a sound reply can revise or delete."""
        from remezon.service.associating import associate
        from remezon.store.earthquakes.sequence import News
        from remezon.store.evidence import origins

        try:
            listing = self._feed.latest()
        except RemezonError as error:
            log.warning(str(error))
            return
        gone, news = self._deleted(listing), News(time.time())
        with self._service.db.reading() as connection:
            ours = [origin for origin in listing.origins if self._is_ours(connection, origin)]
        if not (ours or gone):
            return
        with self._service.writing() as connection:
            origins.set_state(connection, gone, OriginState.WITHDRAWN)
            said = [origins.from_feed(connection, each, self._url, listing.aliases.get(each.id, ())) for each in ours]
            news.origins = gone | {each.id for each in said if each.changed}
            if news.origins:
                associate(connection, self._service, news, "feed")

    def _is_ours(self, connection: Connection, origin: Event) -> bool:
        """It may have been felt in a region, or recorded by a station, or it revises one that was."""
        from remezon.store.evidence import detections, origins

        centres = (region.grid.centre for region in self._service.regions.values())
        large = (origin.magnitude or 0) >= LEAST_PREDICTED_MAGNITUDE
        if large and any(centre.km_to(origin.epicentre) < felt_km(origin) for centre in centres):
            return True
        return origins.is_known(connection, self._url, origin) or detections.any_explained_by(connection, origin)

    def _deleted(self, listing: "Listing") -> set[int]:
        """The rows of the origins that the agency has marked as gone, or does not know when asked."""
        from remezon.readers.feeds import LOOK_BACK_S
        from remezon.store.evidence import origins

        with self._service.db.reading() as connection:
            standing = [row for row in origins.standing_in_feed(connection, self._url, 0) if row.agency_id]
        present = {*(each.id for each in listing.origins), *(name for own in listing.aliases.values() for name in own)}
        recent = (row for row in standing if (row.time_s or 0) > time.time() - LOOK_BACK_S)
        absent = [row for row in recent if row.agency_id not in present]
        self._missed = Counter({row.agency_id: self._missed[row.agency_id] + 1 for row in absent})
        due = [row for row in absent if self._missed[row.agency_id] % _ASK_EVERY == _MISSES]
        for row in due[_MOST_ASKED:]:  # at the next poll
            self._missed[row.agency_id] -= 1
        unknown = {
            row.id for row in due[:_MOST_ASKED] if self._feed.is_deleted(row.agency_id, row.time_s or 0, listing)
        }
        return unknown | {row.id for row in standing if row.agency_id in listing.deleted}


def fetch_inventory(service: Service, url: str) -> None:
    while True:
        try:
            content = fetch(query_url(url, "station", level="response"), 120)
            break
        except RemezonError as error:
            log.warning(str(error))
            time.sleep(service.settings.feed_seconds)
    # Without the time of the reply, an inventory that has not changed is the same file.
    content = re.sub(rb"<Created>[^<]*</Created>", b"<Created>1970-01-01T00:00:00Z</Created>", content, count=1)
    if content:
        name = f"station-service-{hashlib.sha256(url.encode()).hexdigest()[:6]}.xml"
        intake.accept(service, [(name, content)], intake.INVENTORY)


def run(service: Service) -> None:
    steps = [(Feed(service, url).poll, service.settings.feed_seconds) for url in service.settings.event_feeds]
    steps += [
        (partial(fetch_inventory, service, url), INVENTORY_S) for url in service.settings.inventory if "://" in url
    ]
    for step, interval_s in steps:
        threading.Thread(target=repeat, args=("polling", step, interval_s), daemon=True).start()
