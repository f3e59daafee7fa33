"""Fetches from the web services that the user has named."""

import urllib.error
import urllib.request
from http.client import HTTPException, HTTPMessage
from typing import IO
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import Request

from remezon.domain import limits
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.version import __version__


class RefusedError(RemezonError):
    """The server answered, with this status."""

    status = 0


def query_url(base: str, service: str, **wanted: object) -> str:
    """An FDSN query. `base` is a data centre's address, or a query of its own, whose parameters are kept."""
    parts = urlsplit(base)
    path = (
        parts.path
        if "/query" in parts.path
        else f"{parts.path.partition('/fdsnws')[0].rstrip('/')}/fdsnws/{service}/1/query"
    )
    return parts._replace(path=path, query=urlencode(wanted | dict(parse_qsl(parts.query)), safe=":,*?")).geturl()


class _SameRequest(urllib.request.HTTPRedirectHandler):
    """Python's own drops a POST's body on 301 and 302, and refuses 307 and 308. Data centres send all four."""

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request | None:
        _require_web(newurl)
        return urllib.request.Request(newurl, None if code == 303 else req.data, req.headers)

    http_error_308 = urllib.request.HTTPRedirectHandler.http_error_302


def _require_web(url: str) -> None:
    if urlsplit(url).scheme not in ("http", "https"):
        raise ValueError("it is not http or https")


def fetch(url: str, timeout_s: float = 30.0, body: bytes | None = None) -> bytes:
    """Empty when the service has no data. A body is posted as plain text, as FDSN services want it."""
    headers = {"User-Agent": f"remezon/{__version__}"} | ({"Content-Type": "text/plain"} if body else {})
    try:
        _require_web(url)
        request = urllib.request.Request(url, body, headers)
        with urllib.request.build_opener(_SameRequest).open(request, timeout=timeout_s) as reply:
            content: bytes = reply.read(limits.FILE_BYTES + 1)
            if reply.length and len(content) <= limits.FILE_BYTES:
                raise ValueError("the reply was cut short")
    except urllib.error.HTTPError as error:
        refusal = RefusedError(notice("cannot_fetch", url=url.partition("?")[0], cause=error))
        refusal.status = error.code
        raise refusal from error
    except (OSError, ValueError, HTTPException) as error:
        raise RemezonError(notice("cannot_fetch", url=url.partition("?")[0], cause=error)) from error
    limits.require_within(len(content), limits.FILE_BYTES, "bytes in a reply")
    return content
