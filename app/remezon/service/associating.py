"""Explains the window around some news, and stores the difference. `remezon.sequence` has the rule."""

import time
from collections import Counter
from collections.abc import Sequence

from remezon.domain.standing import Standing
from remezon.sequence.clockless import Beside, rupture_home
from remezon.sequence.clocks import could_be_misdated
from remezon.sequence.explaining import explain
from remezon.sequence.identity import former_events, identified, returned, wants_an_id
from remezon.sequence.values import Earthquake, Why
from remezon.store import codec
from remezon.store.audience import subscribers
from remezon.store.database import Connection
from remezon.store.earthquakes import events, sequence
from remezon.store.earthquakes.sequence import Entry, News, Window
from remezon.store.evidence import facts
from remezon.store.rows import EventRow, EventState, Stage
from remezon.store.service import Service

_STRAYS = (Why.ALONE, Why.WRONG_CLOCK, Why.WAS_RECORDING)
UNCONFIRMED_WAIT_S = 5.0  # what is not confirmed waits this long for more stations before it is shown


def associate(connection: Connection, service: Service, news: News, actor: str = "") -> None:
    """Call it in the transaction that wrote the news, so that no map is ever made from half of a change."""
    successors: dict[str, str] = {}
    for drill in (False, True):
        if explained := _explained(connection, service, news, drill):
            successors |= _Saver(connection, news, drill, actor, explained[0]).save(explained[1])
    for event in events.named(connection, {*news.events, *successors}).values():
        if event.state == EventState.MERGED or not sequence.is_empty(connection, event.id):
            continue
        if successors.get(event.id):
            events.set_merged(connection, event.id, successors[event.id], actor)
        elif event.state == EventState.ACTIVE:
            events.set_withdrawn(connection, event.id, True, actor)


def _explained(
    connection: Connection, service: Service, news: News, drill: bool, widened: bool = False
) -> tuple[Window, list[Earthquake]] | None:
    """A new shaking that no other station bears out may have a wrong clock, so the window then takes in its hosts."""
    if (window := sequence.load(connection, news, drill, service.settings.event_feeds)) is None:
        return None
    one_is_enough = service.settings.confirm_stations == 1
    earthquakes = explain(window.detections, window.origins, window.rulings, service.model, one_is_enough=one_is_enough)
    placed = {
        one.detection.id
        for each in earthquakes
        for one in each.members
        if one.why not in (Why.ALONE, Why.WAS_RECORDING)
    }
    alone = [one for one in window.detections if one.id in news.detections and one.id not in placed and one.peak_s]
    if alone and not widened:
        near = sequence.events_near(connection, drill, alone)
        hosts = {event_id for event_id, *when in near if any(could_be_misdated(one, *when) for one in alone)}
        if hosts - set(window.homes.detections.values()):
            wider = News(news.arrived_s, news.detections, news.origins, news.events | hosts)
            return _explained(connection, service, wider, drill, widened=True)
    return window, earthquakes


