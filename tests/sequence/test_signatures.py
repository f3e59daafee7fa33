"""What a detection's shape says, from waveforms."""

import numpy as np
import pytest

from benchmarks import impostors
from remezon.motion.channel import Channel
from remezon.motion.tone import tone_at
from remezon.sequence.signatures import ln_signatures
from remezon.sequence.values import Cause, Detection


def signatures_of(kind, cause):
    """The mean over three stations, for each of some seeds."""
    scenes = (impostors.detections_for(kind, seed, 3) for seed in range(10))
    return np.array([ln_signatures([one for one in each if one.usable])[cause].mean() for each in scenes])


@pytest.mark.parametrize("rate_hz", [31.25, 200.0])
@pytest.mark.parametrize(("seconds", "least_purity"), [(1, 0.7), (2, 0.85), (10, 0.9)])
def test_a_sine_is_pure_as_soon_as_it_begins_and_noise_is_not(rate_hz, seconds, least_purity):
    t = np.arange(-30, seconds, 1 / rate_hz)
    sine, noise = (
        tone_at([(Channel("E", form * (t >= 0), 0.0, rate_hz, -30.0), 1.0)], seconds - 0.5)
        for form in (np.sin(2 * np.pi * 4.1 * t), np.random.default_rng(1).standard_normal(len(t)))
    )
    assert sine.frequency_hz == pytest.approx(4.1, rel=0.1) and sine.purity > least_purity and noise.purity < 0.4


@pytest.mark.parametrize(
    ("kind", "cause", "least"),
    [
        ("calibration_sine", Cause.NETWORK_FAULT, 2),
        ("calibration_step", Cause.NETWORK_FAULT, 2),
        ("sonic_boom", Cause.AIR_WAVE, 0.5),
        ("distant_earthquake", Cause.DISTANT_EARTHQUAKE, 2),
    ],
)
def test_an_impostors_shape_speaks_for_its_cause(kind, cause, least):
    assert np.median(signatures_of(kind, cause)) > least


@pytest.mark.parametrize("cause", [Cause.NETWORK_FAULT, Cause.DISTANT_EARTHQUAKE])
def test_a_small_earthquakes_shape_speaks_against_what_also_comes_everywhere_at_once(cause):
    assert np.mean(signatures_of("small_shallow", cause) < 0) >= 0.8


def test_shortness_counts_only_once_it_is_over_and_what_is_not_known_says_nothing():
    short = Detection(1, "A", None, 0.0, 20.0, 3.0, duration_s=0.3, frequency_hz=8.0, purity=0.3)
    begun, over = (short._replace(unfinished=True, heard_s=(-60.0, until_s)) for until_s in (0.5, 3.0))
    found = ln_signatures([short, begun, begun._replace(frequency_hz=None, purity=None, duration_s=0.05), over])
    assert found[Cause.AIR_WAVE, 3] == found[Cause.AIR_WAVE, 0] > 1.5 and found[Cause.AIR_WAVE, 1] < 0
    assert (
        abs(found[:, 2]).max() < 0.1
        and not found[Cause.EARTHQUAKE].any()
        and ln_signatures([]).shape == (len(Cause), 0)
    )
