"""How a detection's shape speaks for each cause, whenever and wherever it came.

Each cause is a mixture of forms, in which ln length, ln frequency and logit purity are independent and logistic:

    signature = ln(like + (1 - like) · Σ cause's forms / Σ earthquake's forms)

`like` is the share of the cause's detections that look just like an earthquake's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.sequence.values import Cause, Detection


class Form(NamedTuple):
    """Each pair is a median, and a logistic scale of its ln or logit: nine in ten lie within three scales."""

    share: float
    length_s: tuple[float, float]
    frequency_hz: tuple[float, float]
    purity: tuple[float, float]


_TONE = (10, 0.7), (2, 0.8), (0.97, 0.55)
_STEP = (5, 0.7), (0.38, 0.2), (0.91, 0.35)  # its power falls as 1/f², so the window sets its frequency and purity
_PULSE = (0.5, 0.6), (6, 0.8), (0.45, 0.7)
_RUMBLE = (7, 0.5), (14, 0.35), (0.2, 0.45)
# The earthquake's first three are fitted to records of Japan, Turkey, Mexico, Ecuador and California, and to simulated
# ones of M 3 to 4.5. Its last two are for what those lack. The other causes' are from their physics, and broad.
FORMS = {
    Cause.EARTHQUAKE: (
        Form(0.42, (6.6, 0.5), (8.5, 0.2), (0.24, 0.22)),
        Form(0.37, (13, 0.42), (4.3, 0.28), (0.45, 0.34)),
        Form(0.09, (51, 0.31), (1.4, 0.26), (0.78, 0.53)),
        Form(0.09, (1.8, 0.4), (12, 0.35), (0.28, 0.5)),  # a small one just below
        Form(0.03, (40, 0.5), (0.7, 0.35), (0.88, 0.45)),  # a lake bed that rings
    ),
    Cause.DISTANT_EARTHQUAKE: (
        Form(0.7, (80, 0.4), (0.55, 0.35), (0.92, 0.7)),
        Form(0.3, (80, 0.3), (1.5, 0.35), (0.7, 0.6)),  # its P waves
    ),
    Cause.AIR_WAVE: (
        Form(0.5, (1.1, 0.5), (11, 0.35), (0.28, 0.45)),  # a blast or a boom
        Form(0.3, *_RUMBLE),
        Form(0.2, (2, 0.6), (7, 0.6), (0.65, 0.6)),  # the ground or the hut rings
    ),
    Cause.NETWORK_FAULT: (Form(0.35, *_TONE), Form(0.25, *_STEP), Form(0.33, *_PULSE), Form(0.07, *_RUMBLE)),
    Cause.STATION_FAULT: (Form(0.1, *_TONE), Form(0.15, *_STEP), Form(0.45, *_PULSE), Form(0.3, *_RUMBLE)),
}
LIKE_AN_EARTHQUAKE = np.array([1.0, 0.005, 0.03, 0.02, 0.3])  # by cause
DISTANT_GAL, DISTANT_FALL = 5.0, 3  # above this PGA, a distant earthquake's density falls as this power of it
AIR_GAL = 200.0
MOST_LN = 6.0
# Noise lengthens the significant duration of weak shaking, so a length is at most this many widths of the strong part.
_MOST_WIDTHS = 2.5
_OVER_LENGTHS, _OVER_S = 2.0, 1.0  # this long after its peak a pulse has shown its length, though another may follow
_LEAST, _MOST = np.array([[0.05, 0.1, 0.02], [500, 100, 0.995]])  # of a length, a frequency and a purity


def ln_signatures(detections: Sequence[Detection]) -> Floats:
    """For each `Cause` (rows) and detection: the ln density of its shape, less that under an earthquake.

    It is 0 where the shape is not known. One cause gives all its stations much the same shape, so theirs are far from
    independent.
    """
    table = np.array([_row(one) for one in detections], float).reshape(-1, 5)
    known = np.isfinite(table).all(axis=1)
    shapes, pga_gal, may_last = _scaled(table[known, :3].clip(_LEAST, _MOST).T), table[known, 3], table[known, 4]
    densities = np.array([sum(_density(form, shapes, may_last) for form in FORMS[cause]) for cause in Cause])
    like = LIKE_AN_EARTHQUAKE[:, None]
    ratios = like + (1 - like) * densities / densities[Cause.EARTHQUAKE]
    ratios[Cause.DISTANT_EARTHQUAKE] /= 1 + (pga_gal / DISTANT_GAL) ** DISTANT_FALL
    ratios[Cause.AIR_WAVE] /= 1 + (pga_gal / AIR_GAL) ** DISTANT_FALL
    found = np.zeros((len(Cause), len(detections)))
    found[Cause.DISTANT_EARTHQUAKE : Cause.STATION_FAULT] = -MOST_LN
    found[:, known] = np.log(ratios).clip(-MOST_LN, MOST_LN)
    return found


def _row(one: Detection) -> tuple[float, ...]:
    """Its length, frequency, purity and PGA, and whether the length is only a lower bound."""
    if one.duration_s is None or not (one.frequency_hz and one.purity and one.pga_gal):
        return (np.nan,) * 5
    length_s = min(one.duration_s, _MOST_WIDTHS * one.width_s)
    since_peak_s = one.heard_s[1] - one.peak_s if one.heard_s and one.peak_s is not None else 0.0
    may_last = one.unfinished and since_peak_s < _OVER_LENGTHS * length_s + _OVER_S
    return length_s, one.frequency_hz, one.purity, one.pga_gal, may_last


def _scaled(shapes: Floats) -> Floats:
    length_s, frequency_hz, purity = shapes
    return np.log([length_s, frequency_hz, purity / (1 - purity)])


def _density(form: Form, shapes: Floats, may_last: Floats) -> Floats:
    """`shapes` is (3, detections). One that may last gives the chance of lasting at least as long as it has."""
    medians, scales = np.array(form[1:]).T[:, :, None]
    odds = np.exp((shapes - _scaled(medians)) / scales)
    above = 1 / (1 + odds)
    length, frequency, purity = odds * above * above / scales
    return form.share * np.where(may_last, above[0], length) * frequency * purity
