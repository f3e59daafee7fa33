"""The links on which low-cost sensors send: MQTT for OpenEEW's packets, and UDP for a Raspberry Shake's."""

import hashlib
import re
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np

from remezon.domain.record import ChannelId, Trace

if TYPE_CHECKING:
    from paho.mqtt.client import Client, MQTTMessage
    from paho.mqtt.reasoncodes import ReasonCode

LARGEST_BYTES = 100_000  # the firmware's longest batch takes a third of this
SHAKE_RATE_HZ = 100.0
_DATAGRAM = re.compile(rb"\{'(EN[ENZ])',\s*(\d{9,10}(?:\.\d+)?)((?:,\s*-?\d{1,9}){1,200})\s*\}\s*")


class BrokerAddress(NamedTuple):
    scheme: str
    host: str
    port: int

    @classmethod
    def of(cls, url: str) -> "BrokerAddress":
        parts = urlsplit(url, allow_fragments=False)
        return cls(parts.scheme, parts.hostname or "", parts.port or (8883 if parts.scheme == "mqtts" else 1883))

    def __str__(self) -> str:
        """It holds no password, and so may be shown."""
        return f"{self.scheme}://{self.host}:{self.port}"


class Broker:
    """mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/TOPIC][?ca=FILE]. It reconnects by itself."""

    def __init__(self, url: str, session: str = "") -> None:
        """With a `session`, the broker keeps what is sent while we are away."""
        from paho.mqtt import client, enums

        parts = urlsplit(url, allow_fragments=False)
        name = session and f"remezon{hashlib.sha256(session.encode()).hexdigest()[:16]}"
        self._at = BrokerAddress.of(url)
        self.address, self.topic = str(self._at), unquote(parts.path[1:]) or "#"
        self.heard_s, self.problem = 0.0, ""
        self.client = client.Client(enums.CallbackAPIVersion.VERSION2, name, clean_session=not session)
        self.client.reconnect_delay_set(1, 2)
        if parts.username:
            self.client.username_pw_set(unquote(parts.username), unquote(parts.password or ""))
        if self._at.scheme == "mqtts":
            self.client.tls_set(dict(parse_qsl(parts.query)).get("ca"))

    def listen(self, receive: Callable[[str, bytes], None]) -> None:
        """`receive` is given each message's topic and payload, on a thread of the client's."""

        def on_message(client: object, data: object, message: "MQTTMessage") -> None:
            self.heard_s = time.time()
            if not message.retain:  # one that the broker kept is of some time past
                receive(message.topic, bytes(message.payload))

        self.client.on_message = on_message
        self.start(subscribing=True)

    def start(self, subscribing: bool = False) -> None:
        def on_connect(client: "Client", data: object, flags: object, reason: "ReasonCode", properties: object) -> None:
            self.problem = str(reason) if reason.is_failure else ""
            if subscribing and not reason.is_failure:
                client.subscribe(self.topic, qos=1)

        def on_failure(*_: object) -> None:
            self.problem = "no connection: check the host, the port and the certificate"

        self.client.on_connect, self.client.on_connect_fail = on_connect, on_failure
        self.client.suppress_exceptions = True
        self.client.connect_async(self._at.host, self._at.port, keepalive=15)
        self.client.loop_start()

    def stop(self) -> None:
        self.client.disconnect()
        self.client.loop_stop()


def shake_trace(station: str, datagram: bytes) -> Trace | None:
    """Of {'ENZ', 1582315130.292, 14168, …}: the time of the first sample, and counts. Only the accelerometer's."""
    if (found := _DATAGRAM.fullmatch(datagram)) is None:
        return None
    network, _, code = station.partition(".")
    counts = np.array(found[3].split(b",")[1:], np.int32)
    return Trace(ChannelId(network, code, "00", found[1].decode()), counts, SHAKE_RATE_HZ, float(found[2]))
