"""One live channel: its last packets, and how far its samples stand above its noise. All times are the data's."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import kernel

BUFFER_S, SENSORS_BUFFER_S = 120.0, 60.0  # of which there may be thousands
BLOCK_S, WARM_UP_S, LONG_TERM_S = 0.5, 5.0, 20.0
OVER_NOISE, LOUD_SHARE, LOUD_BLOCKS = 5.0, 0.3, 3
_LAG_S, _MOST_LAG = 0.05, 64
_MOST_PACKETS = 3000
_MOST_NOISE_GAL = 1.0  # of a working sensor. A stream that begins well above it begins in the shaking
# The kernel's state.
_FILLED, _SUM, _LOUD, _PEAK, _NOISE, _LEARNED, _RUN, _SEEN = range(8)


class Packet(NamedTuple):
    start_s: float
    end_s: float
    record: bytes
    sensor: str = ""  # a low-cost one's name; any other packet is miniSEED

    @property
    def key(self) -> int:
        return round((self.end_s if self.sensor else self.start_s) * 1e4)


@kernel
def _scan(samples: Floats, state: Floats, history: Floats, block: int, frozen: bool, most_noise: float) -> Floats:
    """A row for each block that is completed: its last sample, its level, its peak, and its run of loud blocks.

    The signal is the difference over 0.05 s, which has no offset and does not ring. A block is loud when many of its
    samples are: a spike or a step is one sample, however large. Until the noise is learned, `most_noise` stands for it.
    """
    rows, count, lag = np.empty((len(samples) // block + 1, 4)), 0, len(history)
    filled, total, loud, peak, noise, learned, run, seen = state
    for n in range(len(samples)):
        slot = int(seen) % lag
        change = abs(samples[n] - history[slot]) if seen >= lag else 0.0
        history[slot], seen = samples[n], seen + 1
        filled, total, peak = filled + 1, total + change, max(peak, change)
        ready = learned * BLOCK_S >= WARM_UP_S
        loud += change > OVER_NOISE * max(noise if ready else most_noise, 1.0)
        if filled == block:
            level = total / block
            run = run + 1 if loud >= LOUD_SHARE * block else 0.0
            if level > 0 and not (frozen or 0 < run < 2 * LONG_TERM_S):  # a flat line is a dropout, not quiet ground
                learned += 1
                noise += ((min(level, 3 * max(noise, 1.0)) if ready else level) - noise) / min(
                    learned, LONG_TERM_S / BLOCK_S
                )
            rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = n, level, peak, run
            count, filled, total, loud, peak = count + 1, 0.0, 0.0, 0.0, 0.0
    for index, value in enumerate((filled, total, loud, peak, noise, learned, run, seen)):
        state[index] = value
    return rows[:count]


class Channel:
    def __init__(self, rate_hz: float) -> None:
        self.rate_hz, self.end_s, self.gaps, self.level = rate_hz, 0.0, 0, 0.0
        self.packets: deque[Packet] = deque()
        self._starts: set[int] = set()
        self._held_s, self._behind = 0.0, (0.0, 0)
        self._state, self._history = np.zeros(8), np.zeros(int(np.clip(round(_LAG_S * rate_hz), 1, _MOST_LAG)))

    @property
    def noise(self) -> float:
        return float(self._state[_NOISE])

    def relearn(self) -> None:
        """Takes the coda for the noise, so that only a distinct aftershock triggers."""
        self._state[_NOISE], self._state[_RUN] = max(self.noise, self.level), 0

    def keep(self, packet: Packet) -> bool:
        """False for a repeat."""
        if (key := packet.key) in self._starts:
            return False
        self._starts.add(key)
        self.packets.append(packet)
        self._held_s += packet.end_s - packet.start_s
        while len(self.packets) > 1 and (
            self._held_s > (SENSORS_BUFFER_S if packet.sensor else BUFFER_S) or len(self.packets) > _MOST_PACKETS
        ):
            oldest = self.packets.popleft()
            self._held_s -= oldest.end_s - oldest.start_s
            self._starts.discard(oldest.key)
        return True

    def scan(
        self, packet: Packet, samples: NDArray[np.generic], frozen: bool, gal_per_count: float = 0.0
    ) -> list[list[float]]:
        """Each finished block's time, level, peak and run. A packet that comes out of order is kept and not scanned."""
        most_noise = _MOST_NOISE_GAL / gal_per_count if gal_per_count else 1e30
        slack_s = 1.5 / self.rate_hz
        if packet.start_s < self.end_s - slack_s:
            following = abs(packet.start_s - self._behind[0]) < slack_s
            self._behind = packet.end_s, self._behind[1] + 1 if following else 1
            if self._behind[1] < 4:  # after that many in a row, it was the later packet whose time was wrong
                return []
        if abs(packet.start_s - self.end_s) > slack_s:
            self.gaps += bool(self.end_s)
            self._state[[_FILLED, _SUM, _LOUD, _PEAK, _SEEN]] = 0
        self.end_s, self._behind = packet.end_s, (0.0, 0)
        rows: list[list[float]] = _scan(
            samples.astype(float), self._state, self._history, max(round(BLOCK_S * self.rate_hz), 4), frozen, most_noise
        ).tolist()
        for row in rows:
            row[0], self.level = packet.start_s + row[0] / self.rate_hz, row[1]
        return rows
