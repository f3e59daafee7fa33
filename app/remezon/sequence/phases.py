"""How often a cause gives more than its main wavefront: P waves, a rupture's other pulses, and single detections."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.sequence.candidates import Report
from remezon.sequence.evidence import Evidence
from remezon.sequence.rates import (
    P_PEAK_IN_LEAD,
    PULSE_SPREAD,
    first_pulse_lead_s,
    origin_sigma_s,
    reported_rupture_s,
    rupture_time_s,
)
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import NEAR_KM, NEVER, Wavefront, ln_normal, middle
from remezon.source.model import Model, Values, rupture_s

# Fitted, to the real networks and the planted days of docs/figures.md.
_P_LEAD_WIDTHS = 1.9  # by which the P waves' peak leads, where no origin gives the distance
_P_SOONER_LN_SIGMA, _P_LATER_LN_SIGMA, _P_LN_SIGMA = 0.17, 0.25, 0.4  # of that lead, each way; and of their size
_PULSE_LN_SHARE, _PULSE_LN_SIGMA = -0.5, 1.0  # of the strongest pulse's size
_ONE_STATIONS_SPREAD = 1.5  # over a whole wavefront's
_UNENDED_S = 20.0  # a rupture whose shaking has not died down may be at least this long
_DISTANT_PHASES_S = 200.0
_LEAST_PULSE_SHARE, _MOST_LN_ELSEWHERE = 0.3, 4.0


class Comparison(NamedTuple):
    """Of some detections with a wavefront, at their own stations."""

    late_s: Values
    ln_ratio: Values
    ln_width_ratio: Values
    sigma_s: Values
    p_lead_s: Values

    def median(self) -> "Comparison":
        return Comparison(*np.sort(np.array(self), axis=1)[:, np.size(self.late_s) // 2].tolist())

    def one_by_one(self) -> "Comparison":
        """One station strays further than a network. Its strongest shaking may be a brief patch of a long rupture."""
        stronger = np.asarray(self.ln_ratio) > 0
        return self._replace(
            sigma_s=_ONE_STATIONS_SPREAD * self.sigma_s,
            ln_ratio=np.where(stronger, self.ln_ratio / 2, self.ln_ratio),
            ln_width_ratio=np.where(stronger, 0.0, self.ln_width_ratio),
        )


class Link(NamedTuple):
    """The ln rates of a wavefront as part of a stronger one's cause."""

    as_p_waves: float
    as_pulse: float


