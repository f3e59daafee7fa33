"""A spreadsheet of subscribers or of webhooks. Its headings and its words may be in any language of the catalogue."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from remezon.domain.boundaries import plain_name
from remezon.domain.catalogue import LANGUAGES, sentence
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.readers.numbers import parse_number
from remezon.readers.source import Source
from remezon.readers.tables.sheets import is_spreadsheet
from remezon.readers.tables.table import Table, find_table

CellReader = Callable[[str], object]  # gives None for a cell that says nothing, and what it cannot read as it is
_DEGREES = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_FORMULA_GUARD = re.compile(r"^'(?=[\s']*[-=+@])")


class RosterRow(NamedTuple):
    number: int
    fields: dict[str, object]
    fault: Notice | None


class Roster(NamedTuple):
    rows: list[RosterRow]
    unread_columns: list[str]
    unread_sheets: list[str]


def _ways_to_say(key: str) -> dict[str, int]:
    """Each with its rank: a language lists the least doubtful first."""
    listed = (enumerate(sentence(language, "report", f"roster_{key}", {}).split(",")) for language in LANGUAGES)
    return {plain_name(word): rank for rank, word in sorted((each for own in listed for each in own), reverse=True)}


def as_text(cell: str) -> object:
    return cell or None


def as_word(cell: str) -> object:
    return cell.lower() or None


def as_number(cell: str) -> object:
    return number if (number := parse_number(cell)) is not None else cell or None


def as_degree(cell: str) -> object:
    return _DEGREES.index(cell.lower()) + 1 if cell.lower() in _DEGREES else as_number(cell)


def as_names(cell: str) -> object:
    """Between bars; or, if there is none, between commas, semicolons or lines."""
    return [name for part in re.split(r"\|" if "|" in cell else r"[,;\n]", cell) if (name := " ".join(part.split()))]


def _one_of(meanings: Mapping[str, object]) -> CellReader:
    return lambda cell: meanings.get(plain_name(cell), cell.lower() or None)


def yes_or_no() -> CellReader:
    return _one_of(dict.fromkeys(_ways_to_say("yes"), True) | dict.fromkeys(_ways_to_say("no"), False))


def language_named() -> CellReader:
    names = ((code, sentence(code, "report", "roster_own_language", {}).split(",")) for code in LANGUAGES)
    return _one_of({plain_name(name): code for code, own in reversed(list(names)) for name in own})


def read_roster(content: bytes, readers: Mapping[str, CellReader]) -> Roster:
    """`readers` has each field, and first the one that a table must have."""
    headings = {field: _ways_to_say(field) | {plain_name(field): 0} for field in readers}
    table = _table(Source("table", content), field := next(iter(readers)), headings[field])
    plain, columns = [plain_name(heading) for heading in table.headings], {}
    for field, ranks in headings.items():
        if ranked := [(ranks[heading], column) for column, heading in enumerate(plain) if heading in ranks]:
            columns[field] = min(ranked)[1]
    rows = []
    for row in table.rows:
        read = {field: readers[field](_FORMULA_GUARD.sub("", row[column])) for field, column in columns.items()}
        fault = notice("roster_extra_cells") if any(row.cells[len(table.headings) :]) else None
        rows.append(RosterRow(row.number, {field: value for field, value in read.items() if value is not None}, fault))
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in columns.values()]
    return Roster(rows, unread, table.other_sheets)


def _table(source: Source, field: str, headings: Mapping[str, int]) -> Table:
    try:
        if not is_spreadsheet(source) and not re.search("[,;\t]", source.head):  # one column has no delimiter
            source = Source(source.name, source.text.replace("\n", ",\n").encode())
        missing = notice("roster_without_heading", column=field)
        return find_table(source, lambda cells: any(plain_name(cell) in headings for cell in cells), missing)
    except RemezonError:
        raise
    except Exception as error:  # the parsers of workbooks raise every kind
        raise RemezonError(notice("roster_unreadable")) from error
