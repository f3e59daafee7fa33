"""The inverse of the model: the sources that could have given what some stations saw."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.estimate import Range, SourceEstimate
from remezon.domain.event import Kind
from remezon.domain.lazy import cached_property
from remezon.domain.measure import PGA, Measure
from remezon.domain.places import Places, Position
from remezon.runtime.cores import core_count, on_all_cores
from remezon.runtime.kernels import brief_kernel
from remezon.source.formulas import Numbers
from remezon.source.kinds import Placing, kinds_of
from remezon.source.likelihood import (
    ALONG,
    COLUMNS,
    EAST,
    LATE,
    LENGTH,
    LN_DEPTH,
    MAGNITUDE,
    NORTH,
    SLOWNESS,
    SPREADING,
    STRIKE,
    UNKNOWN,
    Seen,
    of_everything,
    of_onsets,
)
from remezon.source.medians import table_of
from remezon.source.model import Model
from remezon.source.rupture import KEPT, Rectangles, length_km
from remezon.source.sampling import Sampler

MAGNITUDES, DEPTHS_KM = (2.5, 9.3), (3.0, 200.0)
# A source is about as likely at any distance from the strongest station, between these.
NEAR_KM, FARTHEST_KM = 30.0, 800.0
# Of a trial's first columns.
_LEAST = np.array([-FARTHEST_KM, -FARTHEST_KM, np.log(DEPTHS_KM[0]), MAGNITUDES[0], -np.pi / 2, 0])
_MOST = np.array([FARTHEST_KM, FARTHEST_KM, np.log(DEPTHS_KM[1]), MAGNITUDES[1], 3 * np.pi / 2, 1])
_FIRST_SHARE = 0.3  # of the onsets' weight; with all of it, they would settle alone which wave each is of
_FIRST_B_VALUE = 0.1  # of the first draws
_LATE_SIGMA_S, _ANCHORS = 12.0, 5
_FOR_KINDS = 32  # sources
_FEW_ROUNDS = 2  # of draws that a quick search keeps
_DRAWN_FROM_MAGNITUDE = 6.5  # a smaller rupture is a point on any map


class Pick(NamedTuple):
    """What one station saw. Peaks are on bedrock, in gal or cm/s, and times are POSIX seconds."""

    position: Position
    peak: float
    long_peak: float | None = None
    onset_s: float | None = None
    peak_s: float | None = None
    width_s: float | None = None
    until_s: float | None = None
    lower_bound: bool = False
    unfinished: bool = False
    quiet: bool = False  # its peak is its noise
    duration_s: float | None = None  # the significant one


class Effort(NamedTuple):
    stations: int
    draws: int
    moves: int


THOROUGH, ROUGH = Effort(48, 384, 5), Effort(20, 128, 3)
AS_A_CHECK = Effort(24, 256, 2)  # of an agency's origin, which the map follows


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally likely sources, a row each, in km east and north of `centre`."""

    centre: Position
    trials: Floats
    times_s: Floats | None  # None if no station has a clock
    ln_levels: Floats  # of the stations over the model
    model: Model

    @property
    def offset_km(self) -> Floats:
        """The place that is nearest to them all: their geometric median."""
        places = self.trials[:, [EAST, NORTH]]
        middle = places.mean(axis=0)
        for _ in range(8):
            middle = np.average(places, axis=0, weights=1 / (np.hypot(*(places - middle).T) + 1))
        return middle

    @cached_property
    def estimate(self) -> SourceEstimate:
        trials, offset = self.trials, self.offset_km
        epicentre = Places.at_offsets(self.centre, offset[None]).position(0)
        places = Places.at_offsets(self.centre, trials[:, [EAST, NORTH]])
        eastward = (places.longitudes - epicentre.longitude + 180) % 360 - 180
        magnitude = _range(trials[:, MAGNITUDE] + _scatter(len(trials), self.model.magnitude_sigma), 1)
        return SourceEstimate(
            Position(round(epicentre.latitude, 3), round(epicentre.longitude, 3)),
            round(float(np.quantile(np.hypot(*(trials[:, [EAST, NORTH]] - offset).T), 0.9))),
            _range(places.latitudes, 3),
            _range(epicentre.longitude + eastward, 3),
            _range(np.exp(trials[:, LN_DEPTH]), 0),
            magnitude,
            magnitude.median >= self.model.saturating_magnitude,
            None if self.times_s is None else _range(self.times_s, 1),
            _range(length_km(trials[:, MAGNITUDE], trials[:, LENGTH]), 0),
            self._ends() if magnitude.median >= _DRAWN_FROM_MAGNITUDE else None,
        )

    def _ends(self) -> tuple[Position, Position] | None:
        """Of the rupture, if the sources agree on its direction."""
        trials, doubled = self.trials, np.exp(2j * self.trials[:, STRIKE]).mean()
        if abs(doubled) < 0.7:
            return None
        strike, lengths = np.angle(doubled) / 2, length_km(trials[:, MAGNITUDE], trials[:, LENGTH])
        directions = np.column_stack([np.sin(trials[:, STRIKE]), np.cos(trials[:, STRIKE])])
        middle = np.median(
            trials[:, [EAST, NORTH]] + directions * (lengths * (0.5 - trials[:, ALONG]))[:, None], axis=0
        )
        half = np.median(lengths) / 2 * np.array([np.sin(strike), np.cos(strike)])
        ends = Places.at_offsets(self.centre, np.array([middle - half, middle + half]))
        one, other = (Position(*(round(degrees, 2) for degrees in ends.position(n))) for n in (0, 1))
        return one, other

    @property
    def placing(self) -> Placing:
        """Peaks tell little of the depth, so each kind of earthquake has its share of the sources."""
        few, kinds = self._few(_FOR_KINDS, LN_DEPTH), defaultdict[Kind, float](float)
        for trial in few:
            for kind, weight in kinds_of(trial[MAGNITUDE], np.exp(trial[LN_DEPTH])).items():
                kinds[kind] += weight / len(few)
        return Placing(self.estimate.depth_km.median, dict(kinds))

    def _few(self, count: int, column: int) -> Floats:
        """At even quantiles of a column."""
        order = np.argsort(self.trials[:, column], kind="stable")
        return self.trials[order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]]

    def ruptures(self, origin: Position) -> Rectangles:
        """A few that stand for them all, about `origin`."""
        few = self._few(KEPT, MAGNITUDE)
        return Rectangles.along(
            Places.at_offsets(self.centre, few[:, [EAST, NORTH]]).east_north_km(origin),
            np.exp(few[:, LN_DEPTH]),
            few[:, MAGNITUDE],
            few[:, STRIKE],
            few[:, ALONG],
            length_km(few[:, MAGNITUDE], few[:, LENGTH]),
        )


