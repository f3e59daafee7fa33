"""The shapes of replies about stations."""

from pydantic import BaseModel, Field

from remezon.api.models import Time
from remezon.domain.documents import Json
from remezon.store.network.health import HealthState


class Health(BaseModel):
    state: HealthState
    reason: Json = Field(description="Why, in one line: a code, its parameters, `message` and `message_es`")
    since: Time | None = Field(None, description="It has been in this state at least since then")
    last_packet: Time
    latency_s: float
    gaps: int = Field(description="Since the ingestor started")
    corrupt_packets: int
    noise_gal: float | None
    level_gal: float | None = Field(None, description="The size of its motion in the last seconds")


class Station(BaseModel):
    id: str = Field(examples=["REDACIS.CAL001"])
    network: str
    code: str
    latitude: float | None
    longitude: float | None
    amplification: float | None
    health: Health | None = Field(description="Of a station that has been heard live")
    site: Json | None = Field(description="A row of hv.csv. Its source says whether f_d is measured or published")
