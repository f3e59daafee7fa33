"""How a live station is doing, and why, from what the ingestor last noted of it and of its neighbours."""

import time
from dataclasses import dataclass, fields
from enum import StrEnum, auto
from typing import NamedTuple

from remezon.domain.documents import Json
from remezon.domain.notices import Notice, notice
from remezon.products.summary import described
from remezon.readers.sensors import BrokerAddress
from remezon.settings import Settings
from remezon.store.database import Connection
from remezon.store.network import devices, stations
from remezon.store.rows import StationRow

_LATE_S = 30.0  # a window's lead-in, after which a station has no vote in the trigger
_AHEAD_S = 10.0  # more than the trigger allows between close stations
_MISSED_DELIVERIES, _LONGEST_INTERVAL_S = 2.0, 600.0
_FLAT_S = 60.0  # longer than a dropout that the telemetry fills with zeros
# A digitiser with steps of this size, as one of 12 to 14 bits has, may rest on one value. A greater jump is no step.
_COARSE_GAL, _COARSEST_GAL = 0.1, 2.0
LEAST_LOUD_GAL = 0.3  # the trigger's default threshold, and about ten times the noise of OpenEEW's sensors
_OVER_NEIGHBOURS = 10.0  # more than soft ground amplifies
_FELT_GAL = 2.0  # people would feel it, so it is no place's background
_FADED = 2.0  # an earthquake's coda fades by more in a minute and a half, and a fault does not


class HealthState(StrEnum):
    LIVE = auto()
    LATE = auto()
    SILENT = auto()
    WRONG_CLOCK = auto()
    FLAT = auto()
    NOISY = auto()
    REVOKED = auto()


@dataclass(frozen=True)
class Signs:
    """What was noted of a station. Earlier releases noted only the first four."""

    heard_s: float
    latency_s: float  # arrival less the data's time, after any mending of its clock
    behind_network_s: float
    drill: bool
    interval_s: float = 0.0  # between its deliveries
    network_latency_s: float | None = None  # the median of all stations
    clock_error_s: float = 0.0  # that is being mended
    flat_s: float = 0.0
    step_gal: float = 0.0
    floor_gal: float | None = None  # σ in the quietest ten seconds of the last three minutes
    earlier_floor_gal: float | None = None  # the same, of their earlier half
    neighbours_floor_gal: float | None = None
    revoked: bool = False

    @classmethod
    def of(cls, noted: Json) -> "Signs":
        return cls(**{each.name: noted[each.name] for each in fields(cls) if each.name in noted})

    def is_silent(self, now_s: float, quiet_s: float) -> bool:
        """One that sends batches is not missed between them."""
        return now_s - self.heard_s > max(quiet_s, _MISSED_DELIVERIES * min(self.interval_s, _LONGEST_INTERVAL_S))


class Judgement(NamedTuple):
    state: HealthState
    reason: Notice


def judge_health(signs: Signs, now_s: float, quiet_s: float) -> Judgement:
    """The gravest of its faults."""
    if signs.revoked:
        return Judgement(HealthState.REVOKED, notice("health_revoked"))
    if signs.is_silent(now_s, quiet_s):
        return Judgement(HealthState.SILENT, notice("health_silent", span=_span(now_s - signs.heard_s)))
    return _fault_of_signal(signs) or _fault_of_time(signs) or Judgement(HealthState.LIVE, _why_live(signs))


def _fault_of_signal(signs: Signs) -> Judgement | None:
    is_coarse = _COARSE_GAL <= signs.step_gal <= _COARSEST_GAL
    if signs.flat_s >= _FLAT_S and not is_coarse:
        return Judgement(HealthState.FLAT, notice("health_flat", span=_span(signs.flat_s)))
    gal, around_gal = signs.floor_gal, signs.neighbours_floor_gal
    if gal is None or gal <= max(LEAST_LOUD_GAL, signs.step_gal if is_coarse else 0.0):
        return None
    if (signs.earlier_floor_gal or gal) > _FADED * gal:
        return None
    if around_gal and gal > _OVER_NEIGHBOURS * around_gal:
        return Judgement(HealthState.NOISY, notice("health_noisier", gal=gal, neighbours_gal=around_gal))
    if gal > _FELT_GAL:
        return Judgement(HealthState.NOISY, notice("health_noisy", gal=gal))
    return None