def _scatter(count: int, sigma: float) -> Floats:
    return np.random.default_rng(1).normal(0, sigma, count)


def _range(values: Floats, digits: int) -> Range:
    return Range(*np.quantile(values, [0.05, 0.5, 0.95]).round(digits).tolist())


def locate(
    picks: Sequence[Pick],
    model: Model,
    measures: tuple[Measure, Measure] = (PGA, PGA),
    effort: Effort = THOROUGH,
) -> Posterior:
    """`measures` are those of each `peak` and `long_peak`. One station at least must have shaken.

    The same picks, in any order, give the same answer.
    """
    ordered = sorted(picks, key=lambda one: (one.quiet, -one.peak, one.position, one.peak_s or 0))
    return _located(tuple(ordered), model, measures, effort)


@lru_cache(maxsize=256)  # most earthquakes of a sequence are unchanged by the latest record
def _located(ordered: tuple[Pick, ...], model: Model, measures: tuple[Measure, Measure], effort: Effort) -> Posterior:
    centre, zero_s = ordered[0].position, next((one.peak_s for one in ordered if one.peak_s is not None), 0.0)
    offsets = Places.of(one.position for one in ordered).east_north_km(centre)
    chosen = _spread_out(offsets, np.array([one.quiet for one in ordered]), effort.stations)
    shared_km = model.shared_within_km(float(np.median(np.hypot(*offsets.T))))
    seen = _seen([ordered[index] for index in chosen.tolist()], offsets[chosen], zero_s, shared_km, model)
    numbers, random = Numbers.of(model), np.random.default_rng(0)
    times = model.travel.p, model.travel.s
    tables = table_of(measures[0]), table_of(measures[1]), *times
    # Few stations leave several places possible, and cost little, so they get more draws.
    draws = effort.draws * (min(effort.stations // len(chosen), 3) if effort == THOROUGH else 1)
    sampler = Sampler(_first_draws(draws, model, random), partial(_ln_first, model), effort.moves, random)
    # The hypocentre first: among all sizes at once, the few draws that hit it would be lost to vague, vast ruptures.
    if (seen.onset_s > UNKNOWN).any():
        sampler.bring_in(lambda trials: np.outer([0, _FIRST_SHARE], of_onsets(trials, seen, *times, numbers)))
    shares = np.array([[_FIRST_SHARE, 0], [1 - _FIRST_SHARE, 1]])

    def weighed(trials: Floats) -> Floats:
        if effort != THOROUGH:  # too little work to share out
            return of_everything(trials, seen, *tables, numbers)
        parts = np.array_split(trials, core_count())
        return np.hstack(on_all_cores(lambda part: of_everything(part, seen, *tables, numbers), parts))

    sampler.bring_in(lambda trials: shares @ weighed(trials)[:2] + _ln_prior_over_first(trials, model.b_value))
    trials = sampler.draws(effort.moves if effort == THOROUGH else _FEW_ROUNDS)
    times_s, ln_levels = weighed(trials)[2:]
    return Posterior(centre, trials, zero_s + times_s if seen.anchor.any() else None, ln_levels, model)


def _spread_out(offsets_km: Floats, quiet: Floats, most: int) -> Indices:
    """The strongest, and then each that is farthest from those taken. Near the strongest, they may stand closer."""
    if len(offsets_km) <= most:
        return np.arange(len(offsets_km))
    scale_km, gaps, chosen = (np.hypot(*offsets_km.T) + NEAR_KM) * (1 + 3 * quiet), np.full(len(quiet), np.inf), [0]
    while len(chosen) < most:
        gaps = np.minimum(gaps, np.hypot(*(offsets_km - offsets_km[chosen[-1]]).T) / scale_km)
        gaps[chosen[-1]] = -1
        chosen.append(int(gaps.argmax()))
    return np.sort(chosen)


def _seen(picks: Sequence[Pick], offsets_km: Floats, zero_s: float, shared_km: float, model: Model) -> Seen:
    def column(name: str) -> Floats:
        return np.array([getattr(one, name) for one in picks], float)

    onset_s, peak_s, until_s = (column(name) - zero_s for name in ("onset_s", "peak_s", "until_s"))
    ln_peak, ln_long, *ln_lengths = (
        np.log(np.maximum(column(name), 1e-9)) for name in ("peak", "long_peak", "width_s", "duration_s")
    )
    apart_km = np.linalg.norm(offsets_km[:, None] - offsets_km, axis=2)
    weight = 1 / (1 + model.shared_share * (np.exp(-apart_km / shared_km).sum(axis=1) - 1))
    first_s = onset_s if np.isfinite(onset_s).any() else peak_s
    anchor = np.isfinite(first_s) & (np.argsort(np.argsort(first_s, kind="stable")) < _ANCHORS)
    bound = np.maximum(column("lower_bound"), 2 * column("unfinished")) - column("quiet")
    columns = (*offsets_km.T, ln_peak, ln_long, onset_s, peak_s, *ln_lengths, until_s, bound, weight, np.sqrt(weight))
    return Seen(*(np.nan_to_num(each, nan=UNKNOWN) for each in columns), anchor / max(anchor.sum(), 1))  # type: ignore[call-arg]


def _first_draws(count: int, model: Model, random: np.random.Generator) -> Floats:
    """Near sources and great ones are rare, so more of them are drawn than the prior holds."""
    trials, beta = random.standard_normal((count, COLUMNS)), _FIRST_B_VALUE * np.log(10)
    far, turn, size, trials[:, STRIKE], trials[:, ALONG] = random.random((5, count))
    km = NEAR_KM * np.sqrt((FARTHEST_KM / NEAR_KM) ** (2 * far) - 1)
    trials[:, EAST], trials[:, NORTH] = km * np.sin(2 * np.pi * turn), km * np.cos(2 * np.pi * turn)
    trials[:, MAGNITUDE] = MAGNITUDES[0] - np.log1p(size * np.expm1(-beta * (MAGNITUDES[1] - MAGNITUDES[0]))) / beta
    ln_depth = np.log(model.usual_depth_km) + model.depth_ln_sigma * trials[:, LN_DEPTH]
    trials[:, LN_DEPTH] = np.clip(ln_depth, *np.log(DEPTHS_KM))
    trials[:, STRIKE] *= np.pi
    trials[:, LATE] *= _LATE_SIGMA_S
    return trials


@brief_kernel
def _ln_prior_over_first(trials: Floats, b_value: float) -> Floats:
    """In the second of two rows, as the sampler takes what is new."""
    rows = np.zeros((2, len(trials)))
    for n in range(len(trials)):
        of_place = np.log(NEAR_KM**2 + trials[n, EAST] ** 2 + trials[n, NORTH] ** 2) / 2
        rows[1, n] = of_place - (b_value - _FIRST_B_VALUE) * np.log(10) * trials[n, MAGNITUDE]
    return rows


def _ln_first(model: Model, trials: Floats) -> Floats:
    ln_density, inside = _ln_density(trials, model.usual_depth_km, model.depth_ln_sigma)
    return np.where(inside, ln_density, -np.inf)


@brief_kernel
def _ln_density(trials: Floats, usual_depth_km: float, depth_ln_sigma: float) -> tuple[Floats, Bools]:
    """Of the first draws; and whether each trial is within its bounds."""
    ln_density, inside = np.empty(len(trials)), np.ones(len(trials), np.bool_)
    for n in range(len(trials)):
        trial = trials[n]
        for column in range(len(_LEAST)):
            inside[n] &= _LEAST[column] <= trial[column] <= _MOST[column]
        squares = trial[LENGTH] ** 2 + trial[SPREADING] ** 2 + trial[SLOWNESS] ** 2 + (trial[LATE] / _LATE_SIGMA_S) ** 2
        squares += ((trial[LN_DEPTH] - np.log(usual_depth_km)) / depth_ln_sigma) ** 2
        of_place = np.log(NEAR_KM**2 + trial[EAST] ** 2 + trial[NORTH] ** 2)
        ln_density[n] = -squares / 2 - of_place - _FIRST_B_VALUE * np.log(10) * trial[MAGNITUDE]
    return ln_density, inside
