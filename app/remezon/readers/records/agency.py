"""What the agencies' text formats share: names of directions, unknown dates, and several sensors in a file."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from remezon.domain import limits
from remezon.domain.arrays import Floats
from remezon.domain.errors import RemezonError
from remezon.domain.event import Event, checked_event
from remezon.domain.notices import notice
from remezon.domain.record import Trace
from remezon.readers.numbers import parse_number, plain

_VERTICAL = r"[-+]?(v|z|up|dn|dwn|down|u-?d|ver\w*|[bceh][hnlg]z)"
_HORIZONTAL = r"[-+]?([nsew]|n-?s|e-?[wo]|[ltrxy]|h[12]|long\w*|tran\w*|radl|tang|north|south|east|west|f[np])"
_RESAMPLED_HZ = 200.0
_UNSET_DAYS = {(1970, 1, 1), (1980, 1, 1), (1900, 1, 1)}


def direction(label: str, number: int) -> tuple[str, bool | None]:
    """A channel's name, and whether it is vertical, from a label like `340 deg`, `N90E`, `Up` or `HNE`."""
    word = re.sub(r"deg\w*|°|\s", "", label.lower())
    if re.fullmatch(_VERTICAL, word):
        return "Z", True
    if re.fullmatch(r"\d{1,3}(\.\d*)?", word) and float(word) <= 360:
        return f"A{round(float(word)):03d}", False
    if re.fullmatch(r"[ns]\d{1,2}(\.\d*)?[ewo]", word) or re.fullmatch(_HORIZONTAL, word):
        return word.upper().ljust(4 if len(word) == 3 else 0, "_"), False  # three letters would be a SEED code
    if seed := re.fullmatch(r"[bceh][hnlg]([en])", word):
        return seed[1].upper(), False
    return str(number), None


def stated_time(year: float, month: float, day: float, hour: float, minute: float, second: float) -> float | None:
    """POSIX seconds from UTC; None for a date that cannot be, or that recorders write when they know none."""
    year += 0 if year >= 100 else 1900 if year >= 60 else 2000
    with suppress(ValueError, OverflowError):
        if (year, month, day) not in _UNSET_DAYS and 1900 <= year < 2200 and 0 <= second < 61:
            return datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=UTC).timestamp() + second
    return None


def stated_origin(latitude: float | None, longitude: float | None, **rest: Any) -> list[Event]:
    """Nothing, where the header has no usable origin. A magnitude of 0 stands for none."""
    rest["magnitude"] = rest["magnitude"] or None
    with suppress(RemezonError):
        return [checked_event(latitude, longitude, **rest)]
    return []


def number_after(pattern: str, text: str) -> float | None:
    match = re.search(rf"(?:{pattern})\s*([-+]?\d*\.?\d+(?:e[-+]?\d+)?)", text, re.IGNORECASE)
    return parse_number(match[1]) if match else None


def rate_of(step_s: float | None) -> float:
    if not step_s or not 1e-5 < step_s < 1e3:
        raise RemezonError(notice("no_rate"))
    return float(f"{1 / step_s:.6g}")


def sited(trace: Trace, place: str) -> Trace:
    """With what the header's words say of where the sensor stands."""
    elevated = re.search(r"roof|penthouse|deck|crest|\b(?!1st)\d+(st|nd|rd|th) (floor|level)", place, re.IGNORECASE)
    buried = re.search(r"down-?hole|borehole|\d.{0,8}\b(depth|deep)", place, re.IGNORECASE)
    return replace(trace, elevated=bool(elevated), borehole=bool(buried))


def in_sensors(traces: Iterable[Trace]) -> list[Trace]:
    """A direction that comes again belongs to another sensor, and so does a channel that stands elsewhere."""
    seen: Counter[object] = Counter()
    result = []
    for trace in traces:
        setting = "up" if trace.elevated else "down" if trace.borehole else ""
        seen[key := (trace.id, setting, trace.unit, trace.start_s)] += 1
        suffix = setting + (f"{seen[key]:02d}" if seen[key] > 1 else "")
        result.append(replace(trace, id=trace.id._replace(location=trace.id.location + suffix)))
    if not result:
        raise RemezonError(notice("no_samples"))
    return result


def degrees_in(text: str) -> tuple[float | None, float | None]:
    match = re.search(r"(-?\d+\.\d+)°? *([NS]) *[,-]? *(-?\d+\.\d+)°? *([EWO])", text, re.IGNORECASE)
    if not match:
        return None, None
    latitude, longitude = float(match[1]), float(match[3])
    return -abs(latitude) if match[2] in "Ss" else latitude, -abs(longitude) if match[4] in "WwOo" else longitude


def pair_of_degrees(text: str) -> tuple[float | None, float | None]:
    """A latitude and then a longitude, with the letters of their sides or with signs."""
    if (lettered := degrees_in(text))[0] is not None:
        return lettered
    match = re.fullmatch(r"\(?([-+]?\d+[.,]\d+)°?\s*[,;/ ]\s*([-+]?\d+[.,]\d+)°?\)?", plain(text))
    return (float(match[1].replace(",", ".")), float(match[2].replace(",", "."))) if match else (None, None)


def evenly_spaced(pairs: Floats) -> tuple[Floats, float]:
    """Film was digitised as times and values, at uneven times, which are joined by straight lines."""
    times, samples = pairs[: len(pairs) // 2 * 2].reshape(-1, 2).T
    if len(times) < 2 or (np.diff(times) < 0).any():
        raise RemezonError(notice("uneven_times"))
    limits.require_within(int(np.ptp(times) * _RESAMPLED_HZ), limits.CHANNEL_SAMPLES, "samples in a channel")
    return np.interp(np.arange(times[0], times[-1], 1 / _RESAMPLED_HZ), times, samples), _RESAMPLED_HZ
