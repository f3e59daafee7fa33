"""Loads a window of time for `explain`, and keeps what it answered."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sqlalchemy as sa

from remezon.domain.event import Rupture
from remezon.domain.places import Position
from remezon.sequence.clocks import MOST_ZONE_S, TOGETHER_S
from remezon.sequence.identity import SAME_WITHIN_S, Homes, Vacant
from remezon.sequence.values import NOTHING, Act, Anchor, Detection, Heard, Member, Origin, Ruling, Why
from remezon.store import codec
from remezon.store.database import Connection, read
from remezon.store.evidence import detections, facts
from remezon.store.evidence.detections import Stored
from remezon.store.evidence.origins import CURRENT, as_origin
from remezon.store.rows import EventState, OriginRow, RulingRow
from remezon.store.tables import changes, events, origins, peaks, rolls, rulings

Span = tuple[float, float]
# News can change the answer this far off; and what it changes is explained with this much more around it.
REACH_S, CONTEXT_S = 600.0, 900.0
_LONGEST_RECORD_S = 86_400.0
_UNATTENDED = ("", "feed")  # the actors of changes that no operator made
_CLOCKLESS = peaks.c.start_s.is_(None)


@dataclass
class News:
    """What has just been written."""

    arrived_s: float
    detections: set[int] = field(default_factory=set)
    origins: set[int] = field(default_factory=set)
    events: set[str] = field(default_factory=set)


class Window(NamedTuple):
    detections: list[Detection]
    origins: list[Origin]
    rulings: list[Ruling]
    homes: Homes
    strays: set[int]
    touched: Anchor  # what the news may change. The rest is there to explain it by


class Entry(NamedTuple):
    """One line of an event's roll: a shaking, and why it is there."""

    detection_id: int
    why: Why
    late_s: float | None
    ratio: float | None
    heard: Heard

    @classmethod
    def of(cls, member: Member) -> "Entry":
        late_s = None if member.late_s is None else round(member.late_s, 1)
        ratio = None if member.ratio is None else float(f"{member.ratio:.3g}")
        return cls(member.detection.id, member.why, late_s, ratio, member.heard)


class _Loader:
    def __init__(self, connection: Connection, drill: bool) -> None:
        self._connection, self._drill = connection, drill
        self.detections, self.origins = dict[int, Stored](), dict[int, OriginRow]()

    def add(
        self, of_detections: Iterable[sa.ColumnElement[bool]], of_origins: Iterable[sa.ColumnElement[bool]] = ()
    ) -> None:
        if tests := list(of_detections):
            self.detections |= {
                each.detection.id: each for each in detections.where(self._connection, self._drill, *tests)
            }
        if tests := list(of_origins):
            query = origins.select().where(origins.c.simulated == self._drill, CURRENT, sa.or_(*tests))
            self.origins |= {row.id: row for row in read(self._connection, OriginRow, query)}

    def add_spans(self, spans: Sequence[Span]) -> None:
        for first in range(0, len(spans), 100):  # SQLite limits the depth of an expression
            part = spans[first : first + 100]
            whole_records = (
                peaks.c.start_s.between(start - _LONGEST_RECORD_S, end)
                & (peaks.c.end_s > start)
                & peaks.c.peak_s.is_(None)
                for start, end in part
            )
            self.add(
                [*(peaks.c.peak_s.between(*span) for span in part), *whole_records],
                (origins.c.time_s.between(*span) for span in part),
            )

    def add_events(self, event_ids: Collection[str]) -> None:
        if event_ids:
            self.add([peaks.c.event_id.in_(event_ids)], [origins.c.event_id.in_(event_ids)])

    def beside(self, table: sa.Table, items: Iterable[Detection | OriginRow]) -> sa.ColumnElement[bool]:
        """In the folder of one of the items, or come with one."""
        items = list(items)
        together = (table.c.arrived_s.between(*span) for span in _spans((one.arrived_s for one in items), TOGETHER_S))
        return sa.or_(table.c.folder.in_({one.folder for one in items} - {""}), *together)

    @property
    def items(self) -> list[Detection | OriginRow]:
        return [*(each.detection for each in self.detections.values()), *self.origins.values()]

    @property
    def event_ids(self) -> set[str]:
        return {each.event_id or "" for each in (*self.detections.values(), *self.origins.values())} - {""}  # type: ignore[attr-defined]

    @property
    def times_s(self) -> list[float]:
        times = [row.time_s for row in self.origins.values()]
        for detection, _, _ in self.detections.values():
            whole = detection.heard_s and range(
                int(detection.heard_s[0]), int(detection.heard_s[1] + REACH_S), int(REACH_S)
            )
            times += [detection.peak_s] if detection.peak_s is not None else whole or []
        return [time_s for time_s in times if time_s is not None]


