"""A wavefront is one pulse of a cause, crossing the network. Each station gives it one detection, its pick, or none."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.evidence import Evidence
from remezon.sequence.travelling import NODES, NODES_PER_ROOT_KM, Curves
from remezon.sequence.values import Cause
from remezon.source.model import Model

NEAR_KM = 10.0  # of a path's error, that which two stations side by side do not share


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
        return Forecast(*_forecast(self.xyz_km, self.curves, self.time_s, self.ln_level, xyz_km))


@dataclass(frozen=True, eq=False)
class Wavefront:
    cause: Cause
    path: Path
    picks: Indices  # the strongest first
    late_s: Floats  # of each pick, after the path's time
    ln_ratio: Floats
    ln_gains: Floats  # each pick's ln likelihood here, over that as its station's fault or coda
    ln_missed: float  # the ln chance that the other stations detected nothing
    ln_precision: float  # the room that the picks leave its time and its size
    ln_placing: float  # the share of all places that suit the picks
    ln_shape: float

    def ln_likelihood(self, model: Model) -> float:
        """That there was such a wavefront, at this time and of this size, over that there was none."""
        ln_missed = np.logaddexp(self.ln_missed, np.log(model.priors.outage))
        return float(self.ln_gains.sum() + ln_missed + self.ln_precision + self.ln_placing + self.ln_shape)


def middle(values: Floats) -> float:
    """A median that is one of the values, and so never lies between two pulses."""
    return float(np.sort(values)[len(values) // 2])


def forgiven(forecast: Forecast, picks: Indices, evidence: Evidence, model: Model) -> tuple[Floats, Floats]:
    """How late and how strong each detection is. A bound says only that the truth is as large, or as late."""
    columns = evidence.peak_s, evidence.ln_pga, evidence.until_s, evidence.unfinished, evidence.lower_bound
    return _all_forgiven(forecast, picks, *columns, model.worth_of_a_bound)


@brief_kernel
def forgive(
    late_s: float, ln_ratio: float, p_lead_s: float, cut_off: bool, lower_bound: bool, worth: float
) -> tuple[float, float]:
    early_s = min(max(late_s, -p_lead_s), 0.0) if cut_off else 0.0
    short = min(ln_ratio, 0.0) if cut_off or lower_bound else 0.0
    return late_s - (1 - worth) * early_s, ln_ratio - (1 - worth) * short


@brief_kernel
def _all_forgiven(
    forecast: Forecast,
    picks: Indices,
    peak_s: Floats,
    ln_pga: Floats,
    until_s: Floats,
    unfinished: Floats,
    lower_bound: Floats,
    worth: float,
) -> tuple[Floats, Floats]:
    late_s, ln_ratio = peak_s[picks] - forecast.due_s, ln_pga[picks] - forecast.ln_pga
    for n, pick in enumerate(picks):
        cut_off = unfinished[pick] or until_s[pick] < forecast.due_s[n]
        late_s[n], ln_ratio[n] = forgive(late_s[n], ln_ratio[n], forecast.p_lead_s[n], cut_off, lower_bound[pick], worth)
    return late_s, ln_ratio


@brief_kernel
def km_between(one: Floats, other: Floats) -> float:
    return np.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2)


@brief_kernel
def node_of(km: float) -> tuple[int, float]:
    """Of the curves, with the share of the way to the next."""
    place = min(np.sqrt(km) * NODES_PER_ROOT_KM, NODES - 1.001)
    return int(place), place - int(place)


@brief_kernel
def _forecast(source_km: Floats, curves: Curves, time_s: float, ln_level: float, xyz_km: Floats) -> Floats:
    rows = np.empty((5, len(xyz_km)))
    p_s, s_s, peak_s, ln_pga = curves.p_s[0], curves.s_s[0], curves.peak_s[0], curves.ln_pga[0, 0]
    for n in range(len(xyz_km)):
        rows[0, n] = km_between(source_km, xyz_km[n])
        node, share = node_of(rows[0, n])
        travel_s = peak_s[node] + share * (peak_s[node + 1] - peak_s[node])
        rows[1, n], rows[2, n] = time_s + travel_s, ln_level + ln_pga[node] + share * (ln_pga[node + 1] - ln_pga[node])
        rows[3, n] = travel_s - p_s[node] - share * (p_s[node + 1] - p_s[node])
        rows[4, n] = travel_s - s_s[node] - share * (s_s[node + 1] - s_s[node])
    return rows
