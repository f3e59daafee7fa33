"""An operator's decisions. Each becomes a ruling, and takes effect in the transaction that records it."""

import time
from collections.abc import Collection
from dataclasses import replace

from remezon.domain.caution import Caution, in_force
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event
from remezon.domain.notices import notice
from remezon.domain.standing import Standing
from remezon.readers.places.coast import has_coast
from remezon.sequence.values import NOTHING, Act, Anchor, Confirmation
from remezon.service.associating import associate
from remezon.store import codec
from remezon.store.audience import subscribers
from remezon.store.database import Connection
from remezon.store.earthquakes import cautions, events, sequence
from remezon.store.earthquakes.sequence import News
from remezon.store.evidence import detections, origins
from remezon.store.rows import EventRow, EventState, OriginRank, OriginState
from remezon.store.service import Service
from remezon.store.tables import peaks

_SAME_PLACE_KM = 1.0


class Operator:
    def __init__(self, connection: Connection, service: Service, name: str) -> None:
        self._connection, self._service, self._name = connection, service, name

    def add_origin(self, origin: Event) -> str:
        """Returns the id of the event that it made or joined."""
        origin_id = origins.from_operator(self._connection, origin, time.time())
        associate(self._connection, self._service, News(time.time(), origins={origin_id}), self._name)
        event_id = origins.event_of(self._connection, origin_id)
        if len(origins.of_event(self._connection, event_id)) > 1:  # it wins over this operator's earlier one too
            self._locate(event_id, origin_id)
        return event_id

    def correct_origin(self, event_id: str, origin: Event) -> None:
        """A description that is sent back unchanged with another epicentre is of the old place, and is dropped."""
        event = events.get(self._connection, event_id)
        before = codec.to_event(event.origin) if event.origin else None
        moved = before is not None and before.epicentre.km_to(origin.epicentre) > _SAME_PLACE_KM
        if before and moved and origin.description in (before.description[:200], before.id):
            origin = replace(origin, description="")
        self._locate(event_id, origins.from_operator(self._connection, origin, time.time()))

    def take_back_origin(self, event_id: str) -> bool:
        """False if nothing else would be left of the earthquake."""
        if own := [row.id for row in origins.of_event(self._connection, event_id) if row.rank == OriginRank.OPERATOR]:
            origins.set_state(self._connection, own, OriginState.SUPERSEDED)
            if sequence.is_empty(self._connection, event_id):
                return False
            sequence.drop_rulings(self._connection, event_id, Act.LOCATE)
            self._explain(event_id)
            events.log_change(self._connection, event_id, "origin_taken_back", self._name)
        return True

    def _locate(self, event_id: str, origin_id: int) -> None:
        own = origins.of_event(self._connection, event_id)
        earlier = {row.id for row in own if row.rank == OriginRank.OPERATOR} - {origin_id}
        origins.set_state(self._connection, earlier, OriginState.SUPERSEDED)
        sequence.rehome(self._connection, {}, {origin_id: event_id})
        sequence.drop_rulings(self._connection, event_id, Act.LOCATE)
        self._rule(event_id, Act.LOCATE, Anchor(origins=frozenset({origin_id})))

    def confirm(self, event_id: str) -> None:
        self._rule(event_id, Act.CONFIRM)
        events.log_change(self._connection, event_id, "confirmed", self._name)

    def take_back_confirmation(self, event: EventRow) -> bool:
        """False if something else confirms it. Alerts that have not gone out yet never do."""
        if event.confirmation != Confirmation.OPERATOR:
            return False
        sequence.drop_rulings(self._connection, event.id, Act.CONFIRM)
        events.update_family(self._connection, event.id, confirmed=False)  # or it would hold while the ground shakes
        self._explain(event.id)
        if events.get(self._connection, event.id).confirmed:
            return False
        for each in events.family(self._connection, event.id):
            subscribers.drop_unsent_alerts(self._connection, each.id)
        events.log_change(self._connection, event.id, "confirmation_taken_back", self._name)
        return True

    def withdraw(self, event_id: str) -> None:
        self._rule(event_id, Act.WITHDRAW)

    def reinstate(self, event_id: str) -> None:
        """One that its agency deleted comes back on the operator's word."""
        sequence.drop_rulings(self._connection, event_id, Act.WITHDRAW)
        if sequence.is_empty(self._connection, event_id):
            own = origins.of_event(self._connection, event_id)
            origins.adopt(self._connection, [row.id for row in own])
        self._explain(event_id)

    def merge(self, event_id: str, into: str) -> None:
        for act in (Act.SPLIT, Act.LOCATE):  # merging a part back undoes its split
            sequence.drop_rulings(self._connection, event_id, act)
        sequence.move_rulings(self._connection, event_id, into)
        self._rule(into, Act.MERGE, sequence.anchor_of(self._connection, event_id), event_id)

    def split(self, event: EventRow, after_s: float | None, stations: Collection[str]) -> str:
        """The detections from a time on, or of some stations, or both, become a new event. Returns its id."""
        whole = sequence.anchor_of(self._connection, event.id)
        own = [
            each.detection
            for each in detections.where(self._connection, event.simulated, peaks.c.id.in_(whole.detections))
        ]
        chosen = [one for one in own if not stations or one.station in stations]
        chosen = [one for one in chosen if after_s is None or (one.peak_s or -1e12) >= after_s]
        first = next((one for one in chosen if one.usable and one.position and one.station not in event.excluded), None)
        rest = [
            one
            for one in own
            if one.usable and one.position and one not in chosen and one.station not in event.excluded
        ]
        if first is None or first.position is None or not rest:
            raise RemezonError(notice("nothing_to_split"))
        new = events.create(
            self._connection, first.peak_s or event.time_s, first.position, event.simulated, time.time()
        )
        events.update(self._connection, new, excluded=event.excluded, known_s=event.known_s)
        part = Anchor(frozenset(one.id for one in chosen))
        remainder = whole._replace(detections=whole.detections - part.detections)
        sequence.add_ruling(self._connection, new, Act.SPLIT, part, remainder, None if stations else after_s)
        sequence.rehome(self._connection, dict.fromkeys(part.detections, (new, False)), {})
        self._explain(event.id, new)
        if not all(sequence.has_stations(self._connection, each) for each in (event.id, new)):
            raise RemezonError(notice("nothing_to_split"))
        events.log_change(self._connection, event.id, "split", self._name, into=new)
        events.log_change(self._connection, new, "split_off", self._name, of=event.id)
        return new

    def raise_caution(self, earthquake_id: str, reason: str) -> None:
        """On each of its regions that has a coast."""
        now_s, raised = time.time(), False
        for event in events.family(self._connection, earthquake_id):
            if event.state != EventState.ACTIVE or event.standing_at(now_s, cautioned=True) is Standing.HISTORICAL:
                raise RemezonError(notice("caution_not_current"))
            if (region := self._service.regions.get(event.region or "")) and not has_coast(region.grid):
                continue
            raised, before = True, event.tsunami_caution
            if not in_force(before, now_s):
                said = notice("caution_by_operator", reason=reason)
                cautions.save(
                    self._connection, event, Caution(now_s, self._name, said, before.magnitude if before else None)
                )
                events.outdate(self._connection, event)
        if not raised:
            raise RemezonError(notice("caution_without_coast"))

    def end_caution(self, earthquake_id: str, authority: str) -> None:
        now_s, family = time.time(), events.family(self._connection, earthquake_id)
        standing = [(event, own) for event in family if (own := event.tsunami_caution) and in_force(own, now_s)]
        if not standing:
            raise RemezonError(notice("no_caution_to_end"))
        for event, caution in standing:
            ended = replace(caution, ended_s=now_s, ended_by=self._name, authority=authority)
            cautions.save(self._connection, event, ended)
            events.outdate(self._connection, event)

    def _rule(self, event_id: str, act: Act, other: Anchor = NOTHING, *more: str) -> None:
        sequence.add_ruling(self._connection, event_id, act, sequence.anchor_of(self._connection, event_id), other)
        self._explain(event_id, *more)

    def _explain(self, *event_ids: str) -> None:
        associate(self._connection, self._service, News(time.time(), events=set(event_ids)), self._name)
