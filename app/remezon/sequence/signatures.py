"""How a detection's shape speaks for each cause, whenever and wherever it came.

Each cause is a mixture of forms, in which ln length, ln frequency and logit purity are independent and logistic,
and a detection is abrupt or steady by its own chance:

    signature = ln(like + (1 - like) · Σ cause's forms / Σ earthquake's forms)

`like` is the share of the cause's detections that look just like an earthquake's.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.sequence.values import Cause, Detection
from remezon.source.model import Model


class Form(NamedTuple):
    """Each pair is a median, and a logistic scale of its ln or logit: nine in ten lie within three scales."""

    share: float
    length_s: tuple[float, float]
    frequency_hz: tuple[float, float]
    purity: tuple[float, float]
    abrupt: float  # the share that peak in their first second
    # The shares of the long ones that are steady, that are in between, and that swell and fade.
    course: tuple[float, float, float] = (0.06, 0.17, 0.77)


_STEADY = 0.92, 0.07, 0.01
_TONE = (10, 0.7), (2, 0.8), (0.97, 0.55), 0.15, _STEADY
_STEP = (5, 0.7), (0.38, 0.2), (0.91, 0.35), 0.5, _STEADY  # its power falls as 1/f², so the window sets its tone
_PULSE = (0.5, 0.6), (6, 0.8), (0.45, 0.7), 0.8
_RUMBLE = (7, 0.5), (14, 0.35), (0.2, 0.45), 0.3
_CRACKLE = (3, 0.7), (12, 0.4), (0.2, 0.6), 0.8
# The earthquake's first three are fitted to records of Japan, Turkey, Mexico, Ecuador and California, and to simulated
# ones of M 3 to 4.5. Its last two are for what those lack. The other causes' are from their physics, and broad.
FORMS = {
    Cause.EARTHQUAKE: (
        Form(0.4, (6.6, 0.5), (8.5, 0.2), (0.24, 0.22), 0.1),
        Form(0.37, (13, 0.42), (4.3, 0.28), (0.45, 0.34), 0.1),
        Form(0.09, (51, 0.31), (1.4, 0.26), (0.78, 0.53), 0.03),
        Form(0.09, (1.8, 0.4), (12, 0.35), (0.28, 0.5), 0.2),  # a small one just below
        Form(0.05, (35, 0.5), (0.7, 0.35), (0.93, 0.7), 0.03),  # a lake bed that rings
    ),
    Cause.DISTANT_EARTHQUAKE: (
        Form(0.7, (80, 0.4), (0.55, 0.35), (0.92, 0.7), 0.03),
        Form(0.3, (80, 0.3), (1.5, 0.35), (0.7, 0.6), 0.03),  # its P waves
    ),
    Cause.AIR_WAVE: (
        Form(0.5, (1.1, 0.5), (11, 0.35), (0.28, 0.45), 0.6),  # a blast or a boom
        Form(0.3, *_RUMBLE),
        Form(0.2, (2, 0.6), (7, 0.6), (0.65, 0.6), 0.5),  # the ground or the hut rings
    ),
    Cause.NETWORK_FAULT: (Form(0.3, *_TONE), Form(0.25, *_STEP), Form(0.3, *_PULSE), Form(0.15, *_CRACKLE)),
    Cause.STATION_FAULT: (Form(0.1, *_TONE), Form(0.15, *_STEP), Form(0.45, *_PULSE), Form(0.3, *_RUMBLE)),
}
LIKE_AN_EARTHQUAKE = np.array([1.0, 0.005, 0.03, 0.02, 0.3])  # by cause
# Above these PGAs a cause is ever rarer, and steeply. Felt shaking is no distant earthquake's, whatever its shape.
_MOST_GAL = {Cause.DISTANT_EARTHQUAKE: 5.0, Cause.AIR_WAVE: 200.0, Cause.NETWORK_FAULT: 700.0}
_ABRUPT_S = 0.7
_LONG_S, _COURSE_WIDTHS = 8.0, (0.92, 1.2)  # a steady tone's significant duration is 0.9 of its strong part
MOST_LN = 6.0
OWN_SHAPE = 0.25  # the share of a detection's signature that is its station's own. The rest is its wavefront's
_ONE_GAIN_LN_SIGMA, _MOST_LN_ONE_GAIN = 0.1, 4.0
# Noise lengthens the significant duration of weak shaking, so past this many widths of the strong part it is a bound.
_MOST_WIDTHS = 2.5
_OVER_LENGTHS, _OVER_S = 2.0, 1.0  # this long after its peak a pulse has shown its length, though another may follow
_LEAST, _MOST = np.array([[0.05, 0.1, 0.02], [500, 100, 0.995]])[..., None]  # of a length, a frequency and a purity


def ln_signatures(detections: Sequence[Detection]) -> Floats:
    """For each `Cause` (rows) and detection: the ln density of its shape, less that under an earthquake.

    What is not known of a shape says nothing. One cause gives all its stations much the same shape, so theirs are
    far from independent.
    """
    table = np.array([_row(one) for one in detections], float).reshape(-1, 6).T
    shapes = _scaled(table[:3].clip(_LEAST, _MOST))
    densities = np.array([sum(_density(form, shapes, *table[3:]) for form in FORMS[cause]) for cause in Cause])
    like = LIKE_AN_EARTHQUAKE[:, None]
    return np.log(like + (1 - like) * densities / densities[Cause.EARTHQUAKE]).clip(-MOST_LN, MOST_LN)


def ln_chance_of_size(cause: Cause, pga_gal: float) -> float:
    """That the cause shakes its strongest station so hard, over that an earthquake does."""
    return -math.log1p((pga_gal / _MOST_GAL.get(cause, math.inf)) ** 6)


def ln_shared_shape(cause: Cause, ln_signature: Floats, ln_pga: Floats, model: Model) -> float:
    """Of a wavefront's picks together. Half of a network's faults give them all one size, which no ground does."""
    ln_shape = (1 - OWN_SHAPE) * (np.median(ln_signature) + ln_chance_of_size(cause, math.exp(ln_pga.max())))
    if cause is not Cause.NETWORK_FAULT:
        return float(ln_shape)
    ln_each = math.log(model.station_ln_sigma / _ONE_GAIN_LN_SIGMA) - np.var(ln_pga) / _ONE_GAIN_LN_SIGMA**2 / 2
    return float(ln_shape + np.logaddexp(0, min((len(ln_pga) - 1) * ln_each, _MOST_LN_ONE_GAIN)) - math.log(2))


def _row(one: Detection) -> tuple[float | None, ...]:
    """Its length, frequency and purity; if it is abrupt; its course; and 1 or -1 if it is longer or shorter."""
    length_s = min(one.duration_s or one.width_s, _MOST_WIDTHS * one.width_s)
    since_peak_s = one.heard_s[1] - one.peak_s if one.heard_s and one.peak_s is not None else 0.0
    may_last = one.unfinished and since_peak_s < _OVER_LENGTHS * length_s + _OVER_S
    abrupt = None if may_last or one.onset_s is None or one.peak_s is None else one.peak_s - one.onset_s < _ABRUPT_S
    is_long = one.duration_s and one.width_s >= _LONG_S
    course = bisect(_COURSE_WIDTHS, length_s / one.width_s) if is_long and not may_last else -1
    in_noise = length_s < (one.duration_s or 0.0)
    return length_s, one.frequency_hz, one.purity, abrupt, course, 1 if may_last else -in_noise


def _scaled(shapes: Floats) -> Floats:
    length_s, frequency_hz, purity = shapes
    return np.log([length_s, frequency_hz, purity / (1 - purity)])


def _density(form: Form, shapes: Floats, abrupt: Floats, course: Floats, bound: Floats) -> Floats:
    """`shapes` is (3, detections). A length that is a bound gives the chance of being beyond it."""
    medians, scales = np.array(form[1:4]).T[:, :, None]
    odds = np.exp((shapes - _scaled(medians)) / scales)
    above = 1 / (1 + odds)
    length, frequency, purity = odds * above * above / scales
    length = np.where(bound == 0, length, np.where(bound > 0, above[0], 1 - above[0]))
    traits = abrupt * form.abrupt + (1 - abrupt) * (1 - form.abrupt), np.array([*form.course, 1.0])[course.astype(int)]
    return form.share * np.nanprod([length, frequency, purity, *traits], axis=0)
