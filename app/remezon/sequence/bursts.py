"""The detections that have a time and a place, as arrays."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.places import Places
from remezon.motion.bursts import P_LEAD_WIDTHS
from remezon.sequence.values import Detection

_LN_WEAKER = -0.5
WAKE_S = 600.0  # an earthquake's coda and first aftershocks


class Bursts:
    """In order of time."""

    def __init__(self, detections: Sequence[Detection]) -> None:
        self.detections = sorted(detections, key=attrgetter("peak_s", "station", "pga_gal"))
        self.peak_s, self.ln_pga, self.width_s = self._of("peak_s"), np.log(self._of("pga_gal")), self._of("width_s")
        self.usable, self.unfinished = self._of("usable", bool), self._of("unfinished", bool)
        self.lower_bound = self._of("lower_bound", bool) | ~self.usable
        self.until_s = np.array([one.heard_s[1] if one.heard_s else np.inf for one in self.detections])
        self.station_names, self.station = self._numbered("station")
        self.replay = self._numbered("replay")[1]
        positions, places = self._numbered("position")
        self.xyz_km = Places.of(positions).xyz_km[places]
        self.following, self.leader, self.leads_by_s = self._pairs()

    def _pairs(self) -> tuple[Indices, Indices, Floats]:
        """P waves are a burst that a clearly stronger one, or one that is still rising, soon follows.

        For each burst: its station's next, and the one that may be its P waves, or else itself; and by how long it
        leads the next as P waves would, or infinity.
        """
        order = np.lexsort((self.station, self.replay))
        one, then = order[:-1], order[1:]
        rising, apart_s = self.unfinished[then], self.peak_s[then] - self.peak_s[one]
        in_turn = (self.station[one] == self.station[then]) & (apart_s > 0)
        soon = apart_s < P_LEAD_WIDTHS * np.maximum(self.width_s[then], self.width_s[one] * rising) + 2
        paired = in_turn & soon & (self.ln_pga[one] < self.ln_pga[then] + np.where(rising, -_LN_WEAKER, _LN_WEAKER))
        paired[1:] &= ~paired[:-1] | rising[1:]  # P waves have none before them
        following, leader, leads_by_s = np.arange(len(self)), np.arange(len(self)), np.full(len(self), np.inf)
        following[one[in_turn]] = then[in_turn]
        leader[then[paired]], leads_by_s[one[paired]] = one[paired], apart_s[paired]
        return following, leader, leads_by_s

    def _of(self, name: str, kind: type = float) -> Any:
        return np.fromiter(map(attrgetter(name), self.detections), kind, len(self.detections))

    def _numbered(self, name: str) -> tuple[list[Any], Indices]:
        values = list(map(attrgetter(name), self.detections))
        numbers = {value: number for number, value in enumerate(sorted(set(values)))}
        return list(numbers), np.fromiter(map(numbers.get, values), np.intp, len(values))

    def __len__(self) -> int:
        return len(self.detections)

    def between(self, start_s: float, end_s: float) -> Indices:
        return np.arange(*np.searchsorted(self.peak_s, [start_s, end_s]))

    def best_of_each_station(self, bursts: Indices, merit: Floats) -> Indices:
        """Indices into `bursts`, the best first."""
        order = np.argsort(-merit, kind="stable")
        return order[np.sort(np.unique(self.station[bursts[order]], return_index=True)[1])]

    def around(self, burst: int) -> Indices:
        """Those of its own station within the wake's time, itself among them."""
        near = self.between(self.peak_s[burst] - WAKE_S, self.peak_s[burst] + WAKE_S)
        return near[(self.station[near] == self.station[burst]) & (self.replay[near] == self.replay[burst])]

    def one_every_s(self, burst: int) -> float:
        """How often its station shakes at least half as hard and as long, around this time."""
        near = self.around(burst)
        alike = (self.ln_pga[near] > self.ln_pga[burst] - np.log(2)) & (self.width_s[near] > self.width_s[burst] / 2)
        return 2 * WAKE_S / others if (others := np.count_nonzero(alike) - 1) else np.inf

    def share_of_wake(self, burst: int) -> float:
        """Its PGA over the strongest of its station within the wake's time."""
        return float(np.exp(self.ln_pga[burst] - self.ln_pga[self.around(burst)].max()))
