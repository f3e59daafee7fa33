"""What webhooks are sent, for the OpenAPI document."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from remezon.api.models import Time
from remezon.domain.documents import Json
from remezon.domain.standing import Standing

router = APIRouter()


class Deaths(BaseModel):
    p05: int
    p50: int
    p95: int
    alert: Literal["green", "yellow", "orange", "red"]
    chances: dict[str, float]


class Published(BaseModel):
    event_id: str
    earthquake_id: str
    version: int
    status: Literal["predicted", "preliminary", "final"]
    confirmed: bool
    simulated: bool
    standing: Standing
    historical: bool = Field(description="It is not happening now: alert no one")
    time: Time
    origin: Json | None
    region: str | None
    stations_used: int
    max_pga_gal: float | None
    max_mmi: float | None
    worst_districts: list[Json]
    priority_districts: list[Json]
    estimated_source: Json | None
    tsunami_caution: bool = Field(description="False is no all-clear")
    briefing: dict[str, Json] = Field(description="By language: the sentences that the page and the letters print")
    first_facilities: list[Json]
    people_by_mmi: dict[str, int] | None
    population: Json | None
    deaths: Deaths | None
    links: dict[str, str]


class MapPublished(BaseModel):
    type: Literal["map.published"]
    timestamp: Time
    data: Published


class Changed(BaseModel):
    event_id: str
    version: int | None = Field(None, description="That was reviewed, or that reopened the event")
    merged_into: str | None = None
    authority: str | None = Field(None, description="Whose word ended the tsunami caution")


class EventChanged(BaseModel):
    type: Literal[
        "map.reviewed",
        "map.review_taken_back",
        "event.withdrawn",
        "event.reinstated",
        "event.merged",
        "event.reopened",
        "tsunami.ended",
        "tsunami.expired",
    ]
    timestamp: Time
    data: Changed


class Network(BaseModel):
    quiet: bool
    stations: int
    heard: int
    since: Time
    simulated: bool


class NetworkChanged(BaseModel):
    type: Literal["network.quiet", "network.restored"]
    timestamp: Time
    data: Network


@router.post("map.published")
def map_published(message: MapPublished) -> None:
    """A new version of an event's map."""


@router.post("event.changed")
def event_changed(message: EventChanged) -> None:
    """To those who were told of the event."""


@router.post("network.changed")
def network_changed(message: NetworkChanged) -> None:
    """Most live stations fell silent, or came back."""
