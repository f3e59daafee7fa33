"""The network's own source for a map, and the stations that it shows to be dead."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from remezon.domain.defects import Defect
from remezon.domain.event import Event
from remezon.domain.measure import PGA, PGV, Measure, psa
from remezon.domain.peaks import Peaks
from remezon.domain.places import Places
from remezon.domain.region import Region
from remezon.mapping.estimators.trend import Outlook, Priors
from remezon.motion.indices import USABLE_PERIOD_CYCLES
from remezon.sites.siting import Siting
from remezon.source.locating import DEPTHS_KM, THOROUGH, Effort, Pick, Posterior, locate
from remezon.source.model import MOST_RISE_WIDTHS, Model, rupture_s
from remezon.source.slab2 import slab_top_km
from remezon.source.source import Source

# The first that most of the stronger stations have serves. Long periods saturate later, and drown sooner in noise.
_LONG_MEASURES = (psa(3.0), psa(1.0), PGV)
_LEAST_FOR_LONG_GAL = {psa(3.0): 5.0, psa(1.0): 2.0, PGV: 2.0}
# A station is dead if it is this far under the source's model, and as far under those at about its distance.
DEAD_FACTOR, _PEERS = 30.0, 15
_MOST_WIDTHS = 4.0  # of a significant duration; sound records of real networks have 1.6 to 3.5
_USUAL_OVER_A_SLAB_KM = 50.0  # at most: where the plates stop being locked, and about the median under Lima
_VIOLENT_GAL = 100.0
_TOGETHER_S = 10.0  # records that end within this of most others are ones that are still arriving


def model_for(region: Region | None, stations: Sequence[Peaks], measure: Measure) -> Model:
    """Earthquakes are deeper over a subducting plate. A region's own usual depth holds."""
    model, shaken = Model.of(region), [peaks for peaks in stations if peaks.shook and peaks.station.position]
    if not shaken or (region and "usual_depth_km" in dict(region.crust)):
        return model
    slab_km = slab_top_km(max(shaken, key=lambda peaks: (peaks.values.get(measure, 0), peaks.position)).position)
    if slab_km is None or slab_km > DEPTHS_KM[1]:
        return model
    return replace(model, usual_depth_km=float(np.clip(round(slab_km), model.usual_depth_km, _USUAL_OVER_A_SLAB_KM)))


def search_for_source(
    stations: Sequence[Peaks], measure: Measure, siting: Siting, model: Model, effort: Effort = THOROUGH
) -> Callable[[], Posterior]:
    """Ready to run. It goes by `measure`, which one station at least has recorded, and by whatever times they have."""
    heard = [p for p in stations if p.station.position and (p.usable or p.quiet) and p.values.get(measure, 0) > 0]
    long = next((each for each in _LONG_MEASURES if each != measure and _is_served(each, heard)), None)
    places = Places.of(peaks.position for peaks in heard)
    on_bedrock = {each: _on_bedrock(heard, places, each, siting) for each in (measure, long) if each}
    picks, begun_before = [], _begins_in_other_shaking(heard)
    for row, peaks in enumerate(heard):
        timely, long_peak = not peaks.mistimed, on_bedrock[long][row] if long and _has(long, peaks) else None
        times = (
            (None if begun_before else peaks.onset_s, peaks.peak_s, peaks.width_s)
            if timely and peaks.shook
            else (None, None, None)
        )
        bounds = peaks.lower_bound, peaks.unfinished, not peaks.shook
        until_s = peaks.until_s if timely else None
        picks.append(
            Pick(
                peaks.position, on_bedrock[measure][row], long_peak, *times, until_s, *bounds, _duration_s(peaks, model)
            )
        )
    return partial(locate, picks, model, (measure, long or measure), effort)


def _begins_in_other_shaking(stations: Sequence[Peaks]) -> bool:
    """Such as a distant earthquake's. A patch of a long rupture is brief and late too, but it is violent."""
    rises = [
        ((each.peak_s - each.onset_s) / each.width_s, each.values.get(PGA, 0.0))
        for each in stations
        if each.shook and each.peak_s and each.onset_s and each.width_s
    ]
    widths, pga_gal = np.median(rises, axis=0) if rises else (0.0, 0.0)
    return bool(widths > MOST_RISE_WIDTHS and pga_gal < _VIOLENT_GAL)