class _Saver:
    def __init__(self, connection: Connection, news: News, drill: bool, actor: str, window: Window) -> None:
        self._connection, self._news, self._drill, self._actor, self._window = connection, news, drill, actor, window
        homes = window.homes
        self._events = events.named(connection, {*homes.detections.values(), *homes.origins.values(), *news.events})

    def save(self, earthquakes: Sequence[Earthquake]) -> dict[str, str]:
        """Returns the events that may have been left empty, each with the one that took most of it, if any."""
        window, homes = self._window, self._window.homes
        everyone = list(zip(earthquakes, self._ids(earthquakes), strict=True))
        former = {homes.detections[n] for n in window.touched.detections if n in homes.detections}
        former |= {homes.origins[n] for n in window.touched.origins if n in homes.origins}
        former |= {
            event_id for each, _ in everyone if self._is_touched(each) for event_id in former_events(each, homes)
        }
        changed = [(each, event_id) for each, event_id in everyone if event_id in former or self._is_touched(each)]
        rolls = sequence.rolls_of(self._connection, former)
        saved = [(each, self._save(each, event_id, rolls.get(event_id or "", []))) for each, event_id in changed]
        self._rehome(saved, everyone)
        self._place_ruptures(saved)
        shares = Counter(
            {(old, new): share for each, new in saved for old, share in former_events(each, homes).items()}
        )
        successors = {old: new for (old, new), _ in reversed(shares.most_common())}
        return {old: successors.get(old, "") for old in former - {event_id for _, event_id in saved}}

    def _ids(self, earthquakes: Sequence[Earthquake]) -> list[str | None]:
        """By the detections and origins that each holds, or else by its time and place."""
        published = {event.id for event in self._events.values() if event.map_version}
        confirmed = {event.id for event in self._events.values() if event.confirmed}
        merged = {event.id for event in self._events.values() if event.state == EventState.MERGED}
        ids = identified(earthquakes, self._window.homes, published, merged)
        wanting = {
            index: (each, ids[index])
            for index, each in enumerate(earthquakes)
            if wants_an_id(each, ids[index], confirmed) and self._is_touched(each)
        }
        if not wanting:
            return ids
        times_s = [each.time_s or 0.0 for each, _ in wanting.values()]
        near = sequence.vacant_near(self._connection, self._drill, times_s, self._events)
        vacant = [event for event in near if event.id not in ids]
        for index, event_id in zip(wanting, returned(list(wanting.values()), vacant), strict=True):
            ids[index] = event_id
        return ids

    def _is_touched(self, earthquake: Earthquake) -> bool:
        detections, origins = self._window.touched
        own = (member.detection.id for member in earthquake.members if member.why != Why.WAS_RECORDING)
        return any(origin.id in origins for origin in earthquake.origins) or not detections.isdisjoint(own)

    def _save(self, earthquake: Earthquake, event_id: str | None, roll: list[Entry]) -> str:
        connection, news, origin = self._connection, self._news, earthquake.origin
        if event_id is None:
            time_s = news.arrived_s if earthquake.time_s is None else earthquake.time_s
            event_id = events.create(connection, time_s, earthquake.place, self._drill, news.arrived_s)
        event = self._events.get(event_id) or events.get(connection, event_id)
        if event.state == EventState.MERGED and not earthquake.name:
            events.set_unmerged(connection, event_id, self._actor)
        shown = _shown(earthquake)
        if event.confirmed and event.status == Stage.PRELIMINARY:  # people have been told: it holds while it shakes
            shown |= {} if shown["confirmed"] else {"confirmed": True, "confirmation": event.confirmation}
        values = {name: value for name, value in shown.items() if getattr(event, name) != value}
        entries = sorted(map(Entry.of, earthquake.members))
        if entries != roll:
            sequence.set_roll(connection, event_id, entries)
        if values.keys() & {"origin"} and event.origin and not origin:
            events.log_change(connection, event_id, "origin_deleted", self._actor, agency_id=event.origin["id"])
        self._set_state(event, earthquake.withdrawn)
        same_members = [(each[:2], each.heard) for each in entries] == [(each[:2], each.heard) for each in roll]
        if values or not same_members or not news.detections.isdisjoint(entry.detection_id for entry in entries):
            if values.keys() & {"time_s", "undated"}:
                self._redate(event._replace(**values))  # type: ignore[arg-type]
            events.update_family(connection, event_id, **values, arrived_s=news.arrived_s)
            waits = not (earthquake.confirmation.holds or event.map_version)
            events.remap(connection, [event_id], news.arrived_s, UNCONFIRMED_WAIT_S if waits else 0)
        return event_id

    def _redate(self, chief: EventRow) -> None:
        """One that was taken for news may prove to be history. Whoever was told of it is told that."""
        now_s = time.time()
        for event in events.family(self._connection, chief.id):
            redated = event._replace(time_s=chief.time_s, undated=chief.undated)
            if (event.standing_at(now_s), redated.standing_at(now_s)) == (Standing.CURRENT, Standing.HISTORICAL):
                subscribers.take_back_as_history(self._connection, event)
                events.update(self._connection, event.id, caution=None)
                if event.map_version:
                    events.log_change(self._connection, event.id, "found_historical", self._actor)

    def _set_state(self, event: EventRow, withdrawn: bool) -> None:
        if withdrawn != (event.state == EventState.WITHDRAWN):
            events.set_withdrawn(self._connection, event.id, withdrawn, self._actor)

    def _rehome(self, saved: list[tuple[Earthquake, str]], everyone: list[tuple[Earthquake, str | None]]) -> None:
        window, elsewhere = self._window, {one.detection.id for each, _ in everyone for one in each.members}
        homes: dict[int, tuple[str | None, bool]] = {
            one.id: (None, one.usable and one.peak_s is not None)
            for one in window.detections
            if one.id in window.touched.detections and one.id not in elsewhere
        }
        owned = {one.detection.id for each, _ in everyone for one in each.members if one.why != Why.WAS_RECORDING}
        for earthquake, event_id in saved:
            homes |= {
                one.detection.id: (event_id, one.why in _STRAYS and one.detection.peak_s is not None)
                for one in earthquake.members
                if one.why != Why.WAS_RECORDING or one.detection.id not in owned
            }
        moves = {n: home for n, home in homes.items() if home != (window.homes.detections.get(n), n in window.strays)}
        located = {origin.id: event_id for earthquake, event_id in saved for origin in earthquake.origins}
        sequence.rehome(self._connection, moves, dict(located.items() - window.homes.origins.items()))

    def _place_ruptures(self, saved: list[tuple[Earthquake, str]]) -> None:
        located = [(origin, event_id) for earthquake, event_id in saved for origin in earthquake.origins]
        for fact in facts.ruptures(self._connection, "", *{event_id for _, event_id in located}) if located else ():
            beside = Beside(f"file {fact.file_id}", fact.folder, fact.arrived_s)
            home = rupture_home(list(map(codec.to_rupture, fact.data)), beside, located)
            if home and home != fact.event_id and fact.drill <= self._drill:
                facts.place(self._connection, {fact.id: home})
                events.remap(self._connection, [home, fact.event_id], self._news.arrived_s)


def _shown(earthquake: Earthquake) -> dict[str, object]:
    """The columns of its events. With no origin, the strongest station stands for the place."""
    origin, confirmation = earthquake.origin, earthquake.confirmation
    return {
        "origin": origin and codec.from_event(origin),
        "magnitude": origin and origin.magnitude,
        "depth_km": origin and origin.depth_km,
        "confirmed": confirmation.holds,
        "confirmation": confirmation,
        "undated": earthquake.undated,
        **earthquake.place._asdict(),
        **({} if earthquake.time_s is None else {"time_s": earthquake.time_s}),
    }
