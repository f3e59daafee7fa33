"""Many numbers as text at once. Formatting each by itself took most of the time of a GeoJSON or XML grid."""

import numpy as np
import orjson

from remezon.domain.arrays import Floats

_POWERS = 10.0 ** np.arange(23)  # whole numbers, and so exact


def significant(values: Floats, digits: int) -> Floats:
    """Rounded to so many digits."""
    decimals = digits - 1 - np.floor(np.log10(np.fmin(np.fmax(np.abs(values), 1e-15), 1e15))).astype(np.intp)
    finer, coarser = _POWERS.take(decimals, mode="clip"), _POWERS.take(-decimals, mode="clip")
    return np.rint(values * finer / coarser) * coarser / finer


def numerals(values: Floats) -> list[bytes]:
    """The shortest text of each, as in JSON."""
    return _as_json(values)[1:-1].split(b",") if len(values) else []


def lines(table: Floats) -> bytes:
    """A line for each row, with spaces between its numbers."""
    return _as_json(table)[2:-2].replace(b"],[", b"\n").replace(b",", b" ") + b"\n"


def _as_json(values: Floats) -> bytes:
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
