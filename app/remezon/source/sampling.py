"""Draws from a posterior by sequential Monte Carlo, which brings the likelihood in by steps (Ching and Chen 2007)."""

from collections.abc import Callable

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.runtime.kernels import brief_kernel

LnDensity = Callable[[Floats], Floats]  # of each row
_KEPT_SHARE = 0.5  # of the draws that each step leaves effective
_MOST_STEPS = 40
_RISES = np.geomspace(1e-4, 1, 24)


class Sampler:
    """Holds equally likely draws, a row each, of a density that grows by `bring_in`."""

    def __init__(self, draws: Floats, ln_prior: LnDensity, moves: int, random: np.random.Generator) -> None:
        self._draws, self._moves, self._random = draws, moves, random
        self._ln_prior = self._parts = ln_prior
        self._power, self._values = 0.0, np.empty((3, 0))

    def bring_in(self, parts: LnDensity) -> None:
        """`parts` gives two rows: the ln likelihood that was brought in before, and the new one."""
        count, self._parts, self._power = len(self._draws), parts, 0.0
        self._values = np.vstack([self._ln_prior(self._draws), parts(self._draws)])
        for step in range(_MOST_STEPS):
            rises = (1 - self._power) * (_RISES if step < _MOST_STEPS - 1 else _RISES[-1:])
            weights = np.exp(rises[:, None] * (self._values[2] - self._values[2].max()))
            effective = weights.sum(axis=1) ** 2 / np.square(weights).sum(axis=1)
            choice = max(int(np.count_nonzero(effective >= _KEPT_SHARE * count)) - 1, 0)
            shares = np.cumsum(weights[choice])
            kept = np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)
            self._draws, self._values, self._power = (
                self._draws[kept],
                self._values.take(kept, axis=1),
                self._power + rises[choice],
            )
            for _ in range(self._moves):
                self._move()
            if choice == len(rises) - 1:
                return

    def draws(self, rounds: int) -> Floats:
        """Those of some more moves, together."""
        kept = []
        for _ in range(rounds):
            self._move()
            self._move()
            kept.append(self._draws.copy())
        return np.vstack(kept)

    def _move(self) -> None:
        """Each draw is offered a step along the difference of two others (ter Braak 2006), in some of its columns."""
        count, columns = self._draws.shape
        others, chances = self._random.integers(count, size=(2, count)), self._random.random(count * (columns + 3))
        offered, values = _offered(self._draws, others, chances), np.zeros((3, count))
        values[0] = self._ln_prior(offered)
        possible = np.isfinite(values[0])
        values[1:, possible] = self._parts(offered.compress(possible, axis=0))
        change = (
            values[0] - self._values[0] + (values[1] - self._values[1]) + self._power * (values[2] - self._values[2])
        )
        _take(np.log(chances[-count:]) < change, offered, values, self._draws, self._values)


@brief_kernel
def _offered(draws: Floats, others: Indices, chances: Floats) -> Floats:
    """`chances` are uniform: for each draw's length of step, each of its columns, and the share that move."""
    (count, columns), offered = draws.shape, draws.copy()
    for n in range(count):
        length, share = 10 ** (1.2 * chances[n] - 1.1), 0.2 + 1.1 * chances[count * (columns + 1) + n]
        for column in range(columns):
            if chances[count + n * columns + column] < share:
                offered[n, column] += length * (draws[others[0, n], column] - draws[others[1, n], column])
    return offered


@brief_kernel
def _take(taken: Bools, offered: Floats, offered_values: Floats, draws: Floats, values: Floats) -> None:
    for n in range(len(taken)):
        for column in range(draws.shape[1] if taken[n] else 0):
            draws[n, column] = offered[n, column]
        for row in range(len(values) if taken[n] else 0):
            values[row, n] = offered_values[row, n]
