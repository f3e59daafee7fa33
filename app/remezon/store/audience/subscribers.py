"""People who are alerted, what was published to them, and their letters. `domain.alerting` has the rule."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from remezon.domain.alerting import DIGEST_S, Publication, Subscriber, Told, Verdict, Wording, concern_of, verdict_on
from remezon.domain.documents import Json
from remezon.store import jobs
from remezon.store.database import Connection, read
from remezon.store.rows import DeliveryState, EventState, LetterRow
from remezon.store.tables import events, letters, publications, subscribers

ALIVE, ALIVE_AND_QUIET = "alive", "alive_and_quiet"
_DAY_S = 86_400.0
PENDING = letters.c.state == DeliveryState.PENDING
_WAITS_IN_DIGEST = PENDING & (letters.c.kind == Verdict.DIGEST)
_TOLD = letters.c.kind.in_(list(Verdict)) & ~_WAITS_IN_DIGEST


def everyone(connection: Connection, *tests: sa.ColumnElement[bool]) -> list[Subscriber]:
    return read(connection, Subscriber, subscribers.select().where(*tests).order_by(subscribers.c.id))


def publications_where(connection: Connection, *tests: sa.ColumnElement[bool]) -> dict[int, Publication]:
    """By id, the oldest first."""
    rows = connection.execute(publications.select().where(*tests).order_by(publications.c.id))
    return {
        row.id: Publication(**row.data | {"words": {name: Wording(**own) for name, own in row.data["words"].items()}})
        for row in rows
    }


def latest_publications(connection: Connection, event_ids: Iterable[str]) -> dict[str, Publication]:
    own = publications.c.event_id.in_(set(event_ids))
    latest = sa.select(sa.func.max(publications.c.id)).where(own).group_by(publications.c.event_id)
    return {each.event_id: each for each in publications_where(connection, publications.c.id.in_(latest)).values()}


def write(connection: Connection, kind: str, people: Sequence[Subscriber], **about: object) -> None:
    """The same letter to each."""
    _queue(connection, [_letter(person, kind, **about) for person in people])


def _letter(person: Subscriber, kind: str, **about: object) -> Json:
    now = time.time()
    usual = {"event_id": "", "publication_id": None, "level": 0, "tsunami": False, "simulated": False, "due_s": now}
    own = {"subscriber_id": person.id, "channel": person.channel, "message_id": f"msg_{secrets.token_hex(12)}"}
    return usual | own | {"kind": kind, "created_s": now, "attempts": []} | about


def _queue(connection: Connection, rows: Sequence[Json]) -> None:
    if rows:
        connection.execute(letters.insert(), rows)
        jobs.request(connection, "post", {row["channel"] for row in rows})


def alert(connection: Connection, published: Publication) -> None:
    data = published._asdict() | {"words": {name: each._asdict() for name, each in published.words.items()}}
    kept = publications.insert().values(event_id=published.event_id, made_s=time.time(), data=data)
    about = {"publication_id": connection.scalar(kept.returning(publications.c.id)), "event_id": published.event_id}
    about |= {"tsunami": published.tsunami, "simulated": published.simulated}
    told = _told(connection, published)
    latest = latest_publications(connection, (each.event_id for own in told.values() for each in own))
    open_digests = sa.select(letters.c.subscriber_id, sa.func.min(letters.c.due_s)).where(_WAITS_IN_DIGEST)
    digests_s = dict(connection.execute(open_digests.group_by(letters.c.subscriber_id)).tuples().all())
    drop_from_digests(connection, published.event_id)  # it goes back in if it still belongs there, as it now is
    rows = []
    for person in everyone(connection):
        if verdict := verdict_on(person, published, told[person.id], latest):
            due_s = digests_s.get(person.id, time.time() + DIGEST_S) if verdict == Verdict.DIGEST else time.time()
            rows.append(_letter(person, verdict, level=concern_of(person, published).level, due_s=due_s, **about))
    _queue(connection, rows)


def _told(connection: Connection, published: Publication) -> defaultdict[int, list[Told]]:
    """By person. A drill, or a withdrawn event, never keeps a real earthquake from being told."""
    now, column, told = time.time(), letters.c, defaultdict[int, list[Told]](list)
    bearing = sa.or_(column.event_id == published.event_id, column.created_s > now - _DAY_S)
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


def _last_told(connection: Connection, event_id: str) -> dict[int, LetterRow]:
    query = letters.select().where(_TOLD, letters.c.event_id == event_id).order_by(letters.c.id)
    return {row.subscriber_id: row for row in read(connection, LetterRow, query)}


def follow_up(connection: Connection, event_id: str, kind: str, merged_into: str = "") -> None:
    """To those who were told of the event; of a merge, only if they were told of both. Their history follows it."""
    last = _last_told(connection, event_id)
    hearing = last.keys() & _last_told(connection, merged_into).keys() if merged_into else last.keys()
    rows = [
        _letter(person, kind, event_id=event_id, publication_id=row.publication_id, simulated=row.simulated)
        for person in everyone(connection)
        if person.id in hearing and (row := last[person.id])
    ]
    drop_from_digests(connection, event_id)
    if merged_into:
        connection.execute(letters.update().where(_TOLD, letters.c.event_id == event_id).values(event_id=merged_into))
    _queue(connection, rows)


def tell_of_network(connection: Connection, kind: str, simulated: bool) -> None:
    people = everyone(connection, subscribers.c.network, subscribers.c.drills if simulated else sa.true())
    write(connection, kind, people, simulated=simulated)


def show_life(connection: Connection, network: Json | None) -> None:
    """To those who asked for it, once a day, so that silence means that the service is down."""
    since_s = time.time() - _DAY_S + 1800
    lately = letters.c.kind.in_([ALIVE, ALIVE_AND_QUIET]), letters.c.created_s > since_s
    unserved = subscribers.c.id.not_in(sa.select(letters.c.subscriber_id).where(*lately))
    people = everyone(connection, subscribers.c.daily, subscribers.c.since_s < since_s, unserved)
    write(connection, ALIVE_AND_QUIET if network and network["quiet"] else ALIVE, people)


def forget_publications(connection: Connection, before_s: float) -> None:
    """Those that no letter rests on."""
    used = sa.select(letters.c.publication_id).where(letters.c.publication_id.is_not(None))
    connection.execute(publications.delete().where(publications.c.made_s < before_s, publications.c.id.not_in(used)))
