"""How often a candidate's main wavefront would come: by a cause that no one has reported, or by an agency's origin.

What all of its stations share is judged here once, by their median, however many they are.
"""

import math

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.places import Places
from remezon.sequence.candidates import Report
from remezon.sequence.evidence import Evidence
from remezon.sequence.logbook import ln_chance_that_all_miss
from remezon.sequence.values import Cause
from remezon.sequence.wavefronts import NEVER, Wavefront, ln_normal, middle, misfit_of
from remezon.source.contradiction import is_outshaken
from remezon.source.model import Model, Values, rupture_s
from remezon.source.window import recordable_km

SLOW_RUPTURE = 3.0  # the slowest ruptures take this many times as long as most
PULSE_SPREAD = 0.8  # σ of a pulse's time, in usual ruptures' times: the slowest is then within 4 σ
P_PEAK_IN_LEAD = 0.85  # the P waves peak this share of their lead before the S waves' peak. Fitted
_FAR_KM = 100.0  # a fitted distance beyond this is too rough to account for long shaking
_GOOD_ORIGINS = 0.75  # the share of origins that are twice as good as a first one
_UNSTATED_LN_SIGMA = 2.5  # of the shaking, under an origin with no magnitude
# How much harder than its origin says an earthquake shakes, in σ, and how often: Gauss and Hermite's three points.
_SIZES_OF_AN_ORIGIN = (-math.sqrt(3), 1 / 6), (0.0, 2 / 3), (math.sqrt(3), 1 / 6)
_MOST_LN_DIRECTION, _DIRECTION_STATIONS = 3.0, 6  # a first origin may be on the wrong side of a small network
# The first origin of a great earthquake can be this far off. A smaller one is likelier to be a foreshock.
MISLOCATED_KM, MISLOCATED_S, MISLOCATED_MAGNITUDE = 700.0, 75.0, 6.0


