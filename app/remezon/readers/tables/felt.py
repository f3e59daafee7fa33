"""Felt intensities: a table of them, and the values that any format holds."""

import re
import unicodedata

from remezon.domain.errors import RemezonError
from remezon.domain.felt import Felt
from remezon.domain.notices import Notice, notice
from remezon.readers.numbers import parse_number
from remezon.readers.tables.table import Table

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def intensity_in(value: object) -> float | None:
    """Such as 5.5, VI, V-VI or 5 a 6. A range is its middle, and a plus or a minus a quarter of a degree."""
    text = unicodedata.normalize("NFKC", str(value)).upper().replace("–", "-").replace("—", "-")
    match = re.fullmatch(r"\s*([IVX]+|[\d.,]+)\s*(?:(?:-|/|A|TO)\s*([IVX]+|[\d.,]+)|([-+]))?\s*(MMI?)?\s*", text)
    parts = [each for each in match.group(1, 2) if each] if match else []
    ends = [
        _NUMERALS.index(each) + 1 if each in _NUMERALS else parse_number(each.replace(",", ".")) or 0 for each in parts
    ]
    if not match or not all(1 <= end <= 12 for end in ends) or max(ends) - min(ends) > 3:
        return None
    return sum(ends) / len(ends) + {"+": 0.25, "-": -0.25}.get(match[3], 0)


def responses_in(value: object) -> int | None:
    """ShakeMap writes -1 or 0 where there were none to count."""
    return (
        int(count)
        if (count := parse_number(re.sub(r"(?<=\d)[.,\s](?=\d{3}(\D|$))", "", str(value)))) and count >= 1
        else None
    )


def felt_in(table: Table, notices: list[Notice]) -> list[Felt]:
    found = []
    for row in table.rows:
        try:
            if (mmi := intensity_in(text := table.text(row, "mmi"))) is None:
                raise RemezonError(notice("bad_intensity", text=text[:40]))
            if (position := table.position(row)) is None:
                raise RemezonError(notice("bad_position", latitude="", longitude=""))
            found.append(Felt(position, mmi, responses_in(table.text(row, "responses"))))
        except RemezonError as error:
            notices.append(notice("in_row", row=row.number, problem=error.notice))
    return found
