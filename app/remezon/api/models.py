"""The shapes of requests and replies."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Path, Query, Request
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from remezon.domain.catalogue import LANGUAGES
from remezon.domain.caution import CautionState
from remezon.domain.documents import Json
from remezon.domain.event import iso_time
from remezon.domain.notices import notice
from remezon.domain.standing import Standing
from remezon.store.database import read
from remezon.store.service import Service

T = TypeVar("T")
MOST = 2**31 - 1
Text = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Serial = Annotated[int, Path(ge=1, le=MOST)]
Time = Annotated[
    str,
    BeforeValidator(lambda value: iso_time(value) if isinstance(value, float | int) else value),
    Field(examples=["2021-06-23T02:54:17Z"]),
]


def _in_our_era(time: datetime) -> datetime:
    if not 1700 < time.year < 2250:
        raise ValueError(notice("fault_year"))
    return time if time.tzinfo else time.replace(tzinfo=UTC)


Moment = Annotated[datetime, AfterValidator(_in_our_era)]
Box = Annotated[
    str | None,
    Query(
        pattern=r"^-?\d{1,3}(\.\d+)?(, ?-?\d{1,3}(\.\d+)?){3}$",
        description="west,south,east,north",
        examples=["-77.1,-12.1,-77.0,-12.0"],
    ),
]


Language = Annotated[str, Field(pattern=f"^({'|'.join(LANGUAGES)})$", json_schema_extra={"enum": list(LANGUAGES)})]


class Page(BaseModel, Generic[T]):
    items: list[T]
    total: int
    next: str | None = Field(description="The address of the next page")


class Paging:
    def __init__(
        self,
        request: Request,
        limit: Annotated[int, Query(ge=1, le=5000)] = 100,
        offset: Annotated[int, Query(ge=0, le=MOST)] = 0,
    ) -> None:
        self._url, self._limit, self._offset = request.url, limit, offset

    def of(self, service: Service, kind: Callable[..., T], query: sa.Select[Any], shape: Callable[[T], object]) -> Json:
        with service.db.reading() as connection:
            total = connection.scalar(sa.select(sa.func.count()).select_from(query.order_by(None).subquery())) or 0
            rows = read(connection, kind, query.limit(self._limit).offset(self._offset))
        return self._page([shape(row) for row in rows], total)

    def among(self, items: Sequence[object]) -> Json:
        return self._page(items[self._offset : self._offset + self._limit], len(items))

    def _page(self, items: Sequence[object], total: int) -> Json:
        following = self._url.include_query_params(offset=self._offset + self._limit)
        more = self._offset + self._limit < total
        return {"items": items, "total": total, "next": f"{following.path}?{following.query}" if more else None}


Paged = Annotated[Paging, Depends()]


class Message(BaseModel):
    """With a `message_xx` for each language but English."""

    model_config = ConfigDict(extra="allow")
    code: str = Field(examples=["clipped"])
    message: str
    message_es: str
    file: str | None


class Caution(BaseModel):
    state: CautionState
    raised: Time
    raised_by: str = Field(description="The token's name; empty for the service itself")
    reason: Message
    expires: Time
    ended: Time | None
    ended_by: str
    authority: str = Field(description="Whose word ended it")
    message: Message = Field(description="What to tell people now")


class Event(BaseModel):
    id: str = Field(examples=["20210623T025417-3fa2c1"])
    time: Time
    map_version: int
    stations_used: int
    status: Literal["predicted", "preliminary", "final"] | None
    state: Literal["active", "withdrawn", "merged"]
    merged_into: str | None
    earthquake_id: str = Field(description="An earthquake has an event on each region that it shook. They share this")
    confirmed: bool = Field(description="By an origin, the stations or an operator. Until then no one is alerted")
    unconfirmed_reason: Message | None
    simulated: bool
    standing: Standing = Field(description="Only a current earthquake alerts people")
    tsunami: Caution | None = Field(description="Null is no all-clear")
    located: bool = Field(description="False while there is no origin, and the place is the strongest station's")
    latitude: float
    longitude: float
    depth_km: float | None
    magnitude: float | None
    estimated_source: Json | None = Field(description="The network's own, as in summary.json")
    description: str
    region: str | None
    max_pga_gal: float | None
    max_mmi: float | None
    excluded: list[str]
    links: dict[str, str]
    problem: Message | None = Field(description="Why the latest version is not of the latest inputs")
    felt_waiting: int = Field(description="How many felt reports are kept off the map until an operator accepts them")


class Foremost(BaseModel):
    event: Event | None
    holds_the_wall: bool = Field(description="False once it is no longer news")
    others: list[Event] = Field(description="The newest of the same days")
    total: int = Field(description="Of the others")


class Version(BaseModel):
    version: int
    made: Time
    status: Literal["predicted", "preliminary", "final"]
    simulated: bool
    stations_used: int
    max_pga_gal: float | None
    max_mmi: float | None
    reviewed_by: str | None
    pruned: bool = Field(description="Its files have passed their retention")


class FeltJump(BaseModel):
    degrees: float = Field(description="The most that the reports would change a district's intensity")
    reports: list[Json] = Field(description="As in view.json")


class EventDetail(Event):
    origin_is_operators: bool = Field(description="An operator gave the origin that holds")
    felt_jump: FeltJump | None = Field(description="The felt reports that wait for an operator")
    summary: Json | None = Field(description="The latest version's summary.json")
    versions: list[Version]
    regions: dict[str, str] = Field(description="The id of the earthquake's event on each region")


class Shaking(BaseModel):
    station: str
    peak_time: Time | None
    pga_gal: float | None
    status: Literal["used", "suspect", "rejected"]
    lower_bound: bool
    why: Message = Field(description="Why it is in this event")


class Change(BaseModel):
    event_id: str = Field(description="Another's, for an event that was merged into this one")
    time: Time
    kind: str = Field(examples=["station_excluded"])
    actor: str = Field(description="The token's name; empty for the service itself")
    details: Json


class Given(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Origin(Given):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "time": "2021-06-23T02:54:17Z",
                    "latitude": -12.87,
                    "longitude": -76.85,
                    "depth_km": 32,
                    "magnitude": 6.0,
                }
            ]
        }
    )

    time: Moment | None = Field(None, description="For a new event, now; for a correction, unchanged")
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    depth_km: float | None = Field(None, ge=-10, le=800)
    magnitude: float = Field(ge=0, le=10)
    description: Text = ""
    kind: Literal["crustal", "interface", "slab"] | None = None


class NewEvent(Origin):
    simulated: bool = Field(False, description="A drill")


class Split(Given):
    after: Moment | None = Field(None, description="The shakings that peak from this time on")
    stations: list[Text] = Field([], max_length=5000, description="Of these stations; by default, of all")


class Filters(Given):
    regions: list[Text] = Field([], max_length=50)
    min_pga_gal: float | None = Field(None, ge=0, le=1e5)
    min_mmi: float | None = Field(None, ge=0, le=12)
    versions: Literal["first", "every"] = "every"
    stage: Literal["any", "preliminary", "final"] = Field("any", description="A prediction counts as preliminary")
    tsunami: bool = Field(False, description="A tsunami caution is sent whatever the two minima")
    drills: bool = False
    network: bool = Field(True, description="Also tell when the network goes quiet, and when it is back")


class NewWebhook(Filters):
    url: str = Field(max_length=2000, examples=["https://example.org/hooks/remezon"])


class File(BaseModel):
    id: int
    name: str
    sha256: str
    size: int
    source: str
    format: str
    state: Literal["waiting", "read", "refused", "spent"]
    arrived: Time
    notices: list[Message]


class Value(BaseModel):
    value: float
    sigma: float = Field(description="Of the natural logarithm; for intensity, in its own units")
    low: float = Field(description="The lower end of the 90 % range")
    high: float
    chance: float | None = Field(None, description="Of exceeding the level asked for")


class Point(BaseModel):
    model_config = ConfigDict(
        extra="allow", json_schema_extra={"description": "Also has each column of sites.csv, such as pga_gal."}
    )

    latitude: float
    longitude: float
    version: int
    simulated: bool
    extrapolated: bool
    measures: dict[str, Value]
