"""Finds and removes glitches: a few samples that leap away from their neighbours and straight back."""

from dataclasses import replace

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.defects import Defect
from remezon.motion.channel import Channel, digitiser_step
from remezon.runtime.kernels import brief_kernel

MOST_SPIKES = 20
_WIDEST_SAMPLES = 5
_RINGING_SAMPLES = 2  # each side, which an anti-alias filter adds to a glitch
_NEIGHBOURHOOD_S = 1.0
_LEAP = 4.0  # times the third greatest step nearby.
_LEAST_STEPS = 20  # of the digitiser


def despiked(channel: Channel) -> Channel:
    """Spikes are taken from the largest sample down, so none that is left can set the peak."""
    samples, count = channel.samples, 0
    if _is_among_like_steps(samples, channel.outline.peak, _reach(channel.rate_hz)):
        return channel
    while count <= MOST_SPIKES and (span := _spike_at_peak(samples, channel.rate_hz)):
        samples = samples if count else samples.copy()
        first, stop = span
        before = samples[first - 1] if first else samples[stop]
        after = samples[stop] if stop < len(samples) else before
        samples[first:stop] = np.linspace(before, after, stop - first + 2)[1:-1]
        samples -= samples.mean()
        count += 1
    if not count:
        return channel
    if count > MOST_SPIKES:
        return channel.with_findings(Defect.MANY_SPIKES.found(channel=channel.name, count=MOST_SPIKES))
    return replace(channel, samples=samples).with_findings(Defect.SPIKES.found(channel=channel.name, count=count))


def _reach(rate_hz: float) -> int:
    return max(round(_NEIGHBOURHOOD_S * rate_hz), 20)


@brief_kernel
def _is_among_like_steps(samples: Floats, peak: int, reach: int) -> bool:
    """A quick answer for nearly every record: three steps nearby rival any that a spike at the peak could have."""
    widest, leap, rivals = _WIDEST_SAMPLES + _RINGING_SAMPLES + 1, 0.0, 0
    for n in range(max(peak - widest, 0), min(peak + widest, len(samples) - 1)):
        leap = max(leap, abs(samples[n + 1] - samples[n]))
    for n in range(max(peak - reach, 0), min(peak + reach, len(samples) - 1)):
        rivals += abs(n - peak) > widest and _LEAP * abs(samples[n + 1] - samples[n]) >= leap
    return rivals >= 3


def _spike_at_peak(samples: Floats, rate_hz: float) -> tuple[int, int] | None:
    reach = _reach(rate_hz)
    highest, lowest = int(samples.argmax()), int(samples.argmin())
    peak = highest if samples[highest] >= -samples[lowest] else lowest
    origin = max(peak - reach, 0)
    near = samples[origin : peak + reach + 1]
    if len(near) < 20:
        return None
    away = np.abs(near - np.sort(near)[len(near) // 2])
    first, stop = peak - origin, peak - origin + 1
    height = away[first]
    while first > 0 and away[first - 1] > height / 2:
        first -= 1
    while stop < len(near) and away[stop] > height / 2:
        stop += 1
    if stop - first > _WIDEST_SAMPLES:
        return None
    first, stop = max(first - _RINGING_SAMPLES, 0), min(stop + _RINGING_SAMPLES, len(near))
    steps = np.abs(near[1:] - near[:-1])
    leap = steps[first : stop - 1].max()
    steps[max(first - 1, 0) : stop] = 0
    steps.sort()
    if leap <= _LEAP * steps[-3] or leap < _LEAST_STEPS * digitiser_step(np.delete(near, slice(first, stop))):
        return None
    return origin + first, origin + stop
