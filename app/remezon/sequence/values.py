"""What `explain` is given, and what it answers."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from remezon.domain.defects import Defect
from remezon.domain.event import Event
from remezon.domain.measure import PGA
from remezon.domain.places import Position

if TYPE_CHECKING:  # every process needs these values, and few need SciPy
    from remezon.motion.detections import Measurement


class Detection(NamedTuple):
    """One burst at one station. A table's row has no times, and a record that shows nothing has no `peak_s`."""

    id: int
    station: str
    position: Position | None
    peak_s: float | None
    pga_gal: float | None
    width_s: float = 1.0  # of the strong part
    heard_s: tuple[float, float] | None = None  # the station's unbroken data around it
    usable: bool = True  # it is sound, and shows shaking
    lower_bound: bool = False  # it is clipped, cut off or still growing
    unfinished: bool = False  # the data ends in it, so its peak may be later too
    replay: str = ""  # two drills never share an earthquake
    # For what has no clock: the table or record that it came in, that file's folder, and when it came.
    source: str = ""
    folder: str = ""
    arrived_s: float = 0.0
    onset_s: float | None = None
    low_cost: bool = False
    duration_s: float | None = None  # the significant one
    frequency_hz: float | None = None  # the central one, around the peak
    purity: float | None = None  # the share of the power around the peak that one tone holds

    @classmethod
    def of(cls, number: int, found: "Measurement", span_s: tuple[float, float] | None, **whence: Any) -> "Detection":
        """`span_s` is the record's, for one that shows no burst."""
        peaks, timing = found
        return cls(
            number,
            peaks.station.id,
            peaks.station.position,
            peaks.peak_s if timing else None,
            peaks.values.get(PGA),
            timing.width_s if timing else 1.0,
            timing.heard_s if timing else span_s,
            peaks.shook,
            peaks.lower_bound,
            peaks.unfinished,
            onset_s=peaks.onset_s,
            low_cost=peaks.has(Defect.LOW_COST),
            duration_s=peaks.duration_5_95_s,
            frequency_hz=timing.frequency_hz if timing else None,
            purity=timing.purity if timing else None,
            **whence,
        )


class Authority(IntEnum):
    """Whose numbers are shown: the highest. Feeds count down from FEED, in the order of the settings."""

    HEADER = 0
    FEED = 1000
    FILE = 2000
    OPERATOR = 3000


@dataclass(frozen=True)
class Origin:
    """One agency's latest word on an earthquake."""

    id: int
    event: Event
    authority: int = Authority.FILE
    catalogue: str = ""  # the feed or the file. Two entries of one are two earthquakes
    withdrawn: bool = False
    folder: str = ""
    arrived_s: float = 0.0


class Act(StrEnum):
    CONFIRM = "confirm"
    WITHDRAW = "withdraw"
    LOCATE = "locate"  # `other` holds the operator's own origin
    MERGE = "merge"  # `other` joins it
    SPLIT = "split"  # part of `other` becomes it


class Anchor(NamedTuple):
    """What an earthquake was made of when an operator pointed at it."""

    detections: frozenset[int] = frozenset()
    origins: frozenset[int] = frozenset()


NOTHING = Anchor()


@dataclass(frozen=True)
class Ruling:
    """An operator's decision about the earthquake `name`. They are applied in the order of their ids."""

    id: int
    act: Act
    name: str
    anchor: Anchor
    other: Anchor = NOTHING
    after_s: float | None = None  # a split takes the detections from this time on, those that come later too


class Cause(IntEnum):
    """What can shake a station."""

    EARTHQUAKE = 0
    DISTANT_EARTHQUAKE = 1
    AIR_WAVE = 2  # a blast, thunder or a sonic boom
    NETWORK_FAULT = 3  # a calibration or an electrical glitch, at many stations at once
    STATION_FAULT = 4  # a knock, a lorry, or a fault of one sensor

    @property
    def is_in_the_ground(self) -> bool:
        return self in (Cause.EARTHQUAKE, Cause.DISTANT_EARTHQUAKE)


class Why(StrEnum):
    """Why a shaking is where it is."""

    FITS_ORIGIN = "fits_origin"
    FITS_NEIGHBOURS = "fits_neighbours"
    SAME_SHAKING = "same_shaking"  # the P waves, the coda or another pulse
    WRONG_CLOCK = "wrong_clock"
    ODD_SIZE = "odd_size"
    ALONE = "alone"
    CAME_WITH_IT = "came_with_it"  # it has no clock
    WAS_RECORDING = "was_recording"  # it is of no use, and is listed with its reason
    RULED = "ruled"


class Heard(IntEnum):
    """How much of an earthquake a station's data holds."""

    ALL = 0
    PART = 1  # it missed the peak or a pulse, so what it has is a lower bound
    NO_S_WAVES = 2  # it says nothing


class Member(NamedTuple):
    detection: Detection
    why: Why
    late_s: float | None = None  # after the time that the earthquake's other stations give
    ratio: float | None = None  # over the size that they give
    heard: Heard = Heard.ALL


class Confirmation(StrEnum):
    ORIGIN = "origin"
    STATIONS = "stations"
    OPERATOR = "operator"
    ONE_STATION = "one_station"  # from here on, what it was taken for instead
    NEIGHBOURS_QUIET = "neighbours_quiet"
    DISTANT_EARTHQUAKE = "distant_earthquake"
    AIR_WAVE = "air_wave"
    NETWORK_FAULT = "network_fault"

    @property
    def holds(self) -> bool:
        return self in (Confirmation.ORIGIN, Confirmation.STATIONS, Confirmation.OPERATOR)


@dataclass(frozen=True)
class Earthquake:
    origins: tuple[Origin, ...]  # the one that is shown comes first
    members: tuple[Member, ...]
    confirmation: Confirmation
    place: Position  # the epicentre, if only a rough one; or else the strongest station
    time_s: float | None  # the origin's, if only a rough one; or else the first peak's
    withdrawn: bool = False
    name: str = ""  # if a ruling gave it one

    @property
    def origin(self) -> Event | None:
        return self.origins[0].event if self.origins else None

    @property
    def undated(self) -> bool:
        """Records and origins that give no time are of the past. Only a table of peaks is dated by its arrival."""
        recorded = (member.detection.source.startswith("record") for member in self.members)
        return self.time_s is None and (bool(self.origins) or any(recorded))
