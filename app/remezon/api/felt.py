"""The questionnaire: the only write that needs no token, and so one that trusts nobody."""

import asyncio
import hashlib
import secrets
import time
from collections import Counter
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, Depends, Request
from pydantic import ConfigDict, Field
from starlette.concurrency import run_in_threadpool

from remezon.api import models
from remezon.api.access import Shared
from remezon.api.problems import RefusalError
from remezon.domain.documents import Json
from remezon.domain.event import iso_time
from remezon.domain.felt import QUESTIONS, cell_of
from remezon.domain.notices import notice
from remezon.products.view import names_on
from remezon.store import tables
from remezon.store.evidence import felt
from remezon.store.rows import EventState
from remezon.store.service import Service

OLDEST_S, AHEAD_S = 7 * 86_400.0, 900.0
_GATHER_S, _MOST_WAITING = 0.1, 5000


async def enabled(service: Shared) -> None:
    if not service.settings.felt:
        raise RefusalError(404, notice("questionnaire_off"))


router = APIRouter(prefix="/felt", tags=["felt"], dependencies=[Depends(enabled)])
Index = Annotated[float | None, Field(ge=0, le=1)]


class Answer(models.Given):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"latitude": -12.05, "longitude": -77.04, "felt": True, "motion": 3, "reaction": 2}]
        }
    )

    time: models.Moment | None = Field(None, description="Of the earthquake, to some minutes; by default, now")
    latitude: float = Field(ge=-90, le=90, description="Only its cell of about 1 km is kept")
    longitude: float = Field(ge=-180, le=180)
    felt: bool
    motion: float | None = Field(None, ge=0, le=5, description="From not felt to violent")
    reaction: float | None = Field(None, ge=0, le=5, description="From none to extremely frightened")
    stand: Index = Field(None, description="It was hard to stand or walk")
    shelf: float | None = Field(None, ge=0, le=3, description="Objects fell from shelves: a few, many, nearly all")
    picture: Index = Field(None, description="Pictures moved or fell")
    furniture: Index = Field(None, description="Furniture slid or fell")
    damage: float | None = Field(None, ge=0, le=3, description="Cracks are 0.5 to 1, and walls that fell 3")
    key: str | None = Field(None, pattern=r"^[0-9a-f]{16,32}$", description="Random, so that a repeat counts once")


class Desk:
    """Counts each address's answers in memory alone, and stores those of a tenth of a second in one transaction."""

    def __init__(self, service: Service) -> None:
        self._service, self._minute, self._counts, self._salt = service, 0, Counter[bytes](), secrets.token_bytes(16)
        self._rows: list[Json] = []
        self._batch: asyncio.Future[None] | None = None
        self._one_at_a_time = asyncio.Lock()

    def admit(self, address: str) -> None:
        if (minute := int(time.monotonic() // 60)) != self._minute:
            self._minute, self._counts = minute, Counter()
        self._counts[name := hashlib.blake2s(address.encode(), key=self._salt, digest_size=8).digest()] += 1
        if self._counts[name] > self._service.settings.felt_per_minute or len(self._rows) >= _MOST_WAITING:
            raise RefusalError(429, notice("too_many_answers"), {"Retry-After": "60"})

    async def keep(self, row: Json) -> None:
        """Returns once it is stored."""
        self._rows.append(row)
        self._batch = self._batch or asyncio.ensure_future(self._store())
        await asyncio.shield(self._batch)

    async def _store(self) -> None:
        await asyncio.sleep(_GATHER_S)
        async with self._one_at_a_time:
            rows, self._rows, self._batch = self._rows, [], None
            await run_in_threadpool(self._write, rows)

    def _write(self, rows: list[Json]) -> None:
        with self._service.db.writing() as connection:
            felt.add_answers(connection, rows)


@router.post("", status_code=202)
async def answer(request: Request, given: Answer) -> None:
    """One person's answers. A question that they left out is null."""
    desk, now = request.app.state.desk, time.time()
    desk.admit(request.client.host if request.client else "")
    time_s = given.time.timestamp() if given.time else now
    if not now - OLDEST_S < time_s < now + AHEAD_S:
        raise RefusalError(422, notice("felt_time_too_old"))
    indices = {name: getattr(given, name) if given.felt else 0 for name in QUESTIONS} | {"felt": float(given.felt)}
    cell = cell_of(given.latitude, given.longitude)
    await desk.keep({"key": given.key, "time_s": round(time_s, -1), **cell._asdict(), **indices})


@router.get("/places")
def places(service: Shared) -> dict[str, list[Any]]:
    """Names with their latitudes and longitudes, for one who would rather not give their phone's position;
    and the times of the last day's earthquakes that people may have felt.
    """
    column = tables.events.c
    real = column.confirmed, ~column.simulated, column.state == EventState.ACTIVE, column.parent_id.is_(None)
    lately = sa.select(column.time_s).where(*real, column.time_s > time.time() - 86_400).order_by(column.max_mmi.desc())
    times_s = service.db.all(lambda time_s: time_s, lately.where(column.max_mmi >= 2).limit(4))
    towns = [town for each in service.regions.values() for town in names_on(each.grid, each.exposure)[:150]]
    items = sorted([town.name, *(round(each, 3) for each in town.position)] for town in towns)
    return {"items": items, "earthquakes": [iso_time(each) for each in sorted(times_s, reverse=True)]}
