"""Where fronts come from: an agency's origin, or the strongest burst that nothing explains yet."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from remezon.domain.arrays import Bools, Indices
from remezon.domain.places import Places
from remezon.sequence.bursts import Bursts
from remezon.sequence.fronts import Claim, Front, Misfit, covered_by, middle, settled
from remezon.sequence.values import Origin
from remezon.source.locating import ROUGH, Pick, locate
from remezon.source.model import Model, rupture_s
from remezon.source.window import NEIGHBOURS_KM, recordable_km

UNSTATED_MAGNITUDE, UNSTATED_LN_SIGMA = 6.0, 2.5  # for an origin that gives none
_LONG_AFTER_S = 200.0  # data that goes on for longer says no more, and must not change the answer


def front_of(origins: Sequence[Origin], model: Model) -> Front | None:
    """As the first of them foretells it."""
    event = origins[0].event
    if event.time_s is None:
        return None
    magnitude, xyz_km = event.magnitude or UNSTATED_MAGNITUDE, Places.of([event.epicentre]).xyz_km[0]
    depth_km = model.usual_depth_km if event.depth_km is None else max(event.depth_km, 2.0)
    time_s, lasts_s = event.time_s + event.time_slack_s / 2, model.pulses_within_s(magnitude)
    return Front(model, xyz_km, depth_km, time_s, magnitude, lasts_s, origins=tuple(origins))


def claims_of_origins(fronts: Sequence[Front], among: Bursts) -> list[Claim]:
    """The best supported origin takes its bursts first, and the others choose among the rest."""
    free, claims = np.ones(len(among), bool), {}
    near = [_in_reach(front, recordable_km(front.origins[0].event), among) for front in fronts]
    offers = {number: _offer(front, near[number], among, free) for number, front in enumerate(fronts)}
    queue = sorted((-offer[0], number) for number, offer in offers.items() if offer)
    while queue:
        number = heapq.heappop(queue)[1]
        if (offer := offers[number]) and free[offer[1].taken.bursts].all():
            claims[number] = offer[1]
            free[offer[1].taken.bursts] = False
        elif offer := _offer(fronts[number], near[number], among, free):
            offers[number] = offer
            heapq.heappush(queue, (-offer[0], number))
    return [claims.get(n) or Claim(front, near[n], near[n].of(np.arange(0))) for n, front in enumerate(fronts)]


def _in_reach(front: Front, reach_km: float, among: Bursts) -> Misfit:
    model, unsure_s = front.model, front.origins[0].event.time_slack_s if front.origins else 0.0
    slack_s = model.origin_sigma_s(front.magnitude, reach_km) + unsure_s + model.least_width_s * 10
    last_s = front.time_s + model.peak_s(front.magnitude, reach_km) + front.lasts_s + slack_s
    misfit = front.misfit(among, among.between(front.time_s - front.earlier_s - slack_s, float(last_s)))
    lead_s = front.before_peak_s(misfit.km)[0] + front.earlier_s
    # However long its rupture runs, nothing comes before an origin's P waves but by the error of its time and place.
    early_s = 3 * (model.origin_sigma_least_s + model.origin_sigma_s_per_km * misfit.km) + unsure_s
    timely = misfit.late_s > -lead_s - (early_s if front.origins else slack_s)
    return misfit.of(timely & (misfit.late_s < front.lasts_s + slack_s) & (misfit.km < reach_km + front.depth_km))


def _offer(front: Front, near: Misfit, among: Bursts, free: Bools) -> tuple[float, Claim] | None:
    """An origin's errors are shared by all its stations, so it is judged once, by their median time and size.

    Its rival is an earthquake that no agency has reported, which is likelier where the station is busy.
    """
    model, event, open_to_it = front.model, front.origins[0].event, near.of(free[near.bursts])
    if not among.usable[open_to_it.bursts].any():
        return None
    ln_sigma = UNSTATED_LN_SIGMA if event.magnitude is None else model.origin_ln_sigma
    ln_sigma = float(np.hypot(ln_sigma, model.ln_gain_by_reach(front.magnitude, front.depth_km, middle(open_to_it.km))))
    slack_s = model.origin_sigma_s(front.magnitude, middle(open_to_it.km)) + event.time_slack_s / 2
    start = front.main_bursts(open_to_it, among, slack_s, ln_sigma)
    if not among.usable[start.bursts].any():
        return None
    front = replace(front, replay=int(among.replay[start.bursts[0]]))
    near, start = (each.of(among.replay[each.bursts] == front.replay) for each in (near, start))
    # The better half, since stations at which this earthquake was too weak offer another's bursts.
    claim = settled(front, near, start.of(np.arange(len(start.bursts) // 2 + 1)), free, among)
    front, taken = claim.front, claim.taken
    if not among.usable[taken.bursts].any():
        return None
    rival_every_s = min(among.one_every_s(taken.bursts[0]), model.unreported_every_s)
    odds = model.ln_density(front.delay_s, slack_s) + model.ln_density(front.ln_level, ln_sigma)
    odds += np.log(rival_every_s * model.ln_sizes)
    odds += model.ln_odds_of_width(middle(among.width_s[taken.bursts]), front.magnitude, middle(taken.km))
    support = odds + front.gains(taken, among).mean() + np.log(len(taken.bursts))
    return (float(support), claim) if odds > 0 else None


def claims_of_stations(known: Sequence[Claim], among: Bursts, model: Model) -> list[Claim]:
    """The strongest burst that no earthquake accounts for starts another, if a second station bears it out."""
    free, untaken, claims = np.ones(len(among), bool), np.ones(len(among), bool), []
    for claim in known:
        untaken[claim.taken.bursts] = free[claim.taken.bursts] = free[covered_by(claim, among)] = False
    for seed in np.argsort(-among.ln_pga, kind="stable").tolist():
        if not (free[seed] and among.usable[seed]) or len(partners := _partners(seed, among, free, model)) < 2:
            continue
        # They may be P waves whose S waves came among those of a stronger earthquake, which only covers them.
        led = np.zeros(len(among), bool)
        led[among.following[free & np.isfinite(among.leads_by_s)]] = True
        hidden = among.following[partners][(led & untaken & ~free)[among.following[partners]]]
        if len(hidden) > max(len(partners) / 3, 1):
            claim = _claim_of(hidden, among, free | led & untaken, model)
        else:
            claim = _claim_of(partners, among, free, model)
        # A front that leaves its seed out is of weaker bursts, and their own earthquakes have yet to take their turn.
        explained = np.append(claim.taken.bursts, covered_by(claim, among))
        if seed in explained and np.count_nonzero(among.usable[claim.taken.bursts]) > 1:
            claims.append(claim)
            untaken[claim.taken.bursts] = free[explained] = False
    return claims


def _partners(seed: int, among: Bursts, free: Bools, model: Model) -> Indices:
    """The seed, and each station's strongest free burst that waves could join to it. None is stronger than it."""
    reach_s = 4 * among.width_s[seed] + NEIGHBOURS_KM / model.rupture_km_s
    near = among.between(among.peak_s[seed] - reach_s, among.peak_s[seed] + reach_s)
    near = near[free[near] & among.usable[near] & (among.replay[near] == among.replay[seed])]
    km = np.sqrt(np.square(among.xyz_km[near] - among.xyz_km[seed]).sum(axis=1))
    sigma_s = model.peak_sigma(0.0, among.width_s[seed]) + model.peak_sigma(km, among.width_s[near])
    timely = np.abs(among.peak_s[near] - among.peak_s[seed]) < 2 * sigma_s + km / model.rupture_km_s
    near = near[timely & (km < NEIGHBOURS_KM) & (among.ln_pga[near] <= among.ln_pga[seed])]
    return near[among.best_of_each_station(near, among.ln_pga[near])]


