"""A wavefront is one pulse of a cause, crossing the network. Each station gives it a detection, its pick, or none."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import Evidence
from remezon.sequence.travelling import Curves, fill_forecast
from remezon.sequence.values import Cause
from remezon.source.model import Model, Values

NEVER = -1e9  # the ln rate of what cannot be
NEAR_KM = 10.0  # of a path, the part whose error two stations side by side do not share


class Forecast(NamedTuple):
    """What a wavefront gives some stations."""

    km: Floats  # along the ground
    due_s: Floats  # the time of the peak
    ln_pga: Floats
    p_lead_s: Floats  # by how much the P waves come before the peak
    s_lead_s: Floats


class Path(NamedTuple):
    """Where a wavefront comes from, and when."""

    xyz_km: Floats  # of the point on the ground
    curves: Curves  # of one layer and size
    time_s: float
    ln_level: float  # of the stations over the curve

    def at(self, xyz_km: Floats) -> Forecast:
        rows = np.empty((5, len(xyz_km)))
        fill_forecast(rows, self.xyz_km, self.curves, 0, 0, xyz_km)
        return Forecast(rows[0], rows[1] + self.time_s, rows[2] + self.ln_level, rows[3], rows[4])


@dataclass(frozen=True, eq=False)
class Wavefront:
    cause: Cause
    path: Path
    picks: Indices  # the strongest usable one first
    late_s: Floats  # of each pick, after the path's time
    ln_ratio: Floats
    ln_gains: Floats  # each pick's ln likelihood here, over that as its station's fault or coda
    ln_missed: float  # the ln chance that the other stations detected nothing
    ln_shape: float  # of what the picks share in shape, over the same under an earthquake
    ln_fitting: float  # the price of having fitted its time, size and place to them: Occam's factor

    def ln_likelihood(self, model: Model) -> float:
        """That there was such a wavefront, at this time and of this size, over that there was none."""
        ln_missed = np.logaddexp(self.ln_missed, math.log(model.priors.outage))
        return float(self.ln_gains.sum() + ln_missed + self.ln_shape + self.ln_fitting)

    def is_arriving(self, evidence: Evidence) -> bool:
        return bool(2 * np.count_nonzero(evidence.unfinished[self.picks]) > len(self.picks))


def middle(values: Floats) -> float:
    """A median that is one of the values, and so never lies between two pulses."""
    return float(np.sort(values)[len(values) // 2])


def ln_normal(miss: Values, sigma: Values) -> Floats:
    return np.asarray(-np.square(miss / sigma) / 2 - np.log(sigma * math.sqrt(math.tau)))


def misfit_of(detections: Indices, forecast: Forecast, evidence: Evidence, model: Model) -> tuple[Floats, Floats]:
    """How late and how strong each is, with bounds forgiven."""
    late_s, ln_ratio = evidence.peak_s[detections] - forecast.due_s, evidence.ln_pga[detections] - forecast.ln_pga
    cut_off = evidence.unfinished[detections] | (evidence.until_s[detections] < forecast.due_s)
    bounds = cut_off, evidence.lower_bound[detections], model.worth_of_a_bound
    return _all_forgiven(late_s, ln_ratio, forecast.p_lead_s, *bounds)


@brief_kernel
def forgiven(
    late_s: float, ln_ratio: float, p_lead_s: float, cut_off: bool, lower_bound: bool, worth: float
) -> tuple[float, float]:
    """A bound says only that the truth is as large; and data that ends before the peak is due, as late."""
    early_s = min(max(late_s, -p_lead_s), 0.0) if cut_off else 0.0
    short = min(ln_ratio, 0.0) if cut_off or lower_bound else 0.0
    return late_s - (1 - worth) * early_s, ln_ratio - (1 - worth) * short


@brief_kernel
def _all_forgiven(
    late_s: Floats, ln_ratio: Floats, p_lead_s: Floats, cut_off: Floats, lower_bound: Floats, worth: float
) -> tuple[Floats, Floats]:
    for n in range(len(late_s)):
        late_s[n], ln_ratio[n] = forgiven(late_s[n], ln_ratio[n], p_lead_s[n], cut_off[n], lower_bound[n], worth)
    return late_s, ln_ratio
