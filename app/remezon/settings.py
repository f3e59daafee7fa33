"""The service's settings, from the environment. docs/service.md lists them."""

import ipaddress
import json
import os
import re
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlsplit

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.domain.units import parse_unit
from remezon.readers.basemap import basemap_format


def items_in(value: Any) -> Any:
    """A JSON list, or items with commas between. A comma in a web address's query is part of it."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith('["'):
        return json.loads(value)
    items: list[str] = []
    for piece in value.split(","):
        starts_item = re.match(r"\s|https?://|\.{0,2}/", piece) or os.path.exists(piece)  # noqa: PTH110
        if items and re.match(r"https?://\S*\?", items[-1]) and not starts_item:
            items[-1] += f",{piece.strip()}"
        elif piece.strip():
            items.append(piece.strip())
    return items


Items = Annotated[list[str], NoDecode, BeforeValidator(items_in)]


class Launch(BaseModel):
    """What `remezon serve` tells the processes that it starts, as REMEZON_LAUNCH."""

    supervised: bool = False  # so a change of the saved settings takes effect
    first_key: str = Field(default="", repr=False)
    revision: str = ""  # of the saved settings that are in effect
    saved: list[str] = []  # the settings that came from there, and not from an option or a variable
    ignored: list[str] = []  # saved settings that cannot be used, or the file's name if none of it can be


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="REMEZON_", env_ignore_empty=True)

    data: Path = Path("remezon-data")
    database_url: str = Field(default="", pattern=r"^$|^(postgres(ql)?(\+psycopg)?|sqlite)://")
    broker_url: str = Field(default="", pattern=r"^$|^redis(s|\+socket)?://")
    storage_url: str = Field(default="", pattern=r"^$|^s3://|^/")
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    public_url: str = Field(default="", pattern=r"^$|^https?://\S+$")
    regions: Items = []
    units: str = ""
    private_reads: bool = False
    felt: bool = False
    felt_per_minute: int = Field(default=40_000, ge=1)
    publish_deaths: bool = False
    cors_origins: Items = ["*"]
    upload_mb: int = Field(default=256, ge=1, le=512)
    writes_per_minute: int = Field(default=600, ge=1)
    webhook_allow: Items = []
    smtp_url: str = Field(default="", pattern=r"^$|^smtps?://\S+$")
    mail_from: str = Field(default="remezon@localhost", pattern=r"^[^\r\n]+@[^\r\n]+$")
    channels: Items = []
    basemap: str = ""
    seedlink: Items = []
    mqtt: Items = []
    sensors: bool = False
    shakes: Items = []
    shake_host: str = "0.0.0.0"
    shake_port: int = Field(default=8888, ge=1, le=65535)
    inventory: Items = []
    event_feeds: Items = []
    feed_seconds: float = Field(default=30, ge=0.2)
    trigger_stations: int = Field(default=3, ge=2)
    trigger_gal: float = Field(default=0.3, ge=0)
    confirm_stations: int = Field(default=2, ge=1, le=2)
    quiet_seconds: float = Field(default=120, ge=1)
    reference_stations: Items = []
    keep_days: float = Field(default=30, ge=0)
    launch: Launch = Launch()

    @field_validator("units")
    @classmethod
    def _known_unit(cls, text: str) -> str:
        if text and parse_unit(text) is None:
            raise ValueError("give m/s2, cm/s2 or g")
        return text

    @field_validator("webhook_allow")
    @classmethod
    def _hosts_or_networks(cls, items: list[str]) -> list[str]:
        for item in items:
            if not re.fullmatch(r"[A-Za-z][\w.-]*", item):
                ipaddress.ip_network(item, strict=False)
        return items

    @field_validator("seedlink")
    @classmethod
    def _servers(cls, items: list[str]) -> list[str]:
        for item in items:
            parts = urlsplit(item if "://" in item else f"//{item}")
            if not parts.hostname or parts.scheme not in ("", "tls") or parts.port == 0:
                raise ValueError("give [tls://]HOST:PORT[/NET_STA:SELECTOR+...]")
        return items

    @field_validator("mqtt")
    @classmethod
    def _brokers(cls, items: list[str]) -> list[str]:
        for parts in (urlsplit(item, allow_fragments=False) for item in items):
            if parts.scheme not in ("mqtt", "mqtts") or not parts.hostname or parts.port == 0:
                raise ValueError("give mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/TOPIC][?ca=FILE]")
            if (authority := dict(parse_qsl(parts.query)).get("ca")) and not Path(authority).is_file():
                raise ValueError(f"there is no {authority}")
        return items

    @field_validator("shakes")
    @classmethod
    def _addresses_of_stations(cls, items: list[str]) -> list[str]:
        if not all(re.fullmatch(r"\d+(\.\d+){3}=[A-Z0-9]{1,2}\.[A-Z0-9]{1,5}", item) for item in items):
            raise ValueError("give ADDRESS=NETWORK.STATION, such as 192.168.1.20=AM.R1A2B")
        return items

    @field_validator("inventory", "basemap")
    @classmethod
    def _present(cls, given: str | list[str]) -> str | list[str]:
        for item in [given] if isinstance(given, str) else given:
            if item and not re.match("https?://", item) and not Path(item).exists():
                raise ValueError(f"there is no {item}")
        return given

    @field_validator("basemap")
    @classmethod
    def _drawable(cls, given: str) -> str:
        if re.match("https?://", given):
            if urlsplit(given).path.endswith(".pmtiles"):
                raise ValueError("copy the PMTiles file to this machine, and give its path")
        elif given:
            basemap_format(Path(given))
        return given

    @field_validator("event_feeds")
    @classmethod
    def _urls(cls, items: list[str]) -> list[str]:
        if not all(re.match("https?://", item) for item in items):
            raise ValueError("give http or https addresses")
        return items

    @field_validator("channels")
    @classmethod
    def _named_addresses(cls, items: list[str]) -> list[str]:
        if not all(re.fullmatch(r"(?!email=)\w+=\w+://\S+", item) for item in items):
            raise ValueError("give NAME=URL, with one of Apprise's addresses, and {to} where the person's own goes")
        return items

    @property
    def channel_urls(self) -> dict[str, str]:
        return dict(item.split("=", 1) for item in self.channels)

    @property
    def takes_sensors(self) -> bool:
        return self.sensors or bool(self.mqtt)

    @property
    def is_live(self) -> bool:
        return self.takes_sensors or bool(self.seedlink or self.shakes)

    @property
    def inbox(self) -> Path:
        return self.data / "inbox"

    @property
    def sender(self) -> str:
        """Of CAP messages."""
        return urlsplit(self.public_url).hostname or "remezon"

    @property
    def address(self) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return self.public_url.rstrip("/") or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        raise RemezonError(
            notice("bad_variable", name=f"REMEZON_{problem['loc'][0]}".upper(), cause=problem["msg"])
        ) from None
