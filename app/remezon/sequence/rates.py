"""How often a wavefront like this one would come, under each account of it: per second and per unit of ln size.

What all of its stations share is judged here once, by their median, however many they are.
"""

import math
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats, Indices
from remezon.domain.places import Places
from remezon.motion.bursts import P_LEAD_WIDTHS
from remezon.sequence.candidates import Report
from remezon.sequence.evidence import CODA_S, SEQUENCE_S, UNKNOWN, Evidence
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import NEAR_KM, Wavefront, forgiven, middle
from remezon.source.contradiction import is_outshaken
from remezon.sequence.knobs import K
from remezon.source.model import Model, Values, rupture_s
from remezon.source.window import recordable_km

SEQ = 4
NEVER = -1e9
SLOW_RUPTURE = 3.0  # the slowest ruptures take this many times as long as most
_PULSE_SPREAD = 0.8  # σ of a pulse's time, in usual ruptures' times: the slowest is then under 4 σ
_PULSE_LN_SHARE, _PULSE_LN_SIGMA = -0.5, 1.0  # of the strongest pulse's size. Fitted
_UNENDED_S = 20.0  # a rupture whose shaking has not died down may be at least this long
_MOST_P_LEAD_WIDTHS = 3.5  # of a whole wavefront's strong part
_LN_SLOW_RISE = -4.0
_UNSTATED_LN_SIGMA = 2.5  # of the shaking, under an origin with no magnitude
_MOST_DIRECTION_ODDS, _DIRECTION_STATIONS = 3.0, 6  # a first origin may be on the wrong side of a small network
# The first origin of a great earthquake can be this far off. A smaller one is likelier to be a foreshock.
MISLOCATED_KM, MISLOCATED_S, MISLOCATED_MAGNITUDE = 700.0, 75.0, 6.0


def ln_normal(miss: Values, sigma: Values) -> Values:
    return -np.square(miss / sigma) / 2 - np.log(sigma * math.sqrt(math.tau))


