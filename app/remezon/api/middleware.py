"""What every request and reply passes through."""

from collections.abc import Callable
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from remezon.api.problems import problem
from remezon.api.replies import Blob
from remezon.domain.limits import MB
from remezon.settings import Settings

_UPLOADS = ("/records", "/import", "/import/preview")
_SMALL_BYTES = {"felt": 2048, "packets": 100_000}


class Guard:
    """Limits a request's size, gives JSON an ETag and gzip, and sets the security policy."""

    def __init__(self, app: ASGIApp, settings: Settings, count: Callable[[int], None]) -> None:
        self._app, self._settings, self._count = app, settings, count
        tiles = urlsplit(settings.basemap.replace("{s}", "*"))
        images = f"'self' data: {tiles.scheme}://{tiles.netloc}" if tiles.netloc else "'self' data:"
        page = f"default-src 'none'; script-src 'self'; connect-src 'self'; img-src {images};"
        page += " base-uri 'none'; form-action 'none'; frame-ancestors 'none'; style-src 'self'"
        self._policies = {
            "page": page.encode(),
            "docs": f"{page} 'unsafe-inline'".encode(),
            "report": b"default-src 'none'; img-src data:; style-src 'unsafe-inline'",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path, held, head_only = scope["path"], list[Message](), scope["method"] == "HEAD"
        if "\0" in path or b"%00" in scope["query_string"]:
            return await problem(400, "The address holds a null character.")(scope, receive, send)
        if head_only:  # the server leaves the body out
            scope = {**scope, "method": "GET"}
        elif scope["method"] != "GET":
            receive = self._limited(scope, receive)

        async def finish(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._count(message["status"])
                headers = dict(message["headers"])
                kind = headers.get(b"content-type", b"")
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
                if kind.startswith(b"text/html"):
                    policy = self._policies[
                        "docs" if path == "/docs" else "report" if path.endswith("report.html") else "page"
                    ]
                    message["headers"].append((b"content-security-policy", policy))
                if (
                    scope["method"] == "GET"
                    and message["status"] == 200
                    and kind == b"application/json"
                    and b"etag" not in headers
                ):
                    return held.append(message)
            elif held:
                return await Blob.of("reply.json", message["body"]).reply(Headers(scope=scope), "no-cache, private")(
                    scope, receive, send
                )
            return await send(message)

        return await self._app(scope, receive, finish)

    def _limited(self, scope: Scope, receive: Receive) -> Receive:
        limit_mb, size = self._settings.upload_mb if scope["path"].endswith(_UPLOADS) else 1, 0
        limit = _SMALL_BYTES.get(scope["path"].rpartition("/")[2], limit_mb * MB)
        stated = Headers(scope=scope).get("content-length", "")

        async def limited() -> Message:
            nonlocal size
            if not (stated.isdecimal() and int(stated) > limit):
                message = await receive()
                if (size := size + len(message.get("body", b""))) <= limit:
                    return message
            raise HTTPException(413, f"The request is over the limit of {limit / MB:.3g} MB.")

        return limited
