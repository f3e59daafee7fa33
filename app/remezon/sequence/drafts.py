"""An earthquake between the score's explanation and the answer, while tables and rulings are added to it."""

from dataclasses import dataclass, field

from remezon.domain.places import Position
from remezon.sequence.values import Confirmation, Detection, Member, Origin, Why


@dataclass(eq=False)
class Draft:
    origins: list[Origin] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    located: tuple[Position, float] | None = None  # by its stations, if no origin agrees with them
    verdict: Confirmation | None = None  # of the score, on its timed detections
    name: str = ""
    vouched: bool = False  # by an operator
    withdrawn: bool = False
    recorded_s: float | None = None  # when its records begin, for one that nothing else dates

    @property
    def strongest(self) -> Detection | None:
        usable = (member.detection for member in self.members if member.detection.usable and member.detection.position)
        return max(usable, key=lambda one: (one.pga_gal or 0, one.station), default=None)

    @property
    def place(self) -> Position | None:
        if self.origins:
            return self.origins[0].event.epicentre
        if self.located:
            return self.located[0]
        return strongest.position if (strongest := self.strongest) else None

    @property
    def time_s(self) -> float | None:
        if self.origins and self.origins[0].event.time_s is not None:
            return self.origins[0].event.time_s
        if self.located and not self.origins:
            return self.located[1]
        timely = (member.detection for member in self.members if member.why is not Why.WRONG_CLOCK)
        return min((one.peak_s for one in timely if one.usable and one.peak_s is not None), default=self.recorded_s)
