"""A front is a source's waves crossing the network. It gives each station one main burst, and covers some others."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.sequence.bursts import Bursts
from remezon.sequence.values import Origin
from remezon.source.model import Model, rupture_s

NO_ONE = -1  # in place of a claim's number


class Misfit(NamedTuple):
    """Of some bursts from a front."""

    bursts: Indices
    km: Floats  # from the hypocentre
    late_s: Floats
    ln_ratio: Floats
    sigma_s: Floats

    def of(self, which: Indices | Bools) -> "Misfit":
        return Misfit(*(column[which] for column in self))  # type: ignore[arg-type]

    def moved(self, shift_s: float, ln_bias: float) -> "Misfit":
        return self._replace(late_s=self.late_s - shift_s, ln_ratio=self.ln_ratio - ln_bias)


@dataclass(frozen=True, eq=False)
class Front:
    model: Model
    xyz_km: Floats  # of the epicentre
    depth_km: float
    time_s: float
    magnitude: float
    lasts_s: float  # how long after its start the rupture may still send pulses
    earlier_s: float = 0.0  # how long before `time_s` it may have started, if that is only its strongest pulse's
    delay_s: float = 0.0  # of its stations' peaks after the model's
    ln_level: float = 0.0
    replay: int | None = None
    origins: tuple[Origin, ...] = ()

    def foretold(self, xyz_km: Floats) -> tuple[Floats, Floats, Floats]:
        """At some places: the hypocentral distance, the time of the peak, and its ln PGA."""
        across_km = np.sqrt(np.square(xyz_km - self.xyz_km).sum(axis=-1))
        km, ln_pga = np.hypot(across_km, self.depth_km), self.model.ln_pga(self.magnitude, self.depth_km, across_km)
        due_s = self.time_s + self.delay_s + np.asarray(self.model.peak_s(self.magnitude, km))
        return km, due_s, self.ln_level + ln_pga

    def misfit(self, among: Bursts, bursts: Indices) -> Misfit:
        bursts = bursts if self.replay is None else bursts[among.replay[bursts] == self.replay]
        km, due_s, ln_pga = self.foretold(among.xyz_km[bursts])
        sigma_s = self.model.peak_sigma(km, among.width_s[bursts] + rupture_s(self.magnitude) / 2)
        return Misfit(bursts, km, among.peak_s[bursts] - due_s, among.ln_pga[bursts] - ln_pga, np.asarray(sigma_s))

    def before_peak_s(self, km: Floats) -> tuple[Floats, Floats]:
        """By how much the P and the S waves come before a station's peak."""
        peak_s = self.model.peak_s(self.magnitude, km) + max(self.delay_s, 0.0)
        return np.asarray(peak_s - self.model.p_s(km)), np.asarray(peak_s - self.model.s_s(km))

    def forgiven(self, misfit: Misfit, among: Bursts) -> Misfit:
        """A bound says only that the truth is as large; and data that ends before the peak is due, as late."""
        bursts, kept = misfit.bursts, self.model.worth_of_a_bound
        cut_off = among.unfinished[bursts] | (among.until_s[bursts] < among.peak_s[bursts] - misfit.late_s)
        early_s = np.clip(misfit.late_s, -self.before_peak_s(misfit.km)[0], 0)
        short = np.minimum(misfit.ln_ratio, 0) * (cut_off | among.lower_bound[bursts])
        return misfit._replace(
            late_s=misfit.late_s - (1 - kept) * early_s * cut_off, ln_ratio=misfit.ln_ratio - (1 - kept) * short
        )

    def gains(self, misfit: Misfit, among: Bursts, slack_s: float = 0.0, ln_slack: float = 0.0) -> Floats:
        """For each burst, the log odds that it is this front's main one, and not a fault."""
        model, left = self.model, self.forgiven(misfit, among)
        in_time = model.ln_density(left.late_s, np.hypot(misfit.sigma_s, slack_s))
        in_size = model.ln_density(left.ln_ratio, np.hypot(model.station_ln_sigma, ln_slack))
        like_p = among.leads_by_s[misfit.bursts] < self.before_peak_s(misfit.km)[0] + misfit.sigma_s
        like_p &= misfit.late_s + self.delay_s < -self.before_peak_s(misfit.km)[1] / 2 if self.origins else True
        return in_time + in_size + np.log(model.fault_every_s * model.ln_sizes) - like_p * np.log(model.odds_of_p_waves)

    def main_bursts(self, misfit: Misfit, among: Bursts, slack_s: float = 0.0, ln_slack: float = 0.0) -> Misfit:
        """The likeliest of each station, if it is likelier than a fault. The likeliest first."""
        gains = self.gains(misfit, among, slack_s, ln_slack)
        best = among.best_of_each_station(misfit.bursts, gains)
        return misfit.of(best[gains[best] > 0])


