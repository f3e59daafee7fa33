"""Bearer tokens. They are long and random, so a plain hash is enough to store."""

import hashlib
import secrets
import time
from collections.abc import Iterable

from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.store.database import Connection, Database, mark, read, set_mark
from remezon.store.rows import TokenRow
from remezon.store.tables import tokens

SCOPES = ("read", "records", "events", "webhooks", "field", "admin")
_SPENT_KEY = "first_key"


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def create(db: Database, name: str, scopes: Iterable[str]) -> str:
    with db.writing() as connection:
        return _insert(connection, name, scopes)


def create_first(db: Database, name: str, key: str) -> str | None:
    """With every scope. None if there is a token already, or if this key has made one."""
    with db.writing() as connection:
        if listed(connection) or mark(connection, _SPENT_KEY) == digest(key):
            return None
        set_mark(connection, _SPENT_KEY, digest(key))
        return _insert(connection, name, SCOPES)


def _insert(connection: Connection, name: str, scopes: Iterable[str]) -> str:
    if unknown := sorted(set(scopes) - set(SCOPES)):
        raise RemezonError(notice("unknown_choice", what="scope", name=unknown[0], known=", ".join(SCOPES)))
    token = f"rmz_{secrets.token_urlsafe(32)}"
    if connection.execute(tokens.select().where(tokens.c.name == name)).first():
        raise RemezonError(notice("token_exists", name=name))
    values = {
        "name": name,
        "sha256": digest(token),
        "scopes": " ".join(sorted({"read", *scopes})),
        "created_s": time.time(),
    }
    connection.execute(tokens.insert().values(values))
    return token


def revoke(db: Database, name: str) -> None:
    with db.writing() as connection:
        if not connection.execute(tokens.delete().where(tokens.c.name == name)).rowcount:
            raise RemezonError(notice("no_such_token", name=name))


def listed(connection: Connection) -> list[TokenRow]:
    return list(read(connection, TokenRow, tokens.select().order_by(tokens.c.name)))


def holder_of(db: Database, token: str) -> TokenRow | None:
    return db.first(TokenRow, tokens.select().where(tokens.c.sha256 == digest(token)))
