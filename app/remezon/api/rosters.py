"""What subscribers and webhooks share: a search, and a spreadsheet in and out."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import StrEnum
from functools import partial
from typing import Annotated, NamedTuple, Protocol

from fastapi import Depends, Query, Request, Response
from pydantic import BaseModel, Field, ValidationError

from remezon.api import models
from remezon.api.faults import faults_in
from remezon.api.replies import Blob
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.products.summary import described
from remezon.readers.tables.rosters import CellReader, RosterRow, read_roster
from remezon.store.database import Connection
from remezon.store.service import Service

Search = Annotated[models.Text, Query(description="Words of an address or a place, whatever their case and accents")]
OnlyLost = Annotated[bool, Query(description="Only those that name a place which is gone")]
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
TAKES_A_FILE = {"requestBody": {"required": True, "content": _BYTES}}
_FORMULA = re.compile(r"[\s']*[-=+@]")


async def _file(request: Request) -> bytes:
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return await request.body()
    async with request.form(max_files=1) as form:
        return b"".join([await part.read() for part in form.values() if not isinstance(part, str)])


Upload = Annotated[bytes, Depends(_file)]


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    REFUSED = "refused"


class ImportedRow(BaseModel):
    row: int = Field(description="Its number in the file")
    address: str
    outcome: Outcome
    changes: list[str] = Field(description="The fields that differ")
    reason: models.Message | None
    secret: str | None = Field(description="Of a new webhook. It is shown only here")


class Imported(BaseModel):
    applied: bool = Field(description="False in a preview")
    counts: dict[Outcome, int]
    rows: list[ImportedRow]
    unread_columns: list[str]
    unread_sheets: list[str]


class Book(Protocol):
    """One kind of subscription. An entry is its stored columns."""

    @property
    def readers(self) -> Mapping[str, CellReader]: ...
    def entries(self, connection: Connection) -> list[Json]: ...
    def given(self, fields: Mapping[str, object]) -> Json: ...
    def key_of(self, entry: Json) -> Hashable: ...
    def with_fields(self, before: Json | None, given: Json) -> Json: ...
    def fields_of(self, entry: Json) -> Json: ...
    def save(self, connection: Connection, new: Sequence[Json], changed: Sequence[Json]) -> None: ...


class _Step(NamedTuple):
    outcome: Outcome
    entry: Json = {}  # noqa: RUF012
    changes: Sequence[str] = ()
    reason: Notice | None = None


def _tried(step: Callable[[], _Step]) -> _Step:
    try:
        return step()
    except ValidationError as error:
        return _Step(Outcome.REFUSED, reason=faults_in(error.errors())[0])
    except RemezonError as error:
        return _Step(Outcome.REFUSED, reason=error.notice)


def _step(book: Book, before: Json | None, given: Json) -> _Step:
    after = book.with_fields(before, given)
    if before is None:
        return _Step(Outcome.NEW, after)
    was = book.fields_of(before)
    changes = [name for name, value in book.fields_of(after).items() if was[name] != value]
    return _Step(Outcome.CHANGED if after != before else Outcome.UNCHANGED, after, changes)


def _plan(book: Book, rows: Sequence[RosterRow], entries: Iterable[Json]) -> list[_Step]:
    """An address may have several subscriptions. A row takes one that it equals, or else the oldest that is left."""
    unclaimed, steps, waiting = defaultdict[Hashable, list[Json]](list), dict[int, _Step](), dict[int, Json]()
    for entry in entries:
        unclaimed[book.key_of(entry)].append(entry)
    first_with = dict[str, int]()

    def claim_equal(index: int, row: RosterRow) -> _Step:
        if row.fault:
            raise RemezonError(row.fault)
        own = unclaimed[book.key_of(given := book.given(row.fields))]
        first = first_with.setdefault(repr(given | {next(iter(book.readers)): book.key_of(given)}), row.number)
        for entry in own:
            if (step := _tried(lambda: _step(book, entry, given))).outcome is Outcome.UNCHANGED:  # noqa: B023
                own.remove(entry)
                return step
        if first != row.number:
            raise RemezonError(notice("roster_repeats", row=first))
        waiting[index] = given
        return _Step(Outcome.NEW)

    def claim_any(given: Json) -> _Step:
        own = unclaimed[book.key_of(given)]
        step = _step(book, own[0] if own else None, given)
        del own[:1]
        return step

    steps = {index: _tried(partial(claim_equal, index, row)) for index, row in enumerate(rows)}
    steps |= {index: _tried(partial(claim_any, given)) for index, given in waiting.items()}
    return list(steps.values())


def take_in(service: Service, book: Book, content: bytes, apply: bool) -> Json:
    """The plan is made before the write, since new maps wait for that, and again only if it has gone stale."""
    roster = read_roster(content, book.readers)
    with service.db.reading() as connection:
        entries = book.entries(connection)
    steps = _plan(book, roster.rows, entries)
    if apply:
        with service.writing() as connection:
            if (now := book.entries(connection)) != entries:
                steps = _plan(book, roster.rows, now)
            new, changed = (
                [each.entry for each in steps if each.outcome is own] for own in (Outcome.NEW, Outcome.CHANGED)
            )
            book.save(connection, new, changed)
    rows = [
        {
            "row": row.number,
            "address": str(row.fields.get(next(iter(book.readers)), ""))[:2000],
            "outcome": step.outcome,
            "changes": step.changes,
            "reason": step.reason and described(step.reason),
            "secret": step.entry["secret"] if apply and step.outcome is Outcome.NEW and "url" in step.entry else None,
        }
        for row, step in zip(roster.rows, steps, strict=True)
    ]
    counts = dict.fromkeys(Outcome, 0) | Counter(step.outcome for step in steps)
    return roster._asdict() | {"applied": apply, "counts": counts, "rows": rows}


def _cell(value: object) -> str:
    if isinstance(value, list):  # a bar tells the reader that a comma is part of the name
        value = " | ".join(value) + " |" * (len(value) == 1 and bool(re.search("[,;]", value[0])))
    text = "" if value is None else ("yes" if value else "no") if isinstance(value, bool) else str(value)
    return "'" + text if _FORMULA.match(text) else text  # or a spreadsheet would run it, or round a telephone number


def give_out(request: Request, service: Service, book: Book, name: str) -> Response:
    """With a byte-order mark, without which Excel misreads the accents."""
    with service.db.reading() as connection:
        entries = book.entries(connection)
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns := list(book.readers))
    writer.writerows([_cell(fields[column]) for column in columns] for fields in map(book.fields_of, entries))
    return Blob.of(name, text.getvalue().encode("utf-8-sig"), name).reply(request.headers, "private, no-store")
