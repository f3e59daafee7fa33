"""What can be wrong with a record or a station, and what each defect does to the map."""

from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple

from remezon.domain.notices import Notice, notice


class Status(IntEnum):
    USED = 0
    SUSPECT = 1  # mapped, with less weight
    REJECTED = 2

    def __str__(self) -> str:
        return self.name.lower()


class Effect(Enum):
    NONE = auto()
    LESS_WEIGHT = auto()
    LOWER_BOUND = auto()  # the true peak may be higher, and is not lower
    UPPER_BOUND = auto()
    LEFT_OUT = auto()


class Defect(StrEnum):
    """The values are stored. Each is also the code of the defect's usual message, if it has one."""

    # A file, a table or one channel says something, in words of its own.
    REMARKED = auto()
    DOUBTED = auto()
    UNUSABLE = auto()
    MARKED_SUSPECT = auto()
    MARKED_REJECTED = auto()
    MARKED_LOWER_BOUND = auto()
    # The samples.
    NOISY = auto()
    RATE_LOW = auto()
    RATE_TOO_LOW = auto()
    TOO_SHORT = auto()
    DEAD = auto()
    NO_SIGNAL = auto()
    FELT_NOTHING = auto()
    SPIKES = auto()
    MANY_SPIKES = auto()
    CLIPPED = auto()
    CLIPPED_LOWER_BOUND = auto()
    GAPS_HARMLESS = auto()
    GAPS_IN_SHAKING = auto()
    SHAKING_LOST = auto()
    OVERLAPS_DIFFER = auto()
    IMPOSSIBLE = auto()
    EXTREME = auto()
    # Where the record starts and ends.
    STARTS_LATE = auto()
    ENDS_EARLY = auto()
    ENDS_IN_STRONG_SHAKING = auto()
    ENDS_BEFORE_S_WAVES = auto()
    MISSED_A_PULSE = auto()
    STILL_GROWING = auto()
    NOT_REACHED = auto()
    TWO_EARTHQUAKES = auto()
    # The sensor.
    LOW_COST = auto()
    NO_HORIZONTAL = auto()
    ONE_HORIZONTAL = auto()
    HORIZONTALS_DIFFER = auto()
    HORIZONTALS_WEAK = auto()
    ORIENTATION_UNKNOWN = auto()
    STRUCTURAL_ARRAY = auto()
    NOT_AT_SURFACE = auto()
    GAIN_CHANGED = auto()
    # The clock.
    CLOCK_IN_OTHER_ZONE = auto()
    CLOCK_UNSET = auto()
    CLOCK_OFF = auto()
    OTHER_EARTHQUAKE = auto()
    # The station among the others.
    NO_POSITION = auto()
    MISPLACED = auto()
    LISTED_TWICE = auto()
    COPY_OF = auto()
    EXCLUDED = auto()
    FAR_OUT = auto()
    OUT_OF_LINE = auto()
    TOO_QUIET = auto()

    def found(self, **params: object) -> "Finding":
        """With its usual message."""
        return Finding(self, notice(self.value, **params))

    @property
    def status(self) -> Status:
        return _TABLE[self][0]

    @property
    def effect(self) -> Effect:
        return _TABLE[self][1]


_ROWS = {
    (Status.USED, Effect.NONE): "remarked noisy gaps_harmless two_earthquakes",
    (Status.USED, Effect.LESS_WEIGHT): "rate_low low_cost",
    (Status.USED, Effect.LOWER_BOUND): "still_growing marked_lower_bound",
    (Status.USED, Effect.UPPER_BOUND): "felt_nothing",
    (Status.SUSPECT, Effect.LESS_WEIGHT): "doubted marked_suspect spikes overlaps_differ extreme ends_early "
    "one_horizontal horizontals_differ orientation_unknown structural_array gain_changed clock_in_other_zone "
    "clock_unset clock_off no_position listed_twice copy_of far_out gaps_in_shaking",
    (Status.SUSPECT, Effect.LOWER_BOUND): "clipped_lower_bound shaking_lost starts_late ends_in_strong_shaking "
    "missed_a_pulse",
    (Status.REJECTED, Effect.LEFT_OUT): "unusable marked_rejected rate_too_low too_short dead no_signal many_spikes "
    "clipped impossible ends_before_s_waves not_reached no_horizontal horizontals_weak not_at_surface "
    "other_earthquake misplaced excluded out_of_line too_quiet",
}
_TABLE = {Defect(name): row for row, names in _ROWS.items() for name in names.split()}

UNFINISHED = frozenset({Defect.STILL_GROWING, Defect.ENDS_IN_STRONG_SHAKING})  # the peak may be later, too
MISTIMED = frozenset({Defect.CLOCK_IN_OTHER_ZONE, Defect.CLOCK_UNSET, Defect.CLOCK_OFF, Defect.OTHER_EARTHQUAKE})
QUIET = frozenset({Defect.NO_SIGNAL, Defect.FELT_NOTHING, Defect.NOT_REACHED})  # it was listening
MARKED = frozenset({Defect.MARKED_SUSPECT, Defect.MARKED_REJECTED})


class Finding(NamedTuple):
    defect: Defect
    notice: Notice

    @property
    def status(self) -> Status:
        return self.defect.status

    @classmethod
    def of_status(cls, status: Status, said: Notice) -> "Finding":
        """For one that was stored with a status and a message alone."""
        named = next((defect for defect in Defect if defect == said.code and defect.status == status), None)
        return cls(named or (Defect.REMARKED, Defect.DOUBTED, Defect.UNUSABLE)[status], said)
