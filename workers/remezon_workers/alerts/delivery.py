"""Sends one webhook's messages, signed to the Standard Webhooks specification, at least once each."""

import base64
import hmac
import http.client
import socket
import ssl
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress

import sqlalchemy as sa

from remezon.domain.errors import RemezonError
from remezon.store import jobs
from remezon.store.audience import targets
from remezon.store.rows import (
    DeliveryRow,
    DeliveryState,
    Job,
    WebhookRow,
)
from remezon.store.service import Service
from remezon.store.tables import deliveries, webhooks
from remezon.version import __version__
from remezon_workers.alerts.attempts import after_attempt

TIMEOUT_S = 10.0


def run(service: Service, claimed: Sequence[Job]) -> None:
    its_row = webhooks.select().where(webhooks.c.id == int(claimed[0].key))
    pending = (deliveries.c.webhook_id == int(claimed[0].key)) & (deliveries.c.state == DeliveryState.PENDING)
    due = deliveries.select().where(pending).order_by(deliveries.c.id)
    while delivery := service.db.first(DeliveryRow, due.where(deliveries.c.due_s <= time.time())):
        if not (webhook := service.db.first(WebhookRow, its_row)):  # read each time, since its address may change
            break
        try:
            status = post(
                webhook.url, webhook.secret, delivery.message_id, delivery.body, service.settings.webhook_allow
            )
            values = after_attempt(delivery.attempts, status)
        except (OSError, RemezonError, http.client.HTTPException) as error:
            values = after_attempt(delivery.attempts, None, error)
        with service.writing() as connection:
            connection.execute(deliveries.update().where(deliveries.c.id == delivery.id), values)
    with service.writing() as connection:
        jobs.finish(connection, claimed)
        if due_s := connection.scalar(sa.select(sa.func.min(deliveries.c.due_s)).where(pending)):
            jobs.request(connection, "deliver", [claimed[0].key], delay_s=max(due_s - time.time(), 0.01))


def post(
    url: str,
    secret: str,
    message_id: str,
    body: str,
    allowed: Sequence[str],
    resolver: targets.Resolver = targets.resolve,
) -> int:
    """Returns the status. The request goes to an address that was checked, and no redirect is followed."""
    parts, sent = targets.parsed(url, allowed), str(int(time.time()))
    signature = hmac.digest(
        base64.b64decode(secret.removeprefix("whsec_")), f"{message_id}.{sent}.{body}".encode(), "sha256"
    )
    headers = {
        "webhook-id": message_id,
        "webhook-timestamp": sent,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    headers |= {"Host": parts.netloc, "Content-Type": "application/json", "User-Agent": f"remezon/{__version__}"}
    secure = parts.scheme == "https"
    link = _connected(targets.checked_addresses(parts, allowed, resolver), parts.port or (443 if secure else 80))
    with closing(link.dup()) as handle, closing(http.client.HTTPConnection(parts.hostname or "")) as connection:
        deadline = threading.Timer(TIMEOUT_S, _cut, [handle])  # a reply that trickles in would never time out
        deadline.start()
        try:
            connection.sock = link
            if secure:
                connection.sock = ssl.create_default_context().wrap_socket(link, server_hostname=parts.hostname)
            connection.request(
                "POST", (parts.path or "/") + f"?{parts.query}" * bool(parts.query), body.encode(), headers
            )
            return connection.getresponse().status
        finally:
            deadline.cancel()


def _connected(addresses: list[str], port: int) -> socket.socket:
    for address in addresses[:-1][:2]:
        with suppress(OSError):
            return socket.create_connection((address, port), TIMEOUT_S)
    return socket.create_connection((addresses[-1], port), TIMEOUT_S)


def _cut(link: socket.socket) -> None:
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