def _claim_of(partners: Indices, among: Bursts, free: Bools, model: Model) -> Claim:
    picks = [_pick(burst, among, free) for burst in partners.tolist()]
    found = locate(picks, replace(model, b_value=model.b_value_for_fronts), effort=ROUGH).estimate
    assert found.time_s is not None
    hypocentre = Places.of([found.epicentre]).xyz_km[0], found.depth_km.median
    front = Front(
        model, *hypocentre, found.time_s.median, found.magnitude.median, 0.0, replay=among.replay[partners[0]]
    )
    start = front.misfit(among, partners)
    # Peaks saturate, so a large earthquake may be well above its estimate, and as large as its long shaking says.
    if (largest := min(found.magnitude.high, found.magnitude.median + model.saturation)) >= model.saturating_magnitude:
        largest = max(largest, model.magnitude_of_width(middle(among.width_s[partners]), middle(start.km)))
        front = replace(front, lasts_s=model.pulses_within_s(largest), earlier_s=model.pulses_within_s(largest))
    near = _in_reach(front, NEIGHBOURS_KM + rupture_s(front.magnitude) * model.rupture_km_s, among)
    return settled(front, near, start, free, among)


def _pick(burst: int, among: Bursts, free: Bools) -> Pick:
    """Its onset is that of its P waves, unless those are another earthquake's."""
    one, leader = among.detections[burst], among.leader[burst]
    assert one.position and one.pga_gal and one.peak_s
    onset_s = among.detections[leader].onset_s if free[leader] else one.onset_s
    times = onset_s, one.peak_s, one.width_s, min(among.until_s[burst], one.peak_s + _LONG_AFTER_S)
    return Pick(one.position, one.pga_gal, None, *times, one.lower_bound, one.unfinished)
