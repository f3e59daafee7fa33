"""First run: the checklist, the first token, and the settings that the page can change."""

import secrets
import threading
import time
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, Field

from remezon.api import models
from remezon.api import tokens as token_routes
from remezon.api.about_models import Server
from remezon.api.access import Bearer, Shared, closed_reads
from remezon.api.problems import RefusalError
from remezon.api.tokens import Admin, MadeToken, TokenName
from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice
from remezon.products.summary import described
from remezon.service import saved_settings
from remezon.service.first_run import steps_of
from remezon.settings import Settings
from remezon.store.audience import tokens
from remezon.store.database import mark
from remezon.store.earthquakes import events
from remezon.store.network.health import servers_of, watched_stations
from remezon.store.service import Service

router = APIRouter(tags=["setup"])
router.include_router(token_routes.router)
_saving = threading.Lock()
Address = Annotated[str, Field(max_length=2000)]
Addresses = Annotated[list[Address], Field(max_length=20)]


class Checklist(BaseModel):
    token: bool
    region: bool
    source: bool = Field(description="A file has been read, or a server is sending")
    subscriber: bool
    drill: bool = Field(description="A drill has a map")


class FirstToken(models.Given):
    key: models.Text = Field(description="From the address that `remezon serve` prints")
    name: TokenName


class SettingInEffect(BaseModel):
    values: list[str] = Field(description="Addresses lack their user, password and query")
    fixed: bool = Field(description="By an option or a variable, or because nothing can restart the processes")


class Configuration(BaseModel):
    revision: str = Field(description="Of the saved settings that are in effect")
    supervised: bool
    regions: SettingInEffect
    seedlink: SettingInEffect
    inventory: SettingInEffect
    mqtt: SettingInEffect
    smtp_url: SettingInEffect
    mail_from: SettingInEffect
    problems: list[models.Message] = Field(description="Saved values that are ignored")
    region_choices: list[str]
    inbox: str
    servers: list[Server]
    stations_heard: int


class SettingChanges(models.Given):
    """Only those that are given change. An empty one is removed."""

    regions: Addresses | None = None
    seedlink: Addresses | None = None
    inventory: Addresses | None = None
    mqtt: Addresses | None = None
    smtp_url: Address | None = None
    mail_from: Address | None = None


class NewRegion(models.Given):
    name: Annotated[str, Field(max_length=60, pattern=r"^\w[^\x00-\x1f\x7f]*$")]
    time_zone: models.Text = Field(examples=["America/Guayaquil"])
    bounds: list[float] = Field(min_length=4, max_length=4, description="West, south, east, north")


class SavedSettings(BaseModel):
    revision: str = Field(description="They are in effect when GET /setup/settings gives this one")


async def _may_read(request: Request, service: Shared, bearer: Bearer) -> None:
    if service.settings.private_reads:
        await closed_reads(request, service, bearer)


@router.get("/setup", dependencies=[Depends(_may_read)])
def checklist(service: Shared) -> Checklist:
    with service.db.reading() as connection:
        return Checklist(**steps_of(connection, service)._asdict())


@router.post("/setup/token", status_code=201)
def first_token(service: Shared, given: FirstToken) -> MadeToken:
    """It has every scope. The key serves once, and only while there is no token."""
    key = service.settings.launch.first_key
    if not key or not secrets.compare_digest(tokens.digest(given.key), tokens.digest(key)):
        raise RefusalError(403, notice("first_key_wrong"))
    if (token := tokens.create_first(service.db, given.name, key)) is None:
        raise RefusalError(409, notice("first_key_spent"))
    return MadeToken(name=given.name, token=token)


def _is_fixed(settings: Settings, name: str) -> bool:
    return not settings.launch.supervised or (name in settings.model_fields_set and name not in settings.launch.saved)


def _shown(settings: Settings, name: str) -> list[str]:
    value = getattr(settings, name)
    items = value if isinstance(value, list) else [value] * bool(value)
    if name == "regions":
        return [each.removeprefix(f"{settings.data.absolute()}/") for each in items]
    return [saved_settings.without_secrets(each) for each in items]


def _ignored(name: str) -> Notice:
    if name == saved_settings.FILE:
        return notice("saved_unreadable", file=name)
    return notice("saved_ignored", name=name, file=saved_settings.FILE)


def _region_choices(settings: Settings) -> list[str]:
    known = [*saved_settings.shipped_regions(), *saved_settings.own_regions(settings.data)]
    return list(dict.fromkeys([*known, *_shown(settings, "regions")]))


@router.get("/setup/settings", response_model=Configuration)
def configuration(service: Shared, actor: Admin) -> Json:
    """What is in effect, and what has come of it."""
    settings = service.settings
    with service.db.reading() as connection:
        links, watched = mark(connection, "links"), watched_stations(connection)
    return {
        name: {"values": _shown(settings, name), "fixed": _is_fixed(settings, name)} for name in saved_settings.NAMES
    } | {
        "revision": settings.launch.revision,
        "supervised": settings.launch.supervised,
        "problems": [described(_ignored(name)) for name in settings.launch.ignored],
        "region_choices": _region_choices(settings),
        "inbox": str(settings.inbox.absolute()),
        "servers": servers_of(links, settings) if settings.is_live else [],
        "stations_heard": sum(time.time() - noted["heard_s"] < settings.quiet_seconds for _, noted in watched),
    }


def _require_free(settings: Settings, name: str) -> None:
    if _is_fixed(settings, name):
        raise RefusalError(409, notice("setting_fixed", name=f"REMEZON_{name.upper()}"))


def _save(service: Service, actor: str, changes: Json) -> SavedSettings:
    with _saving:
        saved_settings.save(service.settings.data, changes)
        revision = saved_settings.revision_in(service.settings.data)
    with service.writing() as connection:
        events.log_change(connection, "", "settings_saved", actor, settings=sorted(changes))
    return SavedSettings(revision=revision)


@router.patch("/setup/settings", status_code=202)
def change_settings(service: Shared, actor: Admin, given: SettingChanges) -> SavedSettings:
    """Checks and saves them. The processes that use them then start again, and the API is away for some seconds."""
    changes = given.model_dump(exclude_none=True)
    for name in changes:
        _require_free(service.settings, name)
    if unknown := set(given.regions or ()) - set(known := _region_choices(service.settings)):
        raise RemezonError(notice("unknown_region", name=unknown.pop(), known=", ".join(known)))
    return _save(service, actor, changes) if changes else SavedSettings(revision=service.settings.launch.revision)


@router.post("/setup/regions", status_code=202)
def add_region(service: Shared, actor: Admin, given: NewRegion) -> SavedSettings:
    """Writes a region file in the data folder, and adds it to the saved regions."""
    settings, name = service.settings, given.name.strip()
    _require_free(settings, "regions")
    if name.casefold() in map(str.casefold, service.regions):
        raise RemezonError(notice("region_name_taken", name=name))
    folder = saved_settings.write_region(settings.data, name, given.time_zone, given.bounds)
    return _save(service, actor, {"regions": [*_shown(settings, "regions"), folder]})
