"""The settings of a TOML file, checked."""

from typing import Any

from remezon.domain.documents import Json
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice, unknown_among

_REQUIRED = object()


def setting(settings: Json, key: str, kind: Any, default: Any = _REQUIRED) -> Any:
    if key not in settings and default is not _REQUIRED:
        return default
    if not isinstance(settings.get(key), kind):
        raise RemezonError(notice("bad_setting", key=key))
    return settings[key]


def require_known(settings: Json, known: set[str]) -> None:
    if unknown := sorted(set(settings) - known):
        raise RemezonError(unknown_among(unknown[0], sorted(known)))
