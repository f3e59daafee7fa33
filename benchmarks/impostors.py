"""What can pass for an earthquake, and small real ones, at stations in Lima: python -m benchmarks.impostors

Each seed draws another size, form, network and noise. All is simulated as waveforms, and measured as the service would.
`python -m benchmarks.impostors live [KIND...]` sends them through the service's own trigger and ingestor instead.
"""

import argparse
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import fft

from benchmarks.replay import Live
from benchmarks.sequences import RATE_HZ, START_S, Recorded, detections_of
from benchmarks.timing import verdict
from remezon.domain.arrays import Floats
from remezon.domain.event import Event
from remezon.domain.places import Position
from remezon.domain.profile import Layer
from remezon.domain.record import ChannelId, Trace
from remezon.domain.units import GAL
from remezon.sequence.explaining import explain
from remezon.sequence.values import Detection, Earthquake, Why
from remezon.settings import Settings
from remezon.simulation.packets import Tape
from remezon.simulation.stochastic import VP_KM_S, VS_KM_S, Scenario, accelerogram
from remezon.sites.profile_family import BEDROCK
from remezon.store.service import Service
from remezon_workers.live.ingestor import UPDATE_S

Random = np.random.Generator
CENTRE, KM_IN_DEGREE = Position(-11.98, -76.92), 111.2
SOUND_KM_S, BEGINS_S = 0.34, 60.0
WITH_EARTHQUAKE = "+earthquake"
MOST_CONFIRMED = 0.02


class Scene(NamedTuple):
    """Times are in seconds from the start of the records."""

    places_km: Floats  # east and north of the centre; shape (stations, 2)
    gal: Floats  # shape (stations, 3, samples)
    span_s: tuple[float, float]  # from when it reaches the first station until it has reached the last
    earthquake: Event | None = None  # the real one in it


