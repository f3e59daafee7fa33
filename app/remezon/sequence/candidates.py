"""An explanation is a set of candidates. Each is one cause, with its wavefronts and the agencies' reports of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools
from remezon.domain.event import Event
from remezon.domain.places import Places
from remezon.sequence.evidence import Evidence
from remezon.sequence.travelling import in_the_ground
from remezon.sequence.values import Cause, Origin
from remezon.sequence.wavefronts import Path, Wavefront
from remezon.source.model import Model

UNSTATED_MAGNITUDE = 6.0  # for an origin that gives none
_LEAST_DEPTH_KM = 2.0


@dataclass(frozen=True, eq=False)
class Report:
    """The origins of one earthquake, and the wavefront that the first of them foretells."""

    origins: tuple[Origin, ...]
    magnitude: float
    depth_km: float
    path: Path

    @classmethod
    def of(cls, origins: Sequence[Origin], model: Model) -> "Report":
        event = origins[0].event
        assert event.time_s is not None
        magnitude, xyz_km = event.magnitude or UNSTATED_MAGNITUDE, Places.of([event.epicentre]).xyz_km[0]
        depth_km = model.usual_depth_km if event.depth_km is None else max(event.depth_km, _LEAST_DEPTH_KM)
        curves = in_the_ground(model, (depth_km,), (magnitude,))
        return cls(
            tuple(origins), magnitude, depth_km, Path(xyz_km, curves, event.time_s + event.time_slack_s / 2, 0.0)
        )

    @property
    def event(self) -> Event:
        return self.origins[0].event


class Candidate(NamedTuple):
    wavefronts: tuple[Wavefront, ...]  # the strongest first
    reports: tuple[Report, ...] = ()  # any after the first are mislocated

    @classmethod
    def of(cls, wavefronts: Iterable[Wavefront], reports: Iterable[Report], evidence: Evidence) -> "Candidate":
        by_strength = sorted(wavefronts, key=lambda each: (-evidence.ln_pga[each.picks[0]], each.picks[0]))
        return cls(tuple(by_strength), tuple(reports))

    @property
    def main(self) -> Wavefront:
        return self.wavefronts[0]

    @property
    def report(self) -> Report | None:
        return self.reports[0] if self.reports else None

    @property
    def path(self) -> Path:
        """One that no station bears out has its report's."""
        return self.main.path if self.wavefronts else self.reports[0].path

    @property
    def cause(self) -> Cause:
        return self.main.cause


class Follower(NamedTuple):
    """A detection that no wavefront picks, and that a candidate still accounts for."""

    detection: int
    candidate: int  # its place in the explanation
    clock_s: float | None = None  # by how much its station's clock is taken to be off, if it is


class Explanation(NamedTuple):
    """Every detection that it does not name is its station's fault or coda."""

    candidates: tuple[Candidate, ...]
    followers: tuple[Follower, ...] = ()

    def accounts_for(self, count: int) -> Bools:
        """Each of so many detections."""
        named = np.zeros(count, bool)
        named[[each.detection for each in self.followers]] = True
        for candidate in self.candidates:
            for wavefront in candidate.wavefronts:
                named[wavefront.picks] = True
        return named
