"""Who may read and who may write."""

import time
from collections import defaultdict, deque
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool

from remezon.api.problems import RefusalError
from remezon.domain.notices import notice
from remezon.store.audience import tokens
from remezon.store.rows import TokenRow
from remezon.store.service import Service

COOKIE = "remezon_read"  # lets a browser's pictures and streams read a closed service; it never allows a write
Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]
_writes: dict[str, deque[float]] = defaultdict(deque)


async def _service(request: Request) -> Service:
    return request.app.state.service


Shared = Annotated[Service, Depends(_service)]


def holder(service: Service, token: str | None) -> TokenRow:
    if not token or (row := tokens.holder_of(service.db, token)) is None:
        raise RefusalError(
            401,
            notice("token_needed"),
            {"WWW-Authenticate": "Bearer"},
        )
    return row


async def closed_reads(request: Request, service: Shared, bearer: Bearer) -> None:
    await run_in_threadpool(holder, service, bearer.credentials if bearer else request.cookies.get(COOKIE))


ForTokenHolders = Depends(closed_reads)


async def may_still_read(request: Request, service: Service, bearer: HTTPAuthorizationCredentials | None) -> bool:
    """For a reply that goes on, and must end when its token is revoked."""
    if not service.settings.private_reads:
        return True
    token = bearer.credentials if bearer else request.cookies.get(COOKIE, "")
    return await run_in_threadpool(tokens.holder_of, service.db, token) is not None


async def sees_deaths(request: Request, service: Shared) -> bool:
    """A wrong token is no error here, since anyone may read the rest."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    token = token if scheme.lower() == "bearer" else request.cookies.get(COOKIE, "")
    if service.settings.publish_deaths or not token:
        return service.settings.publish_deaths
    return await run_in_threadpool(tokens.holder_of, service.db, token) is not None


SeesDeaths = Annotated[bool, Depends(sees_deaths)]


def allowed_to(scope: str, *others: str) -> Any:
    """A dependency that gives the name of a token that has any of the scopes."""

    def check(request: Request, service: Shared, bearer: Bearer) -> str:
        token = holder(service, bearer.credentials if bearer else None)
        if {scope, *others}.isdisjoint(token.scopes.split()):
            raise RefusalError(403, notice("scope_lacking", scope=scope))
        if request.method != "GET":
            recent, now = _writes[token.name], time.monotonic()
            while recent and recent[0] < now - 60:
                recent.popleft()
            if len(recent) >= service.settings.writes_per_minute:
                raise RefusalError(
                    429,
                    notice("too_many_writes"),
                    {"Retry-After": str(round(recent[0] + 61 - now))},
                )
            recent.append(now)
        return token.name

    return Depends(check)
