"""The commands that look after an installation."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from remezon.cli.inputs import Commands, comma_separated
from remezon.cli.serve_command import settings_from
from remezon.cli.terminal import say
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice

if TYPE_CHECKING:
    from remezon.store.service import Service


def add_to(commands: Commands) -> None:
    def command(
        group: Commands, name: str, run: Callable[[argparse.Namespace], int], summary: str
    ) -> argparse.ArgumentParser:
        parser = group.add_parser(name, help=summary, description=summary)
        parser.add_argument("--data", metavar="DIR", help="the service's; default: remezon-data")
        parser.set_defaults(run=run)
        return parser

    command(commands, "migrate", _migrate, "check the settings, and bring the database up to date")
    actions = commands.add_parser("token", help="manage the API's tokens").add_subparsers(
        metavar="ACTION", required=True
    )
    add = command(actions, "create", _create, "print a new token, which is never shown again").add_argument
    add("name")
    add(
        "--scopes",
        metavar="LIST",
        type=comma_separated,
        default=["records", "events", "webhooks"],
        help="of read, records, events, webhooks, field, admin; default: records, events, webhooks",
    )
    command(actions, "list", _list, "list the tokens' names and scopes")
    command(actions, "revoke", _revoke, "end a token at once").add_argument("name")
    command(commands, "backup", _backup, "copy the database and the files into a folder").add_argument(
        "folder", type=Path
    )
    command(commands, "restore", _restore, "fill an empty installation from a backup").add_argument("folder", type=Path)


def _service(given: argparse.Namespace, migrated: bool = True) -> "Service":
    from remezon.store.service import Service

    settings = settings_from(given)
    if given.run is _create and not settings.database_url and not (settings.data / "remezon.sqlite").exists():
        say(str(notice("new_installation", folder=str(settings.data.resolve()))))
    service = Service(settings)
    if migrated:
        service.db.migrate()
    return service


def _migrate(given: argparse.Namespace) -> int:
    from remezon.store.earthquakes import regions

    service = _service(given)
    _ = service.regions
    try:
        service.storage.put("writable", b"")
        for name in service.regions:
            regions.kept(service, name)
    except OSError as error:
        raise RemezonError(
            notice("cannot_write", cause=error).in_file(service.settings.storage_url or "the storage")
        ) from error
    return 0


def _create(given: argparse.Namespace) -> int:
    from remezon.store.audience import tokens

    print(tokens.create(_service(given).db, given.name, given.scopes))
    return 0


def _list(given: argparse.Namespace) -> int:
    from remezon.store.audience import tokens

    with _service(given).db.reading() as connection:
        rows = tokens.listed(connection)
    for row in rows:
        print(f"{row.name}\t{row.scopes}")
    return 0


def _revoke(given: argparse.Namespace) -> int:
    from remezon.store.audience import tokens

    tokens.revoke(_service(given).db, given.name)
    return 0


def _backup(given: argparse.Namespace) -> int:
    from remezon.store.backup import back_up

    settings = settings_from(given)
    if not settings.database_url and not (settings.data / "remezon.sqlite").is_file():
        raise RemezonError(notice("no_such_file").in_file(str(settings.data / "remezon.sqlite")))
    try:
        back_up(_service(given, migrated=False), given.folder)
    except OSError as error:
        raise RemezonError(notice("cannot_write", cause=error).in_file(str(given.folder))) from error
    say(f"Wrote {given.folder}")
    return 0


def _restore(given: argparse.Namespace) -> int:
    from remezon.store.backup import restore

    restore(_service(given, migrated=False), given.folder)
    say(f"Restored {given.folder}")
    return 0