def _spans(times_s: Iterable[float], reach_s: float) -> list[Span]:
    spans: list[Span] = []
    for time_s in sorted({round(each) for each in times_s}):
        start_s = spans.pop()[0] if spans and spans[-1][1] >= time_s - reach_s else time_s - reach_s
        spans.append((start_s, time_s + reach_s))
    return spans


def load(connection: Connection, news: News, drill: bool, feeds: Sequence[str]) -> Window | None:
    """None if the news is all of the other kind, drill or real."""
    loader = _Loader(connection, drill)
    loader.add([peaks.c.id.in_(news.detections)], [origins.c.id.in_(news.origins)])
    loader.add_events(news.events)
    if not (new := loader.items):
        return None
    loader.add_spans(_spans(loader.times_s, REACH_S))
    loader.add([_CLOCKLESS & loader.beside(peaks, new)], [origins.c.time_s.is_(None) & loader.beside(origins, new)])
    if timeless := [one for one in loader.items if (one.heard_s if isinstance(one, Detection) else one.time_s) is None]:
        loader.add([loader.beside(peaks, timeless)], [loader.beside(origins, timeless)])
    loader.add_events(whole := loader.event_ids)
    touched = Anchor(frozenset(loader.detections), frozenset(loader.origins))

    times_s = loader.times_s
    loader.add_spans(_spans(times_s, CONTEXT_S))
    ruled = read(connection, RulingRow, rulings.select().where(rulings.c.event_id.in_(loader.event_ids)))
    loader.add_events({row.event_id for row in ruled} - whole)
    in_any_zone = (peaks.c.peak_s.between(*span) for span in _spans(times_s, MOST_ZONE_S + REACH_S))
    loader.add([peaks.c.stray & sa.or_(loader.beside(peaks, new), *in_any_zone)])
    homes = Homes(
        {number: each.event_id for number, each in loader.detections.items() if each.event_id},
        {number: row.event_id for number, row in loader.origins.items() if row.event_id},
    )
    return Window(
        [each.detection for each in loader.detections.values()],
        [as_origin(row, feeds) for row in loader.origins.values()],
        [_ruling(row) for row in ruled],
        homes,
        {number for number, each in loader.detections.items() if each.stray},
        touched,
    )


def events_near(
    connection: Connection, drill: bool, detections_: Sequence[Detection]
) -> list[tuple[str, float, float]]:
    """The id, time and arrival of each that is within any time zone's shift of one of these, or came with one."""
    spans = _spans((one.peak_s or 0.0 for one in detections_), MOST_ZONE_S + REACH_S)
    tests = [events.c.time_s.between(*span) for span in spans]
    tests += [events.c.arrived_s.between(*span) for span in _spans((one.arrived_s for one in detections_), TOGETHER_S)]
    query = sa.select(events.c.id, events.c.time_s, events.c.arrived_s).where(sa.or_(*tests), events.c.confirmed)
    standing = events.c.simulated == drill, events.c.state == EventState.ACTIVE, events.c.parent_id.is_(None)
    return list(connection.execute(query.where(*standing)).tuples())


