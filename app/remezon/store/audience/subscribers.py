"""People who are alerted, what was published to them, and their letters. `domain.alerting` has the rule."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from remezon.domain.alerting import (
    DIGEST_S,
    Publication,
    Subscriber,
    Told,
    Verdict,
    Wording,
    addressee,
    concern_of,
    verdict_on,
)
from remezon.domain.documents import Json
from remezon.domain.standing import GRAVE_FOR_S, Standing
from remezon.store import codec, jobs
from remezon.store.database import Connection, read
from remezon.store.rows import DeliveryState, EventRow, EventState, LetterRow
from remezon.store.tables import events, letters, publications, subscribers

ALIVE, ALIVE_AND_QUIET, FOUND_PAST = "alive", "alive_and_quiet", "event.historical"
REINSTATED = "event.reinstated"  # which gives the map as it now is; other messages name the earthquake as it was told
_Hearers = dict[tuple[str, str], tuple[Subscriber, LetterRow]]  # by mailbox, each with their last letter
_DAY_S = 86_400.0
PENDING = letters.c.state == DeliveryState.PENDING
_WAITS_IN_DIGEST = PENDING & (letters.c.kind == Verdict.DIGEST)
_TOLD = letters.c.kind.in_(list(Verdict)) & ~_WAITS_IN_DIGEST


def everyone(connection: Connection, *tests: sa.ColumnElement[bool]) -> list[Subscriber]:
    return read(connection, subscriber_of, subscribers.select().where(*tests).order_by(subscribers.c.id))


def subscriber_of(**row: Any) -> Subscriber:
    return Subscriber(**row)._replace(places=list(map(codec.to_reference, row["places"])))


def _by_mailbox(people: Iterable[Subscriber]) -> list[list[Subscriber]]:
    """Each person's subscriptions."""
    grouped = defaultdict[object, list[Subscriber]](list)
    for person in people:
        grouped[person.mailbox].append(person)
    return list(grouped.values())


def publications_where(connection: Connection, *tests: sa.ColumnElement[bool]) -> dict[int, Publication]:
    """By id, the oldest first."""
    rows = connection.execute(publications.select().where(*tests).order_by(publications.c.id))
    return {row.id: _publication_of(dict(row.data)) for row in rows}


def _publication_of(data: Json) -> Publication:
    before_format_4 = Standing.DRILL if data.pop("simulated", False) else Standing.CURRENT
    words = {name: Wording(**own) for name, own in data["words"].items()}
    typed: Json = {"words": words, "standing": Standing(data.get("standing", before_format_4))}
    return Publication(**data | typed)


def _keep(connection: Connection, published: Publication) -> int:
    data = published._asdict() | {"words": {name: each._asdict() for name, each in published.words.items()}}
    kept = publications.insert().values(event_id=published.event_id, made_s=time.time(), data=data)
    return connection.execute(kept.returning(publications.c.id)).scalar_one()


def latest_publications(connection: Connection, event_ids: Iterable[str]) -> dict[str, Publication]:
    own = publications.c.event_id.in_(set(event_ids))
    latest = sa.select(sa.func.max(publications.c.id)).where(own).group_by(publications.c.event_id)
    return {each.event_id: each for each in publications_where(connection, publications.c.id.in_(latest)).values()}


def write(connection: Connection, kind: str, people: Sequence[Subscriber], **about: object) -> None:
    """The same letter to each, once."""
    _queue(connection, [_letter(person, kind, **about) for person, *_ in _by_mailbox(people)])


def _letter(person: Subscriber, kind: str, **about: object) -> Json:
    now = time.time()
    usual = {"event_id": "", "publication_id": None, "level": 0, "tsunami": False, "simulated": False, "due_s": now}
    own = {"subscriber_id": person.id, "channel": person.channel, "message_id": f"msg_{secrets.token_hex(12)}"}
    return usual | own | {"kind": kind, "created_s": now, "attempts": []} | about


def _queue(connection: Connection, rows: Sequence[Json]) -> None:
    if rows:
        connection.execute(letters.insert(), rows)
        jobs.request(connection, "post", {row["channel"] for row in rows})


