"""Connections and migrations."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import orjson
import sqlalchemy as sa

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.store.tables import marks

Connection = sa.Connection
T = TypeVar("T")
_WRITE_LOCK = 0x52454D5A


def _json(value: object) -> str:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def read(connection: Connection, kind: Callable[..., T], query: sa.Executable) -> list[T]:
    """Each row as a value of `kind`, whose fields have the columns' names."""
    return [kind(**row) for row in connection.execute(query).mappings()]


def read_one(connection: Connection, kind: Callable[..., T], query: sa.Select[Any]) -> T | None:
    return next(iter(read(connection, kind, query.limit(1))), None)


class Database:
    def __init__(self, url: str) -> None:
        address = sa.make_url(url)
        self.embedded = address.get_backend_name() == "sqlite"
        options: Json = {"timeout": 30, "isolation_level": None}
        if not self.embedded:
            address = address.set(drivername="postgresql+psycopg")
            # A client that vanishes in mid-write must not keep the lock.
            options = {"connect_timeout": 5, "options": "-c idle_in_transaction_session_timeout=20000"}
        self.engine = sa.create_engine(
            address,
            connect_args=options,
            pool_pre_ping=not self.embedded,
            max_overflow=15,
            json_serializer=_json,
            json_deserializer=orjson.loads,
        )
        if self.embedded:
            sa.event.listen(self.engine, "connect", _prepare_sqlite)

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One writer at a time, on either database. Writes are short, and none can race another."""
        with self.engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE" if self.embedded else f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
            )
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Every query sees the same moment."""
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN" if self.embedded else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    def all(self, kind: Callable[..., T], query: sa.Select[Any]) -> list[T]:
        with self.engine.connect() as connection:
            return read(connection, kind, query)

    def first(self, kind: Callable[..., T], query: sa.Select[Any]) -> T | None:
        return next(iter(self.all(kind, query.limit(1))), None)

    def any(self, query: sa.Select[Any]) -> bool:
        with self.engine.connect() as connection:
            return connection.execute(query.limit(1)).first() is not None

    def migrate(self, revision: str = "head") -> None:
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        installed = Path(__file__).with_name("migrations")
        config = Config()
        config.set_main_option(
            "script_location",
            str(installed if installed.is_dir() else Path(__file__).parents[3] / "migrations").replace("%", "%%"),
        )
        try:
            with self.writing() as config.attributes["connection"]:
                command.upgrade(config, revision)
        except (sa.exc.DBAPIError, CommandError) as error:
            cause = " ".join(str(getattr(error, "orig", error)).split())[:300]
            raise RemezonError(notice("no_database", url=self.engine.url.render_as_string(), cause=cause)) from error


def _prepare_sqlite(connection: sqlite3.Connection, record: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")


def mark(connection: Connection, name: str) -> Any:
    return connection.scalar(sa.select(marks.c.value).where(marks.c.name == name))


def set_mark(connection: Connection, name: str, value: object) -> None:
    if not connection.execute(marks.update().where(marks.c.name == name).values(value=value)).rowcount:
        connection.execute(marks.insert().values(name=name, value=value))