def _fault_of_time(signs: Signs) -> Judgement | None:
    """Real data is held to the server's clock, since most of a network may be wrong. A drill has only its own."""
    late_s = signs.behind_network_s if signs.drill else signs.latency_s
    slack_s = _LATE_S if signs.drill else 0.0  # its stations' data end up to a packet apart
    if -_AHEAD_S - slack_s <= late_s <= _LATE_S:
        return None
    span, usual_s = _span(abs(late_s)), None if signs.drill else signs.network_latency_s
    if late_s < 0:
        shared = usual_s is not None and usual_s < -_AHEAD_S
        return Judgement(HealthState.WRONG_CLOCK, notice("health_most_ahead" if shared else "health_ahead", span=span))
    shared = usual_s is not None and usual_s > max(_LATE_S, late_s / 2)
    return Judgement(HealthState.LATE, notice("health_most_late" if shared else "health_late", span=span))


def _why_live(signs: Signs) -> Notice:
    if signs.flat_s >= _FLAT_S:
        return notice("health_coarse", gal=signs.step_gal)
    if signs.clock_error_s:
        return notice("health_mended", span=_span(abs(signs.clock_error_s)))
    if signs.interval_s > _LATE_S / _MISSED_DELIVERIES:
        return notice("health_batches", span=_span(signs.interval_s))
    return notice("health_on_time")


def _span(seconds: float) -> str:
    """In symbols that every language shares."""
    size_s, symbol = next(
        (unit for unit in ((86_400, "d"), (3600, "h"), (60, "min")) if seconds >= 2 * unit[0]), (1, "s")
    )
    return f"{seconds / size_s:.0f} {symbol}"


def health_of(noted: Json, quiet_s: float) -> Json:
    state, reason = judge_health(Signs.of(noted), time.time(), quiet_s)
    since_s = _since_s(noted, state)
    return noted | {
        "state": state.value,
        "reason": described(reason),
        "last_packet": noted["heard_s"],
        "since": since_s,
    }


def _since_s(noted: Json, state: HealthState) -> float | None:
    if state == HealthState.SILENT:
        return noted["heard_s"]
    return noted.get("since_s") if noted.get("judged") == state else None


def dated(noted: Json, before: Json | None, now_s: float, quiet_s: float) -> Json:
    """With its state, and when it was first seen in it. A flat line says itself how long it has been flat."""
    signs = Signs.of(noted)
    state = judge_health(signs, now_s, quiet_s).state
    began_s = signs.heard_s - signs.flat_s if state == HealthState.FLAT else now_s
    since_s = before["since_s"] if before and before["judged"] == state else began_s
    return noted | {"judged": state.value, "since_s": since_s}


def revoked_ids(connection: Connection) -> set[str]:
    return {name for name, device in devices.listed(connection).items() if device.revoked}


def watched_stations(connection: Connection) -> list[tuple[StationRow, Json]]:
    """Those that have been heard live, with what was noted. A revoked sensor is not expected to send."""
    revoked = revoked_ids(connection)
    return [(row, row.health) for row in stations.listed(connection, "health") if row.health and row.id not in revoked]


def servers_of(noted: Json | None, settings: Settings) -> list[Json]:
    """Each SeedLink server and MQTT broker, and whether it is sending. To be connected is not enough."""
    addresses = [spec.removeprefix("tls://").partition("/")[0] for spec in settings.seedlink]
    addresses += [str(BrokerAddress.of(url)) for url in settings.mqtt]
    servers = []
    for address in addresses or noted or ():
        heard_s, problem = (noted or {}).get(address, (None, ""))
        sending = heard_s is not None and time.time() - heard_s < settings.quiet_seconds
        servers.append({"address": address, "sending": sending, "problem": "" if sending else problem})
    return servers
