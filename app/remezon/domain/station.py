"""Stations, and the other places at which shaking is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from remezon.domain.measure import Measure
from remezon.domain.notices import Notice
from remezon.domain.places import Position

SYNTHETIC_NETWORK = "SY"  # the FDSN's code for synthetic seismograms
AMPLIFICATION_RANGE = (0.05, 50.0)  # a value outside these is a mistake or a code for "none"
VS30_RANGE_M_S = (30.0, 4000.0)


class Ground(NamedTuple):
    """What a table says of the ground at one place. Either value wins over a region's grid."""

    amplification: float | None = None
    vs30_m_s: float | None = None
    terms: tuple[tuple[Measure, float, float], ...] = ()  # a station's learned ln term for each measure, and its σ
    learned_as: str = ""  # the station that past earthquakes know it as

    @property
    def known(self) -> bool:
        return self.amplification is not None or self.vs30_m_s is not None


@dataclass(frozen=True)
class Station:
    network: str
    code: str
    position: Position | None = None
    ground: Ground = Ground()
    alias: str = ""
    zone: str = ""  # on the city's microzonation map
    fd_hz: float | None = None  # as published

    @property
    def id(self) -> str:
        return f"{self.network}.{self.code}" if self.network else self.code


@dataclass(frozen=True)
class Site:
    """A row of a table of sites, with the user's own cells."""

    cells: Mapping[str, str]
    position: Position | None
    ground: Ground = Ground()
    problem: Notice | None = None
