"""Fetches from the web services that the user has named."""

import urllib.error
import urllib.request
from http.client import HTTPException
from urllib.parse import parse_qsl, urlencode, urlsplit

from remezon.domain import limits
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.version import __version__


def query_url(base: str, service: str, **wanted: object) -> str:
    """An FDSN query. `base` is a data centre's address, or a query of its own, whose parameters are kept."""
    parts = urlsplit(base)
    path = (
        parts.path
        if "/query" in parts.path
        else f"{parts.path.partition('/fdsnws')[0].rstrip('/')}/fdsnws/{service}/1/query"
    )
    return parts._replace(path=path, query=urlencode(wanted | dict(parse_qsl(parts.query)), safe=":,*?")).geturl()


def fetch(url: str, timeout_s: float = 30.0, body: bytes | None = None) -> bytes:
    """Empty when the service has no data."""
    try:
        if urlsplit(url).scheme not in ("http", "https"):
            raise ValueError("it is not http or https")
        request = urllib.request.Request(url, body, {"User-Agent": f"remezon/{__version__}"})
        with urllib.request.urlopen(request, timeout=timeout_s) as reply:
            content: bytes = reply.read(limits.FILE_BYTES + 1)
            if reply.length and len(content) <= limits.FILE_BYTES:
                raise ValueError("the reply was cut short")
    except (OSError, ValueError, HTTPException) as error:
        raise RemezonError(notice("cannot_fetch", url=url.partition("?")[0], cause=error)) from error
    limits.require_within(len(content), limits.FILE_BYTES, "bytes in a reply")
    return content