def alert(connection: Connection, published: Publication, newcomers: Sequence[Subscriber] = ()) -> None:
    """Everyone whom it concerns; or only those who have just subscribed."""
    by_subscription = _told(connection, published)
    latest = latest_publications(connection, (each.event_id for own in by_subscription.values() for each in own))
    about = {"publication_id": _keep(connection, published), "event_id": published.event_id}
    about |= {"tsunami": published.tsunami, "simulated": published.simulated}
    open_digests = sa.select(letters.c.subscriber_id, sa.func.min(letters.c.due_s)).where(_WAITS_IN_DIGEST)
    digests_s = dict(connection.execute(open_digests.group_by(letters.c.subscriber_id)).tuples().all())
    if not newcomers:
        drop_from_digests(connection, published.event_id)  # it goes back in if it still belongs there, as it now is
    rows, only = [], {person.mailbox for person in newcomers}
    for subscriptions in _by_mailbox(each for each in everyone(connection) if not only or each.mailbox in only):
        told = sorted((each for one in subscriptions for each in by_subscription[one.id]), key=lambda each: -each.age_s)
        if (person := addressee(subscriptions, published)) and (verdict := verdict_on(person, published, told, latest)):
            due_s = digests_s.get(person.id, time.time() + DIGEST_S) if verdict == Verdict.DIGEST else time.time()
            rows.append(_letter(person, verdict, level=concern_of(person, published).level, due_s=due_s, **about))
    _queue(connection, rows)


def _told(connection: Connection, published: Publication) -> defaultdict[int, list[Told]]:
    """By person. A drill, or a withdrawn event, never keeps a real earthquake from being told."""
    now, column, told = time.time(), letters.c, defaultdict[int, list[Told]](list)
    bearing = sa.or_(column.event_id.in_([published.event_id, *published.siblings]), column.created_s > now - _DAY_S)
    standing = column.event_id.not_in(sa.select(events.c.id).where(events.c.state == EventState.WITHDRAWN))
    query = sa.select(
        column.subscriber_id, column.event_id, column.level, column.created_s, column.tsunami, column.kind
    )
    query = query.where(_TOLD, bearing, standing, column.simulated == published.simulated).order_by(column.id)
    for person, event_id, level, created_s, tsunami, kind in connection.execute(query):
        told[person].append(Told(event_id, level, now - created_s, tsunami, kind == Verdict.DIGEST))
    return told


def drop_from_digests(connection: Connection, event_id: str) -> None:
    connection.execute(letters.delete().where(_WAITS_IN_DIGEST, letters.c.event_id == event_id))


def drop_unsent_alerts(connection: Connection, event_id: str) -> None:
    first_word = letters.c.kind.in_([Verdict.ALERT, Verdict.DIGEST])
    connection.execute(letters.delete().where(PENDING, first_word, letters.c.event_id == event_id))


def _last_told(connection: Connection, event_id: str, *tests: sa.ColumnElement[bool]) -> _Hearers:
    query = letters.select().where(_TOLD, letters.c.event_id == event_id, *tests).order_by(letters.c.id)
    rows = read(connection, LetterRow, query)
    people = {person.id: person for person in everyone(connection)} if rows else {}
    return {people[row.subscriber_id].mailbox: (people[row.subscriber_id], row) for row in rows}


def _write_again(connection: Connection, event: EventRow, kind: str, hearers: _Hearers, **about: object) -> None:
    """To those who were told of the event, unless it has become history."""
    if event.standing_at(time.time()) is not Standing.HISTORICAL:
        about = {"event_id": event.id, "simulated": event.simulated, **about}
        rows = (_letter(one, kind, **{"publication_id": row.publication_id} | about) for one, row in hearers.values())
        _queue(connection, list(rows))


def follow_up(connection: Connection, event: EventRow, kind: str, merged_into: str = "") -> None:
    """Of a merge, people are told only if they knew of both, and only once. Their history follows it."""
    hearers = _last_told(connection, event.id)
    if merged_into:
        hearers = {key: hearers[key] for key in hearers.keys() & _last_told(connection, merged_into).keys()}
        written = sa.select(letters.c.subscriber_id).where(letters.c.event_id == event.id, letters.c.kind == kind)
        aware = set(connection.scalars(written))
        hearers = {key: (person, last) for key, (person, last) in hearers.items() if person.id not in aware}
        connection.execute(letters.update().where(_TOLD, letters.c.event_id == event.id).values(event_id=merged_into))
    drop_from_digests(connection, event.id)
    latest = connection.scalar(sa.select(sa.func.max(publications.c.id)).where(publications.c.event_id == event.id))
    _write_again(connection, event, kind, hearers, **({"publication_id": latest} if kind == REINSTATED else {}))


