"""The shapes of what the page needs to start."""

from pydantic import BaseModel, Field


class Holder(BaseModel):
    name: str
    scopes: list[str]


class LearnedField(BaseModel):
    version: str
    earthquakes: int
    credit: str | None


class AboutRegion(BaseModel):
    name: str
    time_zone: str
    bounds: tuple[float, float, float, float] = Field(description="West, south, east, north")
    site: str | None = Field(description="The quality of its site grid", examples=["provisional"])
    field: LearnedField | None


class ColourScale(BaseModel):
    levels: list[float]
    colours: list[str]


class NetworkState(BaseModel):
    quiet: bool
    since: str
    stations: int
    heard: int
    simulated: bool = False


class Server(BaseModel):
    address: str
    sending: bool
    problem: str


class About(BaseModel):
    version: str
    regions: list[AboutRegion]
    scales: dict[str, ColourScale]
    network: NetworkState | None
    widened_subscriptions: int
    channels: list[str]
    servers: list[Server]
    basemap: str = Field(description="A pattern of tiles' addresses, the address of a PMTiles file, or empty")
    first_run: bool = Field(description="A step of GET /setup is left, and no real earthquake has been mapped")
    felt: bool = Field(description="The public's questionnaire is on")
