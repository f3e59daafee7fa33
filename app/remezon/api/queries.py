"""Refuses a filter that a route does not have, since the client would otherwise get everything and not know."""

import difflib
import re
from typing import Any

from fastapi import Request

from remezon.api.problems import RefusalError
from remezon.domain.notices import notice

_CACHE_BUSTER = re.compile(
    r"_.*|[\d.]*|[tvr]|ts|cb|timestamp|nonce|rand(om)?|rnd|(no|prevent|dojo\.prevent)?[-_]?cache.*|bust(er)?|utm_.*",
    re.I,
)
_RANDOM = re.compile(r"\d{8,}(\.\d+)?|0\.\d{8,}|[\da-f-]{16,}")


def _known(dependant: Any) -> set[str]:
    return {each.alias for each in dependant.query_params}.union(*map(_known, dependant.dependencies))


async def known_filters(request: Request) -> None:
    if request.method != "GET" or not request.query_params or not (known := _known(request.scope["route"].dependant)):
        return
    for name, value in request.query_params.items():
        if name in known or _CACHE_BUSTER.fullmatch(name):
            continue
        near = difflib.get_close_matches(name.lower(), known, 1)
        if near or not _RANDOM.fullmatch(value):
            name, listed = name[:60], ", ".join(sorted(known))
            if near:
                raise RefusalError(422, notice("nearly_filter", name=name, nearest=near[0], known=listed))
            raise RefusalError(422, notice("unknown_filter", name=name, known=listed))