def lasts_s(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    """For how long its cause may go on sending others, as a usual rupture's time."""
    if wavefront.cause is Cause.DISTANT_EARTHQUAKE:
        return _DISTANT_PHASES_S
    return max(rupture_time_s(wavefront, evidence, model), _UNENDED_S * wavefront.is_arriving(evidence))


def link_of(weaker: Wavefront, stronger: Wavefront, report: Report | None, evidence: Evidence, model: Model) -> Link:
    picks = weaker.picks
    if weaker.cause is not stronger.cause or evidence.replay(picks[0]) != evidence.replay(stronger.picks[0]):
        return Link(NEVER, NEVER)
    each = _compared(picks, stronger, evidence, model)
    seen, own_s = each.median(), max(lasts_s(stronger, evidence, model), rupture_time_s(weaker, evidence, model))
    spread_s = float(np.sort(np.abs(each.late_s - seen.late_s))[3 * len(picks) // 4])
    # A path that the model lacks brings the waves to other stations. Only a long rupture shakes the same ones twice.
    twice = np.isin(evidence.station[picks], evidence.station[stronger.picks]).mean()
    as_again = _ln_chance_of_pulses(own_s, model) + _ln_from_one_place(spread_s, math.hypot(seen.sigma_s, own_s))
    as_pulse = float(_ln_rate_as_pulse(seen, own_s, model) + twice * as_again)
    of_place = _ln_from_one_place(spread_s, float(seen.sigma_s + _P_SOONER_LN_SIGMA * np.abs(seen.late_s)))
    if report:
        forecast = report.path.at(evidence.xyz_km(picks))
        seen = seen._replace(p_lead_s=P_PEAK_IN_LEAD * middle(forecast.p_lead_s))
        since = seen._replace(late_s=middle(evidence.peak_s[picks] - forecast.due_s))
        as_pulse = max(as_pulse, float(_ln_rate_in_reported_rupture(since, middle(forecast.km), report, model)))
    return Link(float(_ln_rate_as_p_waves(seen, 1.0, model)) + of_place, as_pulse)


def ln_rates_as_followers(
    detections: Indices, wavefronts: Sequence[Wavefront], report: Report | None, evidence: Evidence, model: Model
) -> Floats:
    """Of single detections that come with a cause's wavefronts."""
    ln_rates = np.full(len(detections), NEVER)
    for wavefront in wavefronts if len(detections) else ():
        seen = _compared(detections, wavefront, evidence, model).one_by_one()
        as_pulse = _ln_rate_as_pulse(seen, lasts_s(wavefront, evidence, model), model)
        ln_rates = np.maximum(ln_rates, np.logaddexp(_ln_rate_as_p_waves(seen, _ONE_STATIONS_SPREAD, model), as_pulse))
        if report and wavefront is wavefronts[0]:
            forecast = report.path.at(evidence.xyz_km(detections))
            since = seen._replace(late_s=evidence.peak_s[detections] - forecast.due_s)
            ln_rates = np.maximum(ln_rates, _ln_rate_in_reported_rupture(since, forecast.km, report, model))
    return ln_rates


def ln_rates_in_strong_part(detections: Indices, wavefront: Wavefront, evidence: Evidence, model: Model) -> Floats:
    """Of its own P waves, or more of its S waves, with no other pulse."""
    seen = _compared(detections, wavefront, evidence, model)
    return np.logaddexp(_ln_rate_as_p_waves(seen, _ONE_STATIONS_SPREAD, model), _ln_rate_as_pulse(seen, 0.0, model))


def _compared(detections: Indices, wavefront: Wavefront, evidence: Evidence, model: Model) -> Comparison:
    """Each station goes by its own pick, if that is whole, and otherwise by the wavefront's path."""
    picks, forecast = wavefront.picks, wavefront.path.at(evidence.xyz_km(detections))
    own, whole = np.zeros((3, len(evidence.station_xyz_km))), ~evidence.unfinished[picks] & evidence.usable[picks]
    own[2] = middle(evidence.width_s[picks])
    of_picks = np.array([wavefront.late_s, wavefront.ln_ratio, evidence.width_s[picks]])
    own[:, evidence.station[picks[whole]]] = of_picks[:, whole]
    own_s, ln_own, width_s = own[:, evidence.station[detections]]
    ln_ratio, growing = evidence.ln_pga[detections] - forecast.ln_pga - ln_own, evidence.unfinished[detections]
    beyond_km = np.maximum(forecast.km - wavefront.path.at(evidence.xyz_km(picks[:1])).km[0], 0)
    return Comparison(
        evidence.peak_s[detections] - forecast.due_s - own_s,
        np.where(growing & (ln_ratio < 0), model.worth_of_a_bound * ln_ratio, ln_ratio),
        np.where(growing, 0.0, np.log(evidence.width_s[detections] / width_s)),
        model.peak_sigma(NEAR_KM + beyond_km, width_s),
        _P_LEAD_WIDTHS * width_s,  # from one city a fitted distance is too rough to give it
    )


def _ln_rate_as_p_waves(seen: Comparison, spread: float, model: Model) -> Floats:
    lead_s = np.maximum(-seen.late_s, 0.1)
    ln_sooner = np.log(lead_s / seen.p_lead_s)
    ln_sooner *= np.where(ln_sooner > 0, _P_LATER_LN_SIGMA / _P_SOONER_LN_SIGMA, 1.0)
    in_time = ln_normal(ln_sooner, spread * _P_LATER_LN_SIGMA) - np.log(lead_s)
    in_size = ln_normal(seen.ln_ratio - math.log(model.p_share), spread * _P_LN_SIGMA)
    return math.log(model.priors.p_waves) + in_time + in_size


def _ln_rate_as_pulse(seen: Comparison, lasts_s: float, model: Model) -> Floats:
    """More of one rupture, or the same waves by a path that the model lacks: about as strong, and as long."""
    in_time = ln_normal(seen.late_s, np.hypot(seen.sigma_s, PULSE_SPREAD * lasts_s))
    return math.log(model.priors.pulses) + in_time + _ln_likeness(seen, 1.0, model)


def _ln_rate_in_reported_rupture(since: Comparison, km: Values, report: Report, model: Model) -> Floats:
    """Its first pulse comes at the origin's time, and any other while it runs. They need be less like the main one."""
    own_s, half_lead_s = reported_rupture_s(report, model), first_pulse_lead_s(report, model) / 2
    first = ln_normal(since.late_s + half_lead_s, np.hypot(origin_sigma_s(report, km, model), half_lead_s))
    later = np.where(np.asarray(since.late_s) > 0, ln_normal(since.late_s, PULSE_SPREAD * own_s) + math.log(2), NEVER)
    ln_count = math.log(model.priors.pulses) + 2 * _ln_chance_of_pulses(own_s, model)
    return ln_count + np.logaddexp(first, later) + _ln_likeness(since, 2.0, model)


def _ln_likeness(seen: Comparison, leeway: float, model: Model) -> Floats:
    briefer = np.minimum(seen.ln_width_ratio / model.width_ln_sigma + leeway, 0)
    return ln_normal(seen.ln_ratio - leeway * _PULSE_LN_SHARE, _PULSE_LN_SIGMA) - briefer**2 / 2


def _ln_chance_of_pulses(lasts_s: float, model: Model) -> float:
    """A small rupture has one pulse. The chance of more grows as its moment, which is the cube of its time."""
    share = lasts_s / rupture_s(model.saturating_magnitude - model.saturation)
    return 3 * math.log(min(max(share, _LEAST_PULSE_SHARE), 1.0))


def _ln_from_one_place(spread_s: float, sigma_s: float) -> float:
    """Two wavefronts from one place keep their lag from station to station."""
    return -min(2 * max(spread_s / sigma_s - 0.5, 0) ** 2, _MOST_LN_ELSEWHERE)
