"""A record's three components, sound and aligned, for the studies of a site."""

from dataclasses import dataclass

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.defects import Status
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.domain.units import Unit
from remezon.motion import quality
from remezon.motion.channel import Channel
from remezon.motion.records import Record

LEAST_NOISE_S = 600.0


@dataclass(frozen=True, eq=False)
class Triaxial:
    """Two horizontals, then the vertical if there is one."""

    record: Record
    channels: list[Channel]
    order: list[int]  # of the record's components

    @classmethod
    def of(cls, record: Record, vertical_needed: bool = True) -> "Triaxial":
        verticals = record.verticals
        flat, upright = ([n for n, vertical in enumerate(verticals) if vertical is wanted] for wanted in (False, True))
        if not record.at_surface:
            raise RemezonError(notice("not_at_surface"))
        if len(flat) != 2 or (vertical_needed and not upright):
            raise RemezonError(
                notice("needs_three", channels=" ".join(each.first.id.channel for each in record.components))
            )
        order = flat + upright[:vertical_needed]
        return cls(record, [record.components[n].despiked for n in order], order)

    @property
    def rate_hz(self) -> float:
        return self.channels[0].rate_hz

    @property
    def is_noise(self) -> bool:
        """Long, with its energy spread through it."""
        channel = self.channels[0]
        if channel.end_s - channel.start_s < LEAST_NOISE_S:
            return False
        energy = np.sort(channel.envelope**2)
        return bool(energy[: round(0.9 * len(energy))].sum() > 0.1 * energy.sum())

    def aligned(self, samples: list[Floats]) -> Floats:
        start_s = max(channel.start_s for channel in self.channels)
        cut = [
            one[round((start_s - channel.start_s) * self.rate_hz) :]
            for one, channel in zip(samples, self.channels, strict=True)
        ]
        count = min(map(len, cut))
        if count < quality.SHORTEST_S * self.rate_hz:
            raise RemezonError(notice("too_short", channel=self.channels[0].name, duration_s=count / self.rate_hz))
        return np.array([one[:count] for one in cut])

    def earthquake_gal(self, unit: Unit | None) -> Floats:
        result = []
        for n, channel in zip(self.order, self.channels, strict=True):
            component = self.record.components[n]
            calibration = component.calibration(unit)
            for finding in (
                *channel.findings,
                quality.sample_rate(channel),
                quality.signal(channel),
                quality.ending(channel),
                quality.gaps(channel),
            ):
                if finding and finding.status == Status.REJECTED:
                    raise RemezonError(finding.notice)
            if quality.is_clipped(channel, calibration.response is not None and not calibration.is_accelerometer):
                raise RemezonError(notice("clipped", channel=channel.name))
            result.append(calibration.to_gal(channel.samples, channel.rate_hz))
        return self.aligned(result)

    def noise(self) -> tuple[Floats, bool]:
        """In one unit, whichever it is; and whether the three gains had to be taken as equal. Gaps are NaN."""
        components = [self.record.components[n] for n in self.order]
        gains = [each.epoch.response.sensitivity for each in components if each.epoch and each.epoch.response]
        known = len(gains) == len(components)
        samples = [channel.samples / (gains[n] if known else 1.0) for n, channel in enumerate(self.channels)]
        for one, channel in zip(samples, self.channels, strict=True):
            for gap in channel.gaps:
                one[slice(*(round((time_s - channel.start_s) * self.rate_hz) for time_s in gap))] = np.nan
        return self.aligned(samples), not (known or components[0].first.unit)