def vacant_near(connection: Connection, drill: bool, times_s: Sequence[float], loaded: Collection[str]) -> list[Vacant]:
    """Events that stations alone made and no operator closed, if they hold nothing or are among the `loaded`."""
    column, by_hand = events.c, changes.c.actor.not_in(_UNATTENDED) & changes.c.kind.in_(["merged", "withdrawn"])
    query = sa.select(column.id, column.time_s, column.latitude, column.longitude, column.confirmed).where(
        column.time_s.between(min(times_s) - SAME_WITHIN_S, max(times_s) + SAME_WITHIN_S),
        column.simulated == drill,
        column.parent_id.is_(None),
        sa.exists().where(rolls.c.event_id == column.id),
        ~sa.exists().where(origins.c.event_id == column.id),
        ~sa.exists().where(rulings.c.event_id == column.id),
        ~sa.exists().where(changes.c.event_id == column.id, by_hand),
    )
    return [
        Vacant(event_id, time_s, Position(latitude, longitude), confirmed)
        for event_id, time_s, latitude, longitude, confirmed in connection.execute(query).all()
        if event_id in loaded or not has_stations(connection, event_id)
    ]


def _ruling(row: RulingRow) -> Ruling:
    anchor, other = (Anchor(*map(frozenset, row.data[key])) for key in ("anchor", "other"))
    return Ruling(row.id, row.act, row.event_id, anchor, other, row.data["after_s"])


def add_ruling(
    connection: Connection,
    event_id: str,
    act: Act,
    anchor: Anchor,
    other: Anchor = NOTHING,
    after_s: float | None = None,
) -> None:
    data = {"anchor": list(map(sorted, anchor)), "other": list(map(sorted, other)), "after_s": after_s}
    connection.execute(rulings.insert().values(event_id=event_id, act=act, data=data))


def drop_rulings(connection: Connection, event_id: str, act: Act) -> None:
    connection.execute(rulings.delete().where(rulings.c.event_id == event_id, rulings.c.act == act))


def move_rulings(connection: Connection, event_id: str, into: str) -> None:
    connection.execute(rulings.update().where(rulings.c.event_id == event_id).values(event_id=into))


def anchor_of(connection: Connection, event_id: str) -> Anchor:
    own = (entry.detection_id for entry in roll_of(connection, event_id) if entry.why != Why.WAS_RECORDING)
    located = connection.scalars(sa.select(origins.c.id).where(origins.c.event_id == event_id, CURRENT))
    return Anchor(frozenset(own), frozenset(located))


def rolls_of(connection: Connection, event_ids: Iterable[str]) -> dict[str, list[Entry]]:
    return {
        event_id: [
            Entry(number, Why(why), late_s, ratio, Heard(heard)) for number, why, late_s, ratio, heard in members
        ]
        for event_id, members in connection.execute(rolls.select().where(rolls.c.event_id.in_(set(event_ids))))
    }


def roll_of(connection: Connection, event_id: str) -> list[Entry]:
    return rolls_of(connection, [event_id]).get(event_id, [])


def set_roll(connection: Connection, event_id: str, entries: Sequence[Entry]) -> None:
    connection.execute(rolls.delete().where(rolls.c.event_id == event_id))
    connection.execute(rolls.insert().values(event_id=event_id, members=[list(entry) for entry in entries]))


def rehome(connection: Connection, moves: Mapping[int, tuple[str | None, bool]], located: Mapping[int, str]) -> None:
    """`moves` gives a shaking's event and whether it is a stray, and `located` an origin's event."""
    if moves:
        rows = [{"number": number, "event_id": home, "stray": stray} for number, (home, stray) in moves.items()]
        connection.execute(peaks.update().where(peaks.c.id == sa.bindparam("number")), rows)
    if located:
        rows = [{"number": number, "event_id": home} for number, home in located.items()]
        connection.execute(origins.update().where(origins.c.id == sa.bindparam("number")), rows)


def has_stations(connection: Connection, event_id: str) -> bool:
    """That show its shaking."""
    usable = peaks.c.status.not_in(["rejected", detections.QUIET]), peaks.c.latitude.is_not(None)
    return bool(connection.scalar(sa.select(sa.exists().where(peaks.c.event_id == event_id, *usable))))


def is_empty(connection: Connection, event_id: str) -> bool:
    """Of anything that makes an earthquake."""
    located = sa.exists().where(origins.c.event_id == event_id, origins.c.state == "standing")
    return not (connection.scalar(sa.select(located)) or has_stations(connection, event_id))


def ruptures_of(connection: Connection, event_id: str) -> list[Rupture]:
    return [codec.to_rupture(each) for fact in facts.ruptures(connection, event_id) for each in fact.data]
