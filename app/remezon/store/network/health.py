"""How a live station is doing, from what the ingestor last noted of it."""

import time

from remezon.domain.documents import Json
from remezon.readers.sensors import BrokerAddress
from remezon.settings import Settings

_LATE_S, _AHEAD_S = 30.0, 10.0


def health_of(noted: Json, quiet_s: float) -> Json:
    state = "live"
    if time.time() - noted["heard_s"] > quiet_s:
        state = "silent"
    elif noted["behind_network_s"] < -_AHEAD_S - _LATE_S or (noted["latency_s"] < -_AHEAD_S and not noted["drill"]):
        state = "wrong_clock"
    elif noted["behind_network_s"] > _LATE_S or (noted["latency_s"] > _LATE_S and not noted["drill"]):
        state = "late"
    return noted | {"state": state, "last_packet": noted["heard_s"]}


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