def _duration_s(peaks: Peaks, model: Model) -> float | None:
    """Noise lengthens that of a weak record, and an aftershock that of any: so it is held to the strong part's."""
    if not (peaks.shook and peaks.duration_5_95_s and peaks.values.get(PGA, 0) >= model.felt_gal):
        return None
    return min(peaks.duration_5_95_s, _MOST_WIDTHS * (peaks.width_s or np.inf))


def _has(measure: Measure, peaks: Peaks) -> bool:
    passed = (peaks.highpass_hz or 0) * measure.period_s <= USABLE_PERIOD_CYCLES
    strong = peaks.values.get(PGA, np.inf) > _LEAST_FOR_LONG_GAL[measure]
    return peaks.shook and passed and strong and peaks.values.get(measure, 0) > 0


def _is_served(measure: Measure, stations: Sequence[Peaks]) -> bool:
    return sum(_has(measure, peaks) for peaks in stations) > sum(peaks.shook for peaks in stations) / 2


def _on_bedrock(stations: Sequence[Peaks], places: Places, measure: Measure, siting: Siting) -> list[float]:
    site = siting.at(places, measure, [p.station.ground for p in stations])
    factors = site.factor * np.exp((Priors.site_trust - 1) * site.ln_inferred)
    return ([peaks.values.get(measure, np.nan) for peaks in stations] / factors).tolist()


def with_the_dead_marked(stations: Sequence[Peaks], measure: Measure, source: Source) -> list[Peaks]:
    """Neighbours have no say in this, since sensors that lost power or were never wired die together."""
    rows = [
        row for row, peaks in enumerate(stations) if peaks.usable and peaks.station.position and measure in peaks.values
    ]
    outlook, result = Outlook(Places.of(stations[row].position for row in rows), source), list(stations)
    excess = np.log([stations[row].values[measure] for row in rows]) - outlook.ln_median(measure)
    ln_km = np.log(source.saturated_km(outlook.distances))
    settled = np.flatnonzero([stations[row].shook and not stations[row].lower_bound for row in rows])
    for index in np.flatnonzero(excess < -np.log(DEAD_FACTOR)).tolist():
        peers = settled[np.argsort(np.abs(ln_km[settled] - ln_km[index]), kind="stable")[:_PEERS]]
        peaks, usual = (
            stations[rows[index]],
            min(float(np.quantile(excess[peers], 0.7)), 0.0) if len(peers) else -np.inf,
        )
        if excess[index] - usual < -np.log(DEAD_FACTOR) and not peaks.has(Defect.STILL_GROWING):
            result[rows[index]] = peaks.with_findings(Defect.TOO_QUIET.found(ratio=float(np.exp(excess[index]))))
    return result


def with_the_waiting_marked(stations: Sequence[Peaks], origin: Event, magnitude: float, model: Model) -> list[Peaks]:
    """A record that ends before the waves from the end of a long rupture are due is only a lower bound so far."""
    ends_s = [peaks.until_s for peaks in stations if peaks.until_s and not peaks.mistimed]
    if origin.time_s is None or not ends_s or not model.pulses_within_s(magnitude):
        return list(stations)
    now_s, last_s = float(np.median(ends_s)), origin.time_s + rupture_s(magnitude)

    def waits(peaks: Peaks) -> bool:
        arriving = peaks.shook and not peaks.mistimed and abs((peaks.until_s or 0) - now_s) < _TOGETHER_S
        if peaks.unfinished or not arriving:
            return False
        km = math.hypot(origin.epicentre.km_to(peaks.position), origin.depth_km or 0)
        return now_s < last_s + float(model.s_s(km, origin.depth_km))

    return [peaks.with_findings(Defect.STILL_GROWING.found()) if waits(peaks) else peaks for peaks in stations]