def rupture_time_s(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    """What its length and its strength say of its source. Weak shaking lasts by its distance alone."""
    path, picks = wavefront.path, wavefront.picks
    km, width_s = middle(path.at(evidence.xyz_km(picks)).km), middle(evidence.width_s[picks])
    by_strength = path.curves.magnitudes[0] + min(path.ln_level, 1.0) - model.saturation
    lasts_s = rupture_s(max(model.magnitude_of_width(width_s, min(km, _FAR_KM)), by_strength))
    longest_s = min(max(width_s - model.least_width_s, 0.3) / model.width_per_rupture, _longest_usual_s(model))
    return min(lasts_s, longest_s) * min(math.exp(evidence.ln_pga[picks[0]]) / model.felt_gal, 1.0)


def reported_rupture_s(report: Report, model: Model) -> float:
    return min(rupture_s(report.magnitude), _longest_usual_s(model))


def _longest_usual_s(model: Model) -> float:
    return model.longest_rupture_s / SLOW_RUPTURE


def ln_rate_as_new(wavefront: Wavefront, evidence: Evidence, model: Model) -> float:
    """What one sensor alone saw cannot be told from its own fault."""
    priors = model.priors
    if len(set(evidence.sensor[evidence.station[wavefront.picks[evidence.usable[wavefront.picks]]]])) < 2:
        return NEVER
    if wavefront.cause is not Cause.EARTHQUAKE:
        every_s = {
            Cause.DISTANT_EARTHQUAKE: priors.distant_every_s,
            Cause.AIR_WAVE: priors.air_wave_every_s,
            Cause.NETWORK_FAULT: priors.network_fault_every_s,
        }[wavefront.cause]
        return -math.log(every_s * priors.ln_sizes)
    rate = 1 / (priors.earthquake_every_s * priors.ln_sizes) + middle(evidence.sequence_rate[wavefront.picks])
    # A rupture's time grows tenfold in two magnitudes, and large earthquakes are rare (Gutenberg and Richter).
    longer = max(model.width_per_rupture * rupture_time_s(wavefront, evidence, model) / model.least_width_s, 1.0)
    return math.log(rate * longer ** (-2 * model.b_value) / priors.odds_to_confirm)


def origin_sigma_s(report: Report, km: Values, model: Model) -> Values:
    """Of the error in time that all stations share, most of it from the origin's place."""
    return model.origin_sigma_least_s + model.origin_sigma_s_per_km * km + report.event.time_slack_s / 3


def first_pulse_lead_s(report: Report, model: Model) -> float:
    """By how much a rupture's first pulse may come before the peak that the model gives the whole of it."""
    return model.peak_in_width * model.width_per_rupture * rupture_s(report.magnitude)


def _ln_density_of_delay(late_s: Values, sigma_s: Values, report: Report, model: Model) -> Floats:
    """A rupture's strongest pulse may come at any time while it runs, and none before it starts."""
    after_s = np.hypot(sigma_s, PULSE_SPREAD * reported_rupture_s(report, model))
    sigmas = np.minimum(late_s + first_pulse_lead_s(report, model), 0) / sigma_s + np.maximum(late_s, 0) / after_s
    return ln_normal(sigmas, 1.0) - np.log((sigma_s + after_s) / 2)


def ln_rates_by_origin(late_s: Values, ln_ratio: Values, km: Values, report: Report, model: Model) -> Floats:
    sigma_s = origin_sigma_s(report, km, model)
    in_time = np.logaddexp(
        math.log(_GOOD_ORIGINS) + _ln_density_of_delay(late_s, sigma_s / 2, report, model),
        math.log(1 - _GOOD_ORIGINS) + _ln_density_of_delay(late_s, sigma_s, report, model),
    )
    ln_sigma = _UNSTATED_LN_SIGMA if report.event.magnitude is None else model.origin_ln_sigma
    ln_sigma = math.hypot(ln_sigma, model.ln_gain_by_reach(report.magnitude, report.depth_km, float(np.min(km))))
    return np.where(km < recordable_km(report.event), in_time + model.ln_density(ln_ratio, ln_sigma), NEVER)


def ln_rate_by_origin(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> float:
    """By its time, its size, its length and the direction in which it crosses the network."""
    if not wavefront.cause.is_in_the_ground:
        return NEVER
    picks, xyz_km = wavefront.picks, evidence.xyz_km(wavefront.picks)
    forecast, width_s = report.path.at(xyz_km), evidence.width_s[picks]
    late_s, ln_ratio = misfit_of(picks, forecast, evidence, model)
    km, delay_s = middle(forecast.km), middle(late_s)
    ln_rate = float(ln_rates_by_origin(delay_s, middle(ln_ratio), km, report, model))
    if not wavefront.is_arriving(evidence):  # a far earthquake never shakes briefly
        least_s = model.least_width_s + model.width_s_per_km * km
        ln_rate -= (min(math.log(middle(width_s) / least_s), 0.0) / model.width_ln_sigma) ** 2
    sigma_s = model.peak_sigma(forecast.km, width_s + rupture_s(report.magnitude) / 2)
    own_s = misfit_of(picks, wavefront.path.at(xyz_km), evidence, model)[0]
    of_direction = np.mean(model.ln_density(late_s - delay_s, sigma_s) - model.ln_density(own_s, sigma_s))
    return ln_rate + float(np.clip(of_direction * min(len(picks), _DIRECTION_STATIONS), -_MOST_LN_DIRECTION, 0))


def ln_chance_unrecorded(report: Report, evidence: Evidence, model: Model) -> float:
    """That no station detected a reported earthquake: it was too weak or hidden, or the origin is false."""
    forecast, ln_dead = report.path.at(evidence.station_xyz_km), math.log(model.priors.dead)
    missed = 0.0
    for sigmas, share in _SIZES_OF_AN_ORIGIN:
        ln_pga = forecast.ln_pga + sigmas * model.origin_ln_sigma
        ln_missed = ln_chance_that_all_miss(evidence.logbook, forecast.due_s, ln_pga, ln_dead, model.p_share)
        missed += share * math.exp(ln_missed)
    return math.log(max(missed, model.priors.false_origin))


def ln_rate_as_only_p_waves(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> float:
    """Of a reported earthquake whose S waves were lost among another's."""
    picks, forecast = wavefront.picks, report.path.at(evidence.xyz_km(wavefront.picks))
    if wavefront.cause is not Cause.EARTHQUAKE or (km := middle(forecast.km)) > recordable_km(report.event):
        return NEVER
    late_s = middle(evidence.peak_s[picks] - forecast.due_s + P_PEAK_IN_LEAD * forecast.p_lead_s)
    ln_ratio = middle(evidence.ln_pga[picks] - forecast.ln_pga) - math.log(model.p_share)
    in_time, in_size = ln_normal(late_s, origin_sigma_s(report, km, model)), ln_normal(ln_ratio, model.origin_ln_sigma)
    return float(math.log(model.priors.hidden) + in_time + in_size)


def ln_rate_by_wrong_origin(wavefront: Wavefront, report: Report, evidence: Evidence, model: Model) -> float:
    """Of a large earthquake whose origin is so far off, or so small, that its stations contradict it."""
    event, picks = report.event, wavefront.picks[evidence.usable[wavefront.picks]]
    if (event.magnitude or 0) < MISLOCATED_MAGNITUDE or wavefront.cause is not Cause.EARTHQUAKE:
        return NEVER
    xyz_km, since_s = evidence.xyz_km(picks), evidence.peak_s[picks[0]] - report.path.time_s
    near = report.path.at(xyz_km[:1]).km[0] < MISLOCATED_KM and -MISLOCATED_S < since_s < model.longest_rupture_s
    if near and is_outshaken(event, Places.at_points(xyz_km), np.exp(evidence.ln_pga[picks]), model):
        return math.log(model.priors.mislocated / (MISLOCATED_S * model.priors.ln_sizes))
    return NEVER