def _between(random: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _position(place_km: Floats) -> Position:
    east, north = place_km / KM_IN_DEGREE
    return Position(CENTRE.latitude + north, CENTRE.longitude + east / math.cos(math.radians(CENTRE.latitude)))


def _heading(random: Random) -> Floats:
    angle = random.uniform(0, 2 * np.pi)
    return np.array([np.sin(angle), np.cos(angle)])


def _since(starts_s: Floats, seconds: float) -> Floats:
    """Each sample's time since its station's start; shape (stations, 1, samples)."""
    return np.arange(round(math.ceil(seconds) * RATE_HZ)) / RATE_HZ - starts_s[:, None, None]


def _band_noise(random: Random, shape: tuple[int, ...], centre_hz: float, ln_width: float) -> Floats:
    """Of unit variance."""
    frequencies = np.maximum(fft.rfftfreq(shape[-1], 1 / RATE_HZ), 1e-6)
    gain = np.exp(-0.5 * (np.log(frequencies / centre_hz) / ln_width) ** 2)
    noise = fft.irfft(fft.rfft(random.standard_normal(shape)) * gain, shape[-1])
    return noise / noise.std(axis=-1, keepdims=True)


def _scaled(forms: Floats, pga_gal: Floats) -> Floats:
    return forms * (pga_gal / np.abs(forms[:, :2]).max(axis=(1, 2)))[:, None, None]


def _at_once(random: Random, places_km: Floats, seconds: float, form: Callable[[Floats], Floats]) -> Scene:
    """One command to every recorder, which each obeys at once or within a second or two, at one gain or its own."""
    count = len(places_km)
    starts_s = BEGINS_S + random.random() + random.uniform(0, random.choice([0, 0, 0.3, 1.5]), count)
    gains = random.lognormal(0, random.choice([0, 0.05, 0.3, 0.8]), (count, 1, 1)) * np.ones((3, 1))
    gal = _between(random, 2, 500) * gains * form(_since(starts_s, BEGINS_S + seconds + 70))
    return Scene(places_km, gal, (starts_s.min(), starts_s.max() + seconds))


def calibration_sine(random: Random, places_km: Floats) -> Scene:
    frequency_hz, ramp_s = _between(random, 0.3, 15), random.choice([1e-3, 1e-3, 0.5, 2])
    seconds = max(_between(random, 2, 60), 2 / frequency_hz)
    phases = random.uniform(0, 2 * np.pi, (len(places_km), 1, 1)) * random.integers(2)

    def form(t: Floats) -> Floats:
        return np.sin(2 * np.pi * frequency_hz * t + phases) * np.clip(np.minimum(t, seconds - t) / ramp_s, 0, 1)

    return _at_once(random, places_km, seconds, form)


def calibration_step(random: Random, places_km: Floats) -> Scene:
    """On and off again, as it is or through a high-pass, and at times once more with the other sign."""
    seconds, decay_s, again = _between(random, 1, 30), random.choice([np.inf, np.inf, 1, 5]), random.random() < 0.3
    edges = [(0, 1), (seconds, -2), (2 * seconds, 1)] if again else [(0, 1), (seconds, -1)]

    def form(t: Floats) -> Floats:
        return np.sum([size * (t >= at) * np.exp(-np.maximum(t - at, 0) / decay_s) for at, size in edges], axis=0)

    return _at_once(random, places_km, edges[-1][0], form)


def glitch(random: Random, places_km: Floats) -> Scene:
    """A pulse that decays, one that rings, or a crackle."""
    seconds, ring_hz, style = _between(random, 0.05, 1.5), _between(random, 3, 22), random.integers(3)

    def form(t: Floats) -> Floats:
        crackle = random.standard_normal(t.shape if random.integers(2) else t.shape[-1]) / 2
        return (t >= 0) * np.exp(-np.abs(t) / seconds) * (1.0, np.cos(2 * np.pi * ring_hz * t), crackle)[style]

    return _at_once(random, places_km, 2 * seconds, form)


def _from_a_point(random: Random, places_km: Floats, height_km: float) -> tuple[Floats, Floats]:
    """Each station's distance, and when the sound comes. Wind and warmth change its speed by a few per cent."""
    offsets = places_km - _heading(random) * random.uniform(0, 22)
    km = np.hypot(np.hypot(*offsets.T), height_km)
    speeds = SOUND_KM_S * random.normal(1, 0.015) + offsets @ _heading(random) / km * random.uniform(0, 0.008)
    return km, BEGINS_S + (km / speeds - (km / speeds).min()) + random.normal(0, 0.15, len(km))


def _rumble(random: Random, places_km: Floats, starts_s: Floats, seconds: Floats, hz: float, gal: Floats) -> Scene:
    t = _since(starts_s, starts_s.max() + 6 * seconds.max() + 40)
    x = np.maximum(t, 0) / seconds[:, None, None]
    forms = _band_noise(random, (len(t), 3, t.shape[-1]), hz, random.uniform(0.3, 0.9)) * np.sqrt(x) * np.exp(-2 * x)
    gal = _scaled(forms, gal * random.lognormal(0, 0.4, len(gal)))
    return Scene(places_km, gal, (starts_s.min(), float((starts_s + seconds).max())))


def blast(random: Random, places_km: Floats) -> Scene:
    km, starts_s = _from_a_point(random, places_km, 0.3)
    gal = _between(random, 3, 150) * (km / max(km.min(), 2)) ** -random.uniform(0.7, 1.4)
    return _rumble(
        random, places_km, starts_s, _between(random, 0.2, 2.5) * (1 + km / 40), _between(random, 3, 20), gal
    )


def thunder(random: Random, places_km: Floats) -> Scene:
    km, starts_s = _from_a_point(random, places_km, random.uniform(1, 4))
    gal = _between(random, 1, 30) * (km / km.min()) ** -random.uniform(0.7, 1.5)
    return _rumble(random, places_km, starts_s, _between(random, 2, 10) * (1 + km / 40), _between(random, 6, 22), gal)


def sonic_boom(random: Random, places_km: Floats) -> Scene:
    """A plane front of an N wave, whose two shocks each set the ground ringing."""
    along, count = _heading(random), len(places_km)
    late_s = places_km @ along / random.uniform(0.35, 1.0)
    starts_s = BEGINS_S + late_s - late_s.min() + random.normal(0, 0.1, count)
    t, apart_s, ring_s = _since(starts_s, starts_s.max() + 45), random.uniform(0.1, 0.4), _between(random, 0.1, 1.2)
    shocks = np.sum([(t >= at) * np.exp(-np.abs(t - at) / ring_s) for at in (0, apart_s)], axis=0)
    forms = shocks * _band_noise(random, (count, 3, t.shape[-1]), _between(random, 4, 20), 0.5)
    aside = (places_km @ [along[1], -along[0]] - random.uniform(-10, 10)) / random.uniform(10, 40)
    gal = _between(random, 1, 40) / (1 + aside**2) * random.lognormal(0, 0.4, count)
    return Scene(places_km, _scaled(forms, gal), (starts_s.min(), starts_s.max() + 2))


def distant_earthquake(random: Random, places_km: Floats) -> Scene:
    """A great one, 800 to 3,000 km away: P waves, and then minutes of long S and surface waves."""
    km, seconds, hz = _between(random, 800, 3000), _between(random, 50, 160), _between(random, 0.08, 0.9)
    along_km, lead_s, count = places_km @ _heading(random), min(km / 10, 200), len(places_km)
    total_s, forms = BEGINS_S + lead_s + 3 * seconds, np.zeros(1)
    for after_s, km_s, share, own_hz in ((0, 8.5, random.uniform(0.05, 0.4), 2 * hz), (lead_s, 3.8, 1, hz)):
        starts_s = BEGINS_S + after_s + (along_km - along_km.min()) / km_s
        x = np.maximum(_since(starts_s, total_s), 0) / seconds
        common = _band_noise(random, (3, x.shape[-1]), own_hz, 0.6)
        shifted = np.array([np.roll(common, round(each * RATE_HZ), axis=-1) for each in starts_s])
        waves = shifted + random.uniform(0.3, 1) * _band_noise(random, shifted.shape, 1.3 * own_hz, 0.6)
        forms = forms + share * waves * x * np.exp(-2.5 * x)
    gal = _between(random, 0.3, 3) * random.lognormal(0, 0.3, count)
    return Scene(places_km, _scaled(forms, gal), (BEGINS_S, BEGINS_S + lead_s + seconds))


def knock(random: Random, places_km: Floats) -> Scene:
    """The first two stations are one sensor, whose place is given twice, the same or a little apart."""
    places_km = places_km.copy()
    places_km[1] = places_km[0] + random.choice([0, 0.01, 0.08]) * _heading(random)
    starts_s = BEGINS_S + random.random() + np.cumsum([0, *random.uniform(0.3, 3, random.integers(3))])
    t = _since(starts_s, BEGINS_S + 70)
    ringing = (t >= 0) * np.exp(-np.abs(t) / _between(random, 0.08, 1.5))
    form = (ringing * _band_noise(random, (len(t), 3, t.shape[-1]), _between(random, 4, 22), 0.4)).sum(axis=0)
    gal = np.zeros((len(places_km), *form.shape))
    gal[:2] = _scaled(form[None], np.array([_between(random, 3, 600)]))
    return Scene(places_km, gal, (starts_s[0], starts_s[-1] + 2))


def _earthquake(random: Random, places_km: Floats, event: Event, seconds: float) -> Scene:
    lead_in_s = (event.time_s or 0) - START_S
    scenario = Scenario(event, 150 * random.lognormal(0, 0.5), RATE_HZ, lead_in_s, math.ceil(seconds))
    faster = 1 + min(event.depth_km or 0, 80) / 500
    scenario, gal, km = replace(scenario, p_km_s=VP_KM_S * faster, s_km_s=VS_KM_S * faster), [], []
    for position in map(_position, places_km):
        vs_m_s = random.uniform(200, 500)
        soil = [Layer(vs_m_s / (4 * _between(random, 1.5, 8)), vs_m_s, 1.9, 0.03), BEDROCK]
        gal.append(accelerogram(scenario, position, soil, random) * random.lognormal(0, 0.3))
        km.append(math.hypot(position.km_to(event.epicentre), event.depth_km or 0))
    span_s = lead_in_s + min(km) / scenario.p_km_s, lead_in_s + max(km) / scenario.s_km_s + 5
    return Scene(places_km, np.array(gal), span_s, event)


def _event(random: Random, time_s: float, *spans: tuple[float, float]) -> Event:
    """The spans are of its distance from the centre, its depth and its magnitude."""
    km, depth_km, magnitude = (random.uniform(*span) for span in spans)
    return Event(_position(km * _heading(random)), START_S + time_s, depth_km, round(magnitude, 1), simulated=True)


def small_shallow(random: Random, places_km: Floats) -> Scene:
    return _earthquake(random, places_km, _event(random, BEGINS_S + random.random(), (0, 35), (4, 20), (3, 4.5)), 130)


def small_deep(random: Random, places_km: Floats) -> Scene:
    return _earthquake(random, places_km, _event(random, BEGINS_S + random.random(), (0, 25), (50, 120), (3, 4.5)), 150)


def _with_earthquake(random: Random, scene: Scene) -> Scene:
    """An M 4.8 to 6.5, whose S waves come in the middle of the impostor."""
    event = _event(random, 0, (20, 90), (15, 60), (4.8, 6.5))
    travel_s = math.hypot(CENTRE.km_to(event.epicentre), event.depth_km or 0) / VS_KM_S
    middle_s, own = sum(scene.span_s) / 2, scene.gal.shape[-1]
    event = replace(event, time_s=START_S + middle_s - travel_s)
    real = _earthquake(random, scene.places_km, event, max(own / RATE_HZ, middle_s + 90))
    real.gal[..., :own] += scene.gal
    return real


IMPOSTORS = {
    each.__name__: each
    for each in (calibration_sine, calibration_step, glitch, blast, thunder, sonic_boom, distant_earthquake, knock)
}
SMALL = {each.__name__: each for each in (small_shallow, small_deep)}
KINDS = [*IMPOSTORS, *SMALL, *(name + WITH_EARTHQUAKE for name in IMPOSTORS)]


def scene_of(kind: str, seed: int, stations: int = 20) -> Scene:
    """With each station's own noise, from a good accelerometer's on a quiet site to one's beside a road."""
    name = kind.removesuffix(WITH_EARTHQUAKE)
    random = np.random.default_rng([seed, stations, KINDS.index(name)])
    scene = (IMPOSTORS | SMALL)[name](random, random.uniform((-12, -19), (12, 19), (stations, 2)))
    scene = scene if name == kind else _with_earthquake(random, scene)
    shape, level_gal = scene.gal.shape, _between(random, 0.003, 0.03) * random.lognormal(0, 0.6, (stations, 1, 1))
    noise = level_gal * (_band_noise(random, shape, 8, 0.8) + 0.5 * random.standard_normal(shape))
    if name == "knock":
        noise[1] = noise[0]
    return scene._replace(gal=scene.gal + noise)


def detections_in(scene: Scene, until_s: int | None = None) -> list[Detection]:
    """Of the whole records, or of those that have grown up to a second."""
    stop = None if until_s is None else round(until_s * RATE_HZ)
    records = [
        Recorded(f"S{n:03d}", _position(place_km), START_S, gal[:, :stop], np.empty(0), {})
        for n, (place_km, gal) in enumerate(zip(scene.places_km, scene.gal, strict=True))
    ]
    return detections_of(records, growing=until_s is not None)


def growing(scene: Scene) -> Iterator[tuple[int, list[Detection]]]:
    """Every second at first, and then more seldom, until the shaking is over."""
    second, last = math.ceil(scene.span_s[0]), min(scene.span_s[1] + 25, scene.gal.shape[-1] / RATE_HZ)
    while second <= last:
        yield second, detections_in(scene, second)
        second += 1 + int((second - scene.span_s[0]) // 20)


def detections_for(kind: str, seed: int, stations: int = 20) -> list[Detection]:
    return detections_in(scene_of(kind, seed, stations))


def taken_for(detections: Sequence[Detection]) -> str:
    """The confirmation of a confirmed earthquake, or else of whatever holds most of the detections."""

    def weight(each: Earthquake) -> tuple[bool, int]:
        return each.confirmation.holds, sum(one.why != Why.WAS_RECORDING for one in each.members)

    found = max(explain(detections, [], []), key=weight, default=None)
    return "nothing" if found is None else "confirmed" if found.confirmation.holds else str(found.confirmation)


def confirmed_after_s(scene: Scene) -> float | None:
    """From when it reached the first station, as the records grow."""
    seconds = (second for second, detections in growing(scene) if taken_for(detections) == "confirmed")
    return next((second - scene.span_s[0] for second in seconds), None)


def confirmed_live_after_s(scene: Scene) -> float | None:
    """The same through the live path, by the data's clock alone, so that the machine's load has no bearing on it."""
    traces = [
        Trace(ChannelId("XX", f"S{n:03d}", "", f"HN{axis}"), samples, RATE_HZ, START_S, GAL, position=_position(km))
        for n, (km, gal) in enumerate(zip(scene.places_km, scene.gal, strict=True))
        for axis, samples in zip("ENZ", gal, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        (service := Service(Settings(data=Path(folder)))).db.migrate()
        ingestor, packets = (live := Live(service)).over_seedlink(Tape(traces, None, []))
        next_s = (begins_s := START_S + scene.span_s[0]) - UPDATE_S
        for time_s, deliver in packets:
            deliver()
            if time_s > next_s:
                live.step(ingestor, time_s, UPDATE_S + 1)
                next_s += UPDATE_S * (1 + max(time_s - begins_s, 0) // 30)
                if live.ever_confirmed:
                    return time_s - begins_s
        for _ in range(2):
            live.step(ingestor, packets[-1][0], 60)
        return packets[-1][0] - begins_s if live.ever_confirmed else None


def _report_live(kinds: Sequence[str], seeds: range, stations: int) -> None:
    for kind in kinds:
        delays_s = {seed: confirmed_live_after_s(scene_of(kind, seed, stations)) for seed in seeds}
        ever = {seed: round(float(delay_s), 1) for seed, delay_s in delays_s.items() if delay_s is not None}
        said = f"{kind}, live: {len(ever)} of {len(seeds)} ever confirmed"
        said += f", after a median of {np.median([*ever.values()]):.1f} s. By seed: {ever}" if ever else ""
        if kind in IMPOSTORS:
            verdict(said, len(ever) <= MOST_CONFIRMED * len(seeds), "2 %")
        else:
            print(said, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS)
    parser.add_argument("--stations", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--growing", type=int, default=10, help="how many of the seeds are also explained as they grow")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if options.kinds[0] == "live":
        _report_live(options.kinds[1:] or [*IMPOSTORS, *SMALL], seeds, options.stations)
        return
    for kind in options.kinds:
        taken, delays_s, odd = Counter[str](), [], []
        for seed in seeds:
            taken[cause := taken_for(detections_in(scene := scene_of(kind, seed, options.stations)))] += 1
            delays_s += [confirmed_after_s(scene)] if seed in seeds[: options.growing] else []
            odd += [seed] * ((cause == "confirmed") == (kind in IMPOSTORS))
        share, ever = taken["confirmed"] / options.seeds, [each for each in delays_s if each is not None]
        said = f"{kind}: {share:.0%} confirmed, and {len(ever)} of {len(delays_s)} while growing"
        said += f", after a median of {np.median(ever):.1f} s" if ever else ""
        said += f". Taken for: {dict(taken.most_common())}" + f". Wrong on seeds {odd}" * bool(odd)
        if kind in IMPOSTORS:
            verdict(said, max(share, len(ever) / max(len(delays_s), 1)) <= MOST_CONFIRMED, "2 %")
        else:
            print(said, flush=True)


if __name__ == "__main__":
    main()