class Claim(NamedTuple):
    front: Front
    near: Misfit  # every burst that it might take
    taken: Misfit  # its main bursts


def middle(values: Floats) -> float:
    """A median that is one of the values, and so never lies between two pulses."""
    return float(np.sort(values)[len(values) // 2])


def settled(front: Front, near: Misfit, start: Misfit, free: Bools, among: Bursts) -> Claim:
    """Moves the front to the time and the level of the bursts in `start`, takes the free ones that fit, and again."""
    for _ in range(2):
        if len(start.bursts):
            left = front.forgiven(start, among)
            shift_s, ln_bias = middle(left.late_s), middle(left.ln_ratio)
            front = replace(front, delay_s=front.delay_s + shift_s, ln_level=front.ln_level + ln_bias)
            near = near.moved(shift_s, ln_bias)
        start = front.main_bursts(near.of(free[near.bursts]), among)
    return Claim(front, near, start)


def covered_by(claim: Claim, among: Bursts) -> Indices:
    """The bursts that the earthquake's own waves account for: its P waves, and whatever comes while it shakes.

    They are no evidence of another earthquake, unless an agency reports one.
    """
    front, near, taken = claim
    model, (p_lead_s, s_lead_s) = front.model, front.before_peak_s(near.km)
    # Each station goes by its own main burst, if that is whole, and otherwise by the front.
    own_s, ln_own, width_s = np.zeros((3, len(among.station_names)))
    left, stations = front.forgiven(taken, among), among.station[taken.bursts]
    own_s[stations], ln_own[stations], width_s[stations] = left.late_s, left.ln_ratio, among.width_s[taken.bursts]
    here, ln_ratio = among.station[near.bursts], near.ln_ratio
    since_s, ln_share = near.late_s - own_s[here], ln_ratio - ln_own[here]
    after_p = np.maximum(near.late_s, since_s) > -p_lead_s - model.peak_sigma(near.km, 0.0) - model.onset_sigma_s
    if not len(taken.bursts):  # another earthquake hid its S waves
        like_p = np.abs(ln_ratio - np.log(model.p_share)) < 2 * model.station_ln_sigma
        return near.bursts[after_p & like_p & (near.late_s < -s_lead_s) & (not front.lasts_s)]
    strong_s = np.maximum(width_s[here], middle(among.width_s[taken.bursts])) + model.least_width_s
    covered = after_p & (since_s < strong_s) & (ln_share < model.station_ln_sigma)
    if not front.origins:  # its distance is rough, so the stations' own P and S waves count for more
        rising = among.unfinished[near.bursts] & np.isin(among.leader[near.bursts], taken.bursts)
        covered |= rising | np.isin(near.bursts, among.leader[taken.bursts])
    if front.lasts_s:
        alike = (among.width_s[near.bursts] > strong_s / 3) & (ln_share > np.log(model.p_share) - 1)
        since_s, ceiling = near.late_s + s_lead_s, among.ln_pga[taken.bursts].max() + 2 * model.station_ln_sigma
        pulse = alike & (since_s > -front.earlier_s) & (since_s < front.lasts_s)
        hidden = after_p & (since_s < min(front.lasts_s, model.hides_aftershocks_s))
        covered |= (pulse | hidden) & (among.ln_pga[near.bursts] < ceiling)
    return near.bursts[covered]
