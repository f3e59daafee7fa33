"""The application, and its server: python -m remezon.api.app"""

import asyncio
import re
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import sqlalchemy as sa
import uvicorn
from fastapi import Depends, FastAPI, Request
from fastapi.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from remezon.api import (
    alerts,
    devices,
    epochs,
    events,
    felt,
    field,
    maps,
    operations,
    operator,
    page,
    payloads,
    problems,
    records,
    setup,
    site_models,
    situations,
    stations,
    subscribers,
    upkeep,
    webhooks,
)
from remezon.api.access import closed_reads
from remezon.api.catalogue import TELL_OF_DEATHS, Catalogue
from remezon.api.middleware import Guard
from remezon.api.queries import known_filters
from remezon.api.targeting import resolve_latest
from remezon.products.grids.overlay import mercator_cells
from remezon.runtime.memory import return_freed_memory
from remezon.service import metadata
from remezon.settings import load_settings
from remezon.store.service import Service, log_as
from remezon.version import __version__

_MAP_FILE = re.compile(r"/api/v1/events/([^/]+)/maps/(latest|\d{1,9})/([^/]+)")


class _Shortcut:
    """Serves a public file that is already in memory, without routing: it is what a whole city asks for at once."""

    def __init__(self, app: ASGIApp, files: Catalogue) -> None:
        self._app, self._files = app, files

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] == "http"
            and scope["method"] == "GET"
            and not scope["query_string"]
            and (match := _MAP_FILE.fullmatch(scope["path"]))
        ):
            event_id, version, name = match.groups()
            known = name in TELL_OF_DEATHS and any(key in (b"authorization", b"cookie") for key, _ in scope["headers"])
            varies = known or (version, name) == ("latest", "cap.xml")
            if not varies and (blob := self._files.in_memory(event_id, version, name)):
                request = Request(scope)
                reply = blob.reply(request.headers, maps.cache_rule(request, version))
                if name in TELL_OF_DEATHS:
                    reply.headers.add_vary_header("Authorization, Cookie")
                return await reply(scope, receive, send)
        return await self._app(scope, receive, send)


def _take_lists(service: Service) -> None:
    """A region's changed list of stations holds from this start. If the database is away, the next file sees to it."""
    with suppress(sa.exc.DBAPIError), service.writing() as connection:
        metadata.take_lists(connection, service)


def create_app(service: Service) -> FastAPI:
    files, settings = Catalogue(service), service.settings

    @asynccontextmanager
    async def following(app: FastAPI) -> AsyncIterator[None]:
        await asyncio.to_thread(_take_lists, service)
        task = asyncio.create_task(files.follow())
        yield
        task.cancel()

    summary = "Near-real-time shake maps. Accelerations are in gal, velocities in cm/s and times in UTC."
    app = FastAPI(
        title="Remezón",
        summary=summary,
        version=__version__,
        docs_url=None,
        redoc_url=None,
        lifespan=following,
        webhooks=payloads.router,
        responses=problems.RESPONSES,
    )
    app.state.service, app.state.catalogue, app.state.replies = service, files, Counter[int]()
    reads = [Depends(closed_reads)] if settings.private_reads else []
    checks = [*reads, Depends(known_filters), Depends(resolve_latest)]
    for module in (
        alerts,
        maps,
        events,
        operator,
        field,
        situations,
        stations,
        epochs,
        upkeep,
        site_models,
        records,
        webhooks,
        subscribers,
        devices,
        page,
    ):
        app.include_router(module.router, prefix="/api/v1", dependencies=checks)
    app.include_router(page.session, prefix="/api/v1")
    app.include_router(setup.router, prefix="/api/v1")
    app.state.desk = felt.Desk(service)
    app.include_router(felt.router, prefix="/api/v1", include_in_schema=settings.felt)
    app.include_router(devices.sending, prefix="/api/v1")
    app.include_router(subscribers.leaving, prefix="/api/v1")
    app.include_router(operations.router, dependencies=reads)
    app.include_router(operations.probes)
    app.include_router(page.assets)
    problems.handle_errors(app)
    if not settings.private_reads:
        app.add_middleware(_Shortcut, files)
    app.add_middleware(Guard, settings, lambda status: app.state.replies.update([status]))
    exposed = ["ETag", "Content-Range", "Accept-Ranges", "Retry-After", "Content-Disposition"]
    app.add_middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["*"],
        allow_headers=["*"],
        expose_headers=exposed,
    )
    return app


def main() -> None:
    log_as("api")
    shared = Service(load_settings())
    for region in shared.regions.values():  # now, and not during the first request
        mercator_cells(region.grid)
    return_freed_memory()
    options = {"host": shared.settings.host, "port": shared.settings.port, "timeout_graceful_shutdown": 1}
    uvicorn.run(create_app(shared), log_config=None, access_log=False, **options)  # type: ignore[arg-type]


if __name__ == "__main__":
    main()
