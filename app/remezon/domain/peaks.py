"""What a station measured, and how far to trust it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from remezon.domain.defects import MISTIMED, QUIET, UNFINISHED, Defect, Effect, Finding, Status
from remezon.domain.intensity import intensity
from remezon.domain.lazy import cached_property
from remezon.domain.measure import PGA, PGV, Measure
from remezon.domain.notices import Notice
from remezon.domain.places import Position
from remezon.domain.station import Ground, Station


@dataclass(frozen=True)
class ChannelPeaks:
    channel: str
    vertical: bool
    values: Mapping[Measure, float]
    arias_m_s: float
    duration_5_95_s: float


@dataclass(frozen=True)
class Peaks:
    """One station's horizontal peaks, in gal and cm/s."""

    station: Station
    values: Mapping[Measure, float] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    channels: tuple[ChannelPeaks, ...] = ()
    arias_m_s: float | None = None
    duration_5_95_s: float | None = None
    input_unit: str = ""
    start_s: float | None = None
    peak_s: float | None = None
    onset_s: float | None = None  # when the shaking first rose above what came before
    width_s: float | None = None  # of its strong part
    until_s: float | None = None  # the end of the data
    highpass_hz: float | None = None
    simulated: bool = False

    @cached_property
    def status(self) -> Status:
        return max((finding.status for finding in self.findings), default=Status.USED)

    @cached_property
    def usable(self) -> bool:
        return self.status < Status.REJECTED

    def has(self, *defects: Defect) -> bool:
        return bool(self.findings) and any(finding.defect in defects for finding in self.findings)

    def counts_as(self, effect: Effect) -> bool:
        return bool(self.findings) and any(finding.defect.effect is effect for finding in self.findings)

    @property
    def mistimed(self) -> bool:
        return self.has(*MISTIMED)

    @property
    def lower_bound(self) -> bool:
        return self.counts_as(Effect.LOWER_BOUND)

    @property
    def upper_bound(self) -> bool:
        return self.counts_as(Effect.UPPER_BOUND)

    @cached_property
    def shook(self) -> bool:
        """It is usable, and shows the earthquake above its noise."""
        return self.usable and not self.upper_bound

    @property
    def quiet(self) -> bool:
        """It was listening and shows nothing, and nothing else is wrong with it."""
        return self.has(*QUIET) and all(each.defect in QUIET or each.status < Status.REJECTED for each in self.findings)

    @property
    def unfinished(self) -> bool:
        """The data ends in the shaking, so the true peak may be later too."""
        return self.has(*UNFINISHED)

    @property
    def reasons(self) -> list[Notice]:
        """The gravest first."""
        return [finding.notice for finding in sorted(self.findings, key=lambda finding: -finding.status)]

    @property
    def reason(self) -> str:
        return " ".join(dict.fromkeys(map(str, self.reasons)))

    @property
    def position(self) -> Position:
        """Of a station that is known to have one."""
        assert self.station.position is not None
        return self.station.position

    @property
    def mmi(self) -> float | None:
        for measure in (PGV, PGA):
            if self.values.get(measure, 0) > 0:
                return float(intensity(measure, self.values[measure])[0])
        return None

    def at(self, station: Station) -> "Peaks":
        return replace(self, station=station)

    def on(self, ground: Ground) -> "Peaks":
        return self if ground == self.station.ground else self.at(replace(self.station, ground=ground))

    def with_findings(self, *findings: Finding) -> "Peaks":
        return replace(self, findings=(*self.findings, *findings)) if findings else self
