"""The settings that the page can change, kept as one JSON file in the data folder."""

import hashlib
import json
import os
import re
import tempfile
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import Notice, notice, unknown_among
from remezon.readers.region import SHIPPED, grid_of, read_region, time_zone_named
from remezon.settings import Settings

FILE = "settings.json"
LISTS = ("regions", "seedlink", "inventory", "mqtt")
_ADVICE = {
    "regions": notice("saved_bad_regions"),
    "seedlink": notice("saved_bad_seedlink"),
    "inventory": notice("saved_bad_inventory"),
    "mqtt": notice("saved_bad_mqtt"),
    "smtp_url": notice("saved_bad_smtp_url"),
    "mail_from": notice("saved_bad_mail_from"),
}
NAMES = tuple(_ADVICE)
_OWN_REGIONS = "regions"


def revision_in(data: Path) -> str:
    """It changes when the file does, and tells nothing of the passwords in it."""
    try:
        status = (data / FILE).stat()
    except OSError:
        return ""
    return hashlib.sha256(f"{status.st_ino} {status.st_mtime_ns} {status.st_size}".encode()).hexdigest()[:16]


def read(data: Path) -> Json:
    try:
        saved = json.loads((data / FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError):
        saved = None
    if not isinstance(saved, dict):
        raise RemezonError(notice("saved_unreadable", file=FILE))
    return saved


def save(data: Path, changes: Json) -> None:
    """All or none. An empty value removes its setting. A file that cannot be read is kept beside the new one."""
    for name, value in changes.items():
        if problems := usable(data, name, value)[1]:
            raise RemezonError(problems[0])
    try:
        before = read(data)
    except RemezonError:
        before = {}
        (data / FILE).replace(data / f"{FILE}.unreadable")
    kept = {name: value for name, value in (before | changes).items() if value}
    with tempfile.NamedTemporaryFile("w", dir=data, prefix=".", delete=False) as file:  # only its owner can read it
        file.write(json.dumps(kept, indent=2) + "\n")
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).replace(data / FILE)


def usable(data: Path, name: str, given: object) -> tuple[str | list[str], list[Notice]]:
    """As its variable would hold it, and what is wrong with the rest. One bad item does not spoil a list."""
    if name not in NAMES:
        return "", [unknown_among(name, NAMES)]
    items = given if name in LISTS and isinstance(given, list) else [given] if given else []
    good, problems = [], []
    for item in items:
        try:
            good.append(_checked(data, name, item))
        except RemezonError as error:
            problems.append(error.notice)
    return good if name in LISTS else "".join(good), problems


def _checked(data: Path, name: str, item: object) -> str:
    """Its complaint never quotes an address, which may hold a password."""
    wrong = RemezonError(_ADVICE[name])
    if not isinstance(item, str) or not item or not item.isprintable():
        raise wrong
    if name == "regions":
        read_region(where := item if item in shipped_regions() else str((data / item).absolute()))
        return where
    try:
        Settings.__pydantic_validator__.validate_assignment(
            Settings.model_construct(), name, [item] if name in LISTS else item
        )
        if name == "smtp_url" and (not (parts := urlsplit(item)).hostname or parts.port == 0):
            raise wrong
    except (ValueError, OSError):
        raise wrong from None
    return str(Path(item).absolute()) if name == "inventory" and "://" not in item else item


def without_secrets(address: str) -> str:
    """Without its user, password and query."""
    return re.split(r"[?&]", re.sub(r"(?<=://).*@", "", address))[0] if "://" in address else address


def shipped_regions() -> list[str]:
    return sorted(file.parent.name for file in SHIPPED.glob("*/region.toml"))


def own_regions(data: Path) -> list[str]:
    return sorted(f"{_OWN_REGIONS}/{file.parent.name}" for file in (data / _OWN_REGIONS).glob("*/region.toml"))


def write_region(data: Path, name: str, time_zone: str, bounds: Sequence[float]) -> str:
    """Gives its folder, within the data folder. It never replaces a region."""
    grid_of({"bounds": list(bounds)})
    plain = unicodedata.normalize("NFKD", name).casefold()
    slug = "-".join(re.findall(r"[^\W_]+", "".join(each for each in plain if not unicodedata.combining(each))))
    folder = f"{_OWN_REGIONS}/{slug}"
    if not slug or slug in shipped_regions() or folder in own_regions(data):
        raise RemezonError(notice("region_name_taken", name=name))
    values = {"name": name, "time_zone": time_zone_named(time_zone), "bounds": list(bounds)}
    (data / folder).mkdir(parents=True, exist_ok=True)
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())
    (file := data / folder / "region.toml").write_text("".join(lines), encoding="utf-8")
    try:
        read_region(file)
    except RemezonError:
        file.unlink()
        raise
    return folder
