"""Checks on one channel's samples. Each returns what it found, or None."""

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.defects import Defect, Finding
from remezon.motion.channel import Channel, digitiser_step, runs
from remezon.motion.outline import SIGNAL_OVER_QUIET

LEAST_RATE_HZ, FULL_RATE_HZ = 20.0, 50.0
SHORTEST_S, SETTLED_S = 3.0, 10.0
# The envelope at a record's end, as a share of its greatest value.
STILL_STRONG, STILL_SHAKING = 0.5, 0.2
FULL_SCALE_COUNTS = 2**23  # of a 24-bit digitiser
_STRONG_SHARE = 0.25
_MUCH_OF_STRONG_MOTION = 0.1  # with more than this lost, the peak may well be in the gap


def sample_rate(channel: Channel) -> Finding | None:
    if channel.rate_hz < LEAST_RATE_HZ:
        return Defect.RATE_TOO_LOW.found(rate_hz=channel.rate_hz, least_hz=LEAST_RATE_HZ)
    return Defect.RATE_LOW.found(rate_hz=channel.rate_hz) if channel.rate_hz < FULL_RATE_HZ - 0.1 else None


def signal(channel: Channel, whole: bool = True) -> Finding | None:
    """A channel that shows no earthquake may be broken, so it is no evidence of calm.

    A part that was cut from a record for its burst has no quiet to compare with.
    """
    if channel.rate_hz < LEAST_RATE_HZ:
        return sample_rate(channel)
    if (duration_s := channel.end_s - channel.start_s) < SHORTEST_S:
        return Defect.TOO_SHORT.found(channel=channel.name, duration_s=duration_s)
    if channel.outline.stuck:
        return Defect.DEAD.found(channel=channel.name)
    if whole and channel.outline.level < SIGNAL_OVER_QUIET * channel.outline.quiet:
        return Defect.NO_SIGNAL.found(channel=channel.name)
    return None


def ending(channel: Channel) -> Finding | None:
    tail = channel.outline.tail
    share = tail / max(channel.outline.level, 1e-300)
    if share < STILL_SHAKING or tail < 2 * channel.outline.quiet:
        return None
    if share >= STILL_STRONG:
        return Defect.ENDS_IN_STRONG_SHAKING.found(channel=channel.name)
    return Defect.ENDS_EARLY.found(channel=channel.name, percent=100 * share)


def growth(channel: Channel) -> Finding | None:
    """For a record that is still arriving."""
    return Defect.STILL_GROWING.found() if ending(channel) or channel.end_s - channel.peak_s < SETTLED_S else None


def beginning(channel: Channel) -> Finding | None:
    head = channel.envelope[0]
    if head >= STILL_STRONG * channel.outline.level and head > 2 * channel.outline.quiet:
        return Defect.STARTS_LATE.found(channel=channel.name)
    return None


def gaps(channel: Channel) -> Finding | None:
    """A gap matters by how much of the strong shaking it may hide."""
    if not channel.gaps:
        return None
    envelope = channel.envelope
    strong = np.flatnonzero(envelope >= _STRONG_SHARE * envelope.max())
    hidden_s = 0.0
    for start_s, end_s in channel.gaps:
        first, last = channel.block_at(start_s), channel.block_at(end_s)
        # Shaking that is under way before the gap and stronger after it may have peaked inside.
        rising = last < strong[0] and envelope[last + 1] > SIGNAL_OVER_QUIET * channel.outline.quiet
        if rising or (first <= strong[-1] + 1 and last >= strong[0] - 1):
            hidden_s += end_s - start_s
    if not hidden_s:
        return Defect.GAPS_HARMLESS.found(channel=channel.name, seconds=sum(b - a for a, b in channel.gaps))
    lost = hidden_s / (hidden_s + len(strong) * channel.block_s)
    defect = Defect.SHAKING_LOST if lost > _MUCH_OF_STRONG_MOTION else Defect.GAPS_IN_SHAKING
    return defect.found(channel=channel.name, seconds=hidden_s)


def is_clipped(channel: Channel, seismometer_counts: bool) -> bool:
    """A seismometer distorts near full scale without flat tops, so for one the count alone is enough."""
    samples, outline = channel.samples, channel.outline
    top, bottom = outline.top, outline.bottom
    reach = max(top + channel.offset, -bottom - channel.offset) / FULL_SCALE_COUNTS
    if seismometer_counts and 0.9 <= reach <= 1.1:
        return True
    level = max(top, -bottom) / 2
    return any(
        sign * extreme > level and crowded and _has_ceiling(sign * samples, sign * extreme)
        for sign, extreme, crowded in ((1, top, outline.crowded_top), (-1, bottom, outline.crowded_bottom))
    )


def _holds_values(samples: Floats, top: float) -> bool:
    """Whether the digitiser repeats its last value anywhere in strong motion, so that a flat crest says nothing."""
    firsts, stops = runs(samples[1:] == samples[:-1])
    firsts = firsts[(stops - firsts >= 2) & (firsts > 0)]
    held, entries = samples[firsts], np.abs(samples[firsts] - samples[firsts - 1])
    inside = (held < 0.98 * top) & (held > 0.98 * samples.min())
    return len(np.unique(held[inside & (np.abs(held) > 0.1 * top) & (entries > 0.01 * top)])) >= 5


def _has_ceiling(samples: Floats, top: float) -> bool:
    high = samples[samples > 0.8 * top]
    at_top, near_top = np.count_nonzero(high >= top * (1 - 1e-6)), np.count_nonzero(high > 0.98 * top)
    steps = top / digitiser_step(samples)
    firsts, stops = runs(samples > 0.98 * top)
    if steps < 50 or (len(firsts) > 2 and np.ptp(np.diff(firsts)) <= 1 and near_top < 0.5 * len(high)):
        return False  # too coarse to tell, or a test tone
    firsts, stops = runs(samples >= top * (1 - 1e-6))
    entries = top - samples[np.maximum(firsts - 2, 0)]
    flat_top = bool(((stops - firsts >= 3) & (entries > max(0.01 * top, 10 * top / steps))).any())
    flat_top = flat_top and (len(firsts) > 5 or not _holds_values(samples, top))
    # Two neighbours that straddle a crest can be equal by chance; separate crests hardly ever are.
    repeated_exactly = len(firsts) > 1 and steps > (20_000 if at_top == 2 else 1000)
    # An anti-alias filter ripples a flat top. One crest may merely be broad, but several do not stop at one height.
    crests = sum(samples[first:stop].max() > 0.98 * top for first, stop in zip(*runs(samples > 0.5 * top), strict=True))
    piled_up = crests >= 3 and near_top >= 10 and near_top > 0.5 * len(high)
    return bool(flat_top or repeated_exactly or piled_up)