def rupture_time_s(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    """What the length of its strong part says of its source. Weak shaking lasts by its distance alone."""
    km = middle(wavefront.path.at(evidence.xyz_km(wavefront.picks)).km)
    magnitude = model.magnitude_of_width(middle(evidence.width_s[wavefront.picks]), km)
    strength = min(math.exp(evidence.ln_pga[wavefront.picks[0]]) / model.felt_gal, 1.0)
    return min(rupture_s(magnitude), model.longest_rupture_s / SLOW_RUPTURE) * strength


def ln_rate_as_new(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    """Of a cause that no one has reported."""
    priors = model.priors
    if wavefront.cause is not Cause.EARTHQUAKE:
        every_s = {
            Cause.DISTANT_EARTHQUAKE: priors.distant_every_s,
            Cause.AIR_WAVE: priors.air_wave_every_s,
            Cause.NETWORK_FAULT: priors.network_fault_every_s,
        }[wavefront.cause]
        return -math.log(every_s * priors.ln_sizes)
    in_sequence = middle(evidence.alike[wavefront.picks]) / (2 * SEQUENCE_S - CODA_S) * K['seq']
    # A rupture's time grows tenfold in two magnitudes, and large earthquakes are rare (Gutenberg and Richter).
    longer = max(model.width_per_rupture * rupture_time_s(wavefront, evidence, model) / model.least_width_s, 1.0)
    rate = (1 / priors.earthquake_every_s + in_sequence) * longer ** (-2 * model.b_value)
    return math.log(rate / priors.ln_sizes / priors.odds_to_confirm)


class Comparison(NamedTuple):
    """Of some detections with a wavefront, at their own stations."""

    late_s: Values
    ln_ratio: Values
    ln_width_ratio: Values
    sigma_s: Values
    p_lead_s: Values

    def median(self) -> "Comparison":
        return Comparison(*np.sort(np.array(self), axis=1)[:, np.size(self.late_s) // 2].tolist())


def compared(detections: Indices, wavefront: Wavefront, evidence: Evidence, model: Model) -> Comparison:
    """Each station goes by its own pick, if that is whole, and otherwise by the wavefront's path."""
    picks, forecast = wavefront.picks, wavefront.path.at(evidence.xyz_km(detections))
    own = np.zeros((3, len(evidence.station_names)))
    own[2], whole = middle(evidence.width_s[picks]), ~evidence.unfinished[picks] & evidence.usable[picks]
    own[:, evidence.station[picks[whole]]] = wavefront.late_s[whole], wavefront.ln_ratio[whole], evidence.width_s[picks[whole]]
    own_s, ln_own, width_s = own[:, evidence.station[detections]]
    ln_ratio = evidence.ln_pga[detections] - forecast.ln_pga - ln_own
    ln_width_ratio, growing = np.log(evidence.width_s[detections] / width_s), evidence.unfinished[detections]
    beyond_km = np.maximum(forecast.km - wavefront.path.at(evidence.xyz_km(picks[:1])).km[0], 0)
    return Comparison(
        evidence.peak_s[detections] - forecast.due_s - own_s,
        np.where(growing & (ln_ratio < 0), model.worth_of_a_bound * ln_ratio, ln_ratio),
        np.where(growing, 0.0, ln_width_ratio),
        model.peak_sigma(NEAR_KM + beyond_km, width_s),
        1.9 * width_s,
    )


def ln_rate_as_p_waves(seen: Comparison, model: Model, spread=1.0) -> Values:
    """They come at any time in the lead of the P waves over the peak, at a usual share of its size."""
    lead_s = np.maximum(-seen.late_s, 0.1)
    over = np.log(lead_s / seen.p_lead_s)
    in_time = ln_normal(over * np.where(over > 0, K['pl'] / K['up'], 1), K['pl']*spread) - np.log(lead_s)
    in_size = ln_normal(seen.ln_ratio - math.log(model.p_share), K['ps']*spread)
    return math.log(K['pw']) + in_time + in_size


def ln_rate_as_pulse(seen: Comparison, lasts_s: float, model: Model) -> Values:
    """More of one rupture, or the same waves by a path that the model lacks: about as strong, and as long."""
    in_time = ln_normal(seen.late_s, np.hypot(seen.sigma_s, _PULSE_SPREAD * lasts_s))
    briefer = np.minimum(seen.ln_width_ratio + model.width_ln_sigma, 0) / model.width_ln_sigma
    in_size = ln_normal(seen.ln_ratio - _PULSE_LN_SHARE, _PULSE_LN_SIGMA)
    return math.log(model.priors.pulses) + in_time + in_size - briefer**2 / 2


def is_arriving(wavefront: Wavefront, evidence: Evidence) -> bool:
    return 2 * np.count_nonzero(evidence.unfinished[wavefront.picks]) > len(wavefront.picks)


def lasts_s(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    return max(rupture_time_s(wavefront, evidence, model), _UNENDED_S * is_arriving(wavefront, evidence))


class Link(NamedTuple):
    """The ln rates of a wavefront as part of a stronger one's earthquake."""

    as_p_waves: float
    as_pulse: float


def link_of(wavefront: Wavefront, stronger: Wavefront, report: Report | None, evidence: Evidence, model: Model) -> Link:
    replays = evidence.replay(np.array([wavefront.picks[0], stronger.picks[0]]))
    if replays[0] != replays[1] or not wavefront.cause is stronger.cause is Cause.EARTHQUAKE:
        return Link(NEVER, NEVER)
    seen, own_s = compared(wavefront.picks, stronger, evidence, model).median(), lasts_s(stronger, evidence, model)
    # A path that the model lacks brings the waves to other stations. Only a long rupture shakes the same ones twice.
    twice = np.isin(evidence.station[wavefront.picks], evidence.station[stronger.picks]).mean()
    as_pulse = ln_rate_as_pulse(seen, own_s, model) + twice * _ln_chance_of_pulses(own_s, model)
    if report:
        forecast = report.path.at(evidence.xyz_km(wavefront.picks))
        seen = seen._replace(p_lead_s=0.85 * middle(forecast.p_lead_s))
        since_s = middle(evidence.peak_s[wavefront.picks] - forecast.due_s)
        as_pulse = max(as_pulse, ln_rate_in_rupture(seen._replace(late_s=since_s), middle(forecast.km), report, model))
    return Link(float(ln_rate_as_p_waves(seen, model)), float(as_pulse))


def _ln_chance_of_pulses(lasts_s: float, model: Model) -> float:
    return K['two'] * math.log(min(max(lasts_s / rupture_s(model.saturating_magnitude - model.saturation), 0.3), 1.0))


def ln_rate_in_rupture(seen: Comparison, km: Values, report: Report, model: Model) -> Values:
    """Of a pulse of a reported rupture: its first, at the origin's time, or one while it runs."""
    lasts_s, sigma_s = reported_lasts_s(report, model), origin_errors(report, km, model)[0]
    early_s = model.peak_in_width * model.width_per_rupture * rupture_s(report.magnitude)
    first = ln_normal(seen.late_s + early_s / 2, np.hypot(sigma_s, early_s / 2))
    later = np.where(seen.late_s > 0, ln_normal(seen.late_s, _PULSE_SPREAD * lasts_s) + math.log(2), NEVER)
    briefer = np.minimum(seen.ln_width_ratio + 2 * model.width_ln_sigma, 0) / model.width_ln_sigma
    in_size = ln_normal(seen.ln_ratio - 2 * _PULSE_LN_SHARE, _PULSE_LN_SIGMA)
    return math.log(model.priors.pulses) + 2 * _ln_chance_of_pulses(lasts_s, model) + np.logaddexp(first, later) + in_size - briefer**2 / 2


def reported_lasts_s(report: Report, model: Model) -> float:
    return min(rupture_s(report.magnitude), model.longest_rupture_s / SLOW_RUPTURE)


def origin_errors(report: Report, km: Values, model: Model) -> tuple[Values, float]:
    """σ of the time and of the ln size that all stations share, most of it from the origin's place."""
    sigma_s = model.origin_sigma_least_s + model.origin_sigma_s_per_km * km + report.event.time_slack_s / 3
    ln_sigma = _UNSTATED_LN_SIGMA if report.event.magnitude is None else model.origin_ln_sigma
    return sigma_s, math.hypot(ln_sigma, model.ln_gain_by_reach(report.magnitude, report.depth_km, float(np.min(km, initial=1e3))))


def ln_rates_by_origin(late_s: Values, ln_ratio: Values, km: Values, report: Report, model: Model) -> Values:
    """A rupture's strongest pulse may come at any time while it runs, and none before it starts."""
    sigma_s, ln_sigma = origin_errors(report, km, model)
    early_s = model.peak_in_width * model.width_per_rupture * rupture_s(report.magnitude)
    after_s = np.hypot(sigma_s, _PULSE_SPREAD * reported_lasts_s(report, model))
    sigmas = np.where(late_s < -early_s, (late_s + early_s) / sigma_s, np.maximum(late_s, 0) / after_s)
    in_time = ln_normal(sigmas, 1.0) - np.log((sigma_s + after_s) / 2)
    return np.where(km < recordable_km(report.event), in_time + model.ln_density(ln_ratio, ln_sigma), NEVER)


def ln_rate_by_origin(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> float:
    """Of a wavefront of the reported earthquake."""
    if wavefront.cause not in (Cause.EARTHQUAKE, Cause.DISTANT_EARTHQUAKE):
        return NEVER
    picks = wavefront.picks
    forecast, width_s = report.path.at(evidence.xyz_km(picks)), evidence.width_s[picks]
    late_s, ln_ratio = forgiven(forecast, picks, evidence, model)
    km, delay_s = middle(forecast.km), middle(late_s)
    ln_rate = float(ln_rates_by_origin(delay_s, middle(ln_ratio), km, report, model))
    if not is_arriving(wavefront, evidence):  # a far earthquake never shakes briefly, and nor does a great one
        least_s = model.width_s(min(report.magnitude, model.saturating_magnitude), km)
        briefer = min(math.log(middle(width_s) / least_s), 0.0)
        ln_rate += float(model.ln_density(briefer, model.width_ln_sigma) - model.ln_density(0.0, model.width_ln_sigma))
    sigma_s = model.peak_sigma(forecast.km, width_s + rupture_s(report.magnitude) / 2)
    own_s = forgiven(wavefront.path.at(evidence.xyz_km(picks)), picks, evidence, model)[0]
    of_direction = np.mean(model.ln_density(late_s - delay_s, sigma_s) - model.ln_density(own_s, sigma_s))
    return ln_rate + float(np.clip(of_direction * min(len(picks), _DIRECTION_STATIONS), -_MOST_DIRECTION_ODDS, 0))


def ln_rate_by_wrong_origin(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> float:
    """Of a large earthquake whose origin is far off, or far too small, so that its stations contradict it."""
    event, picks = report.event, wavefront.picks[evidence.usable[wavefront.picks]]
    if (event.magnitude or 0) < MISLOCATED_MAGNITUDE or wavefront.cause is not Cause.EARTHQUAKE:
        return NEVER
    xyz_km = evidence.xyz_km(picks)
    since_s = evidence.peak_s[picks[0]] - report.path.time_s
    near = report.path.at(xyz_km[:1]).km[0] < MISLOCATED_KM and -MISLOCATED_S < since_s < model.longest_rupture_s
    if near and is_outshaken(event, Places.at_points(xyz_km), np.exp(evidence.ln_pga[picks]), model):
        return math.log(model.priors.mislocated / (2 * MISLOCATED_S * model.priors.ln_sizes / 2))
    return NEVER


def ln_rates_as_followers(
    detections: Indices, wavefronts: tuple[Wavefront, ...], report: Report | None, evidence: Evidence, model: Model
) -> Floats:
    """Of single detections that come with a cause's wavefronts. One station strays further than a whole network."""
    ln_rates = np.full(len(detections), NEVER)
    for wavefront in wavefronts:
        seen = compared(detections, wavefront, evidence, model)
        own_s = max(lasts_s(wavefront, evidence, model), 0.0)
        seen = seen._replace(sigma_s=1.5 * seen.sigma_s)
        ln_rates = np.maximum(ln_rates, np.logaddexp(ln_rate_as_p_waves(seen, model, 1.5), ln_rate_as_pulse(seen, own_s, model)))
    if report:
        forecast = report.path.at(evidence.xyz_km(detections))
        seen = compared(detections, wavefronts[0], evidence, model)._replace(late_s=evidence.peak_s[detections] - forecast.due_s)
        ln_rates = np.maximum(ln_rates, ln_rate_in_rupture(seen, forecast.km, report, model))
    return ln_rates