def give_history_back(connection: Connection, event_id: str) -> None:
    """To an event that was merged, so that no one is told of it a second time."""
    own = sa.select(publications.c.id).where(publications.c.event_id == event_id)
    connection.execute(letters.update().where(_TOLD, letters.c.publication_id.in_(own)).values(event_id=event_id))


def take_back_as_history(connection: Connection, event: EventRow) -> None:
    """`event` is as it stood before its true time was learned. What has not gone out yet never does."""
    connection.execute(letters.delete().where(PENDING, letters.c.event_id == event.id))
    _write_again(connection, event, FOUND_PAST, _last_told(connection, event.id))
    connection.execute(letters.update().where(letters.c.event_id == event.id).values(level=0, tsunami=False))


def tell_caution_is_over(connection: Connection, event: EventRow, kind: str, cited: str) -> None:
    """To those who were told of it. If it is raised again, they are told again."""
    hearers = _last_told(connection, event.id, letters.c.tsunami)
    if last := latest_publications(connection, [event.id]).get(event.id):
        words = {language: each._replace(cited=cited) for language, each in last.words.items()}
        number = _keep(connection, last._replace(tsunami=False, words=words))
        _write_again(connection, event, kind, hearers, publication_id=number)
    forget_caution(connection, event.id)


def forget_caution(connection: Connection, event_id: str) -> None:
    """So that whoever was told of it is told of the next."""
    connection.execute(letters.update().where(letters.c.event_id == event_id).values(tsunami=False))


def caution_newcomers(connection: Connection, people: Iterable[Subscriber]) -> None:
    """Of each tsunami caution that stands."""
    now_s = time.time()
    lately = events.select().where(events.c.caution.is_not(None), events.c.known_s > now_s - 2 * GRAVE_FOR_S)
    rows = (row for row in read(connection, EventRow, lately) if row.standing_at(now_s) is not Standing.HISTORICAL)
    standing = latest_publications(connection, (row.id for row in rows if row.is_cautioned(now_s)))
    if standing and (newcomers := list(people)):
        for published in standing.values():
            alert(connection, published, newcomers)


def remove(connection: Connection, person: Subscriber) -> None:
    part_with_letters(connection, person)
    connection.execute(subscribers.delete().where(subscribers.c.id == person.id))


def part_with_letters(connection: Connection, person: Subscriber) -> None:
    """What they were told passes to another subscription of theirs, if they have one, so that it is not told again."""
    own = letters.c.subscriber_id == person.id
    if twins := [each for each in same_person(connection, person) if each.id != person.id]:
        connection.execute(letters.update().where(own).values(subscriber_id=twins[0].id))
    connection.execute(letters.delete().where(own))


def same_person(connection: Connection, person: Subscriber) -> list[Subscriber]:
    alike = everyone(connection, sa.func.lower(subscribers.c.address) == person.address.lower())
    return [each for each in alike if each.mailbox == person.mailbox]


def tell_of_network(connection: Connection, kind: str, simulated: bool) -> None:
    people = everyone(connection, subscribers.c.network, subscribers.c.drills if simulated else sa.true())
    write(connection, kind, people, simulated=simulated)


def show_life(connection: Connection, network: Json | None) -> None:
    """To those who asked for it, once a day, so that silence means that the service is down."""
    since_s = time.time() - _DAY_S + 1800
    lately = letters.c.kind.in_([ALIVE, ALIVE_AND_QUIET]), letters.c.created_s > since_s
    served = everyone(connection, subscribers.c.id.in_(sa.select(letters.c.subscriber_id).where(*lately)))
    mailboxes, wanting = {one.mailbox for one in served}, (subscribers.c.daily, subscribers.c.since_s < since_s)
    people = [one for one in everyone(connection, *wanting) if one.mailbox not in mailboxes]
    write(connection, ALIVE_AND_QUIET if network and network["quiet"] else ALIVE, people)


def forget_publications(connection: Connection, before_s: float) -> None:
    """Those that no letter rests on."""
    used = sa.select(letters.c.publication_id).where(letters.c.publication_id.is_not(None))
    connection.execute(publications.delete().where(publications.c.made_s < before_s, publications.c.id.not_in(used)))
