import numpy as np
import pyrotd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.integrate import cumulative_trapezoid

from remezon.motion.channel import Channel
from remezon.motion.conditioning import highpassed_together
from remezon.motion.envelope import envelope_of
from remezon.motion.oscillators import pseudo_accelerations
from remezon.motion.outline import outline_of
from tests.kit import burst, only_row, stream, three

pyrotd.processes = 1


def test_psa_of_a_step_matches_the_closed_form():
    overshoot = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    assert pseudo_accelerations(np.ones(20_000), 1000.0, np.array([0.5, 1, 3])) == pytest.approx(overshoot, rel=1e-4)


@pytest.mark.parametrize("frequency_hz", [0.5, 2.0, 12.0])
def test_psa_of_a_slowly_swelling_sine_matches_the_steady_state(frequency_hz):
    t = np.arange(120_000) / 200
    periods = np.array([0.04, 0.3, 1 / frequency_hz, 1.0])
    ratio = frequency_hz * periods
    found = pseudo_accelerations(np.sin(2 * np.pi * frequency_hz * t + 1) * np.hanning(len(t)), 200.0, periods)
    assert found == pytest.approx(1 / np.hypot(1 - ratio**2, 0.1 * ratio), rel=0.015)


@given(st.integers(1, 300), st.integers(3, 700))
def test_the_vector_kernel_equals_a_plain_filter_at_any_size(count, samples):
    gal, periods = np.random.default_rng(samples).normal(size=samples), np.geomspace(0.1, 5, count)
    found = pseudo_accelerations(gal, 100.0, periods)
    for index in {0, count // 2, count - 1}:
        w = 2 * np.pi / periods[index]
        b, a, _ = signal.cont2discrete(([w * w], [1, 0.1 * w, w * w]), 0.01, "foh")
        assert found[index] == pytest.approx(np.abs(signal.lfilter(b[0], a, gal)).max(), rel=1e-6)


@given(st.lists(st.integers(2100, 8000), min_size=1, max_size=5))
def test_the_high_pass_equals_scipys_for_signals_of_any_lengths_together(lengths):
    signals, scales = [burst(seed=n)[:length] + 3 for n, length in enumerate(lengths)], range(1, len(lengths) + 1)
    sections = signal.butter(4, 0.1, "highpass", fs=100, output="sos")
    for gal, scale, ours in zip(signals, scales, highpassed_together(signals, scales, 100.0, 0.1), strict=True):
        forward = signal.sosfilt(sections, np.pad(signal.detrend(scale * gal), 3000))
        expected = signal.sosfilt(sections, forward[::-1])[::-1]
        np.testing.assert_allclose(ours.samples, expected, atol=1e-7)
        assert ours.peak == pytest.approx(np.abs(expected).max())
        assert ours.peak_of_integral == pytest.approx(np.abs(cumulative_trapezoid(expected, dx=0.01)).max(), rel=1e-5)


@given(st.integers(8, 3000), st.integers(8, 200))
def test_an_outline_equals_numpys(count, block):
    gal = np.random.default_rng(count).normal(5, 1, count) * np.hanning(count) - 2
    ours, block = outline_of(gal, block, np.zeros(0, bool)), min(block, count)
    blocks = [gal[min(first, count - block) :][:block] for first in range(0, count, block)]
    np.testing.assert_allclose(ours.envelope, np.std(blocks, axis=1), atol=1e-9)
    assert (ours.top, ours.bottom, ours.peak) == (gal.max(), gal.min(), np.abs(gal).argmax())
    assert ours.quiet == np.sort(ours.envelope)[len(blocks) // 10]


@given(st.integers(0, 10**6), st.sampled_from([5.0, 31.25, 100.0]))
def test_a_stations_envelope_bridges_gaps_as_numpy_interpolates(seed, rate_hz):
    random, channels, squares = np.random.default_rng(seed), [], 0
    for start_s in (100.0, 100 + random.uniform(0, 9)):
        gap_s = start_s + random.uniform(0, 40)
        samples = random.normal(size=round(random.uniform(50, 70) * rate_hz))
        channels.append(Channel("E", samples * np.hanning(len(samples)), 0, rate_hz, start_s, ((gap_s, gap_s + 6),)))
    found = envelope_of([(channel, 3.0) for channel in channels])
    for channel in channels:
        heard = np.flatnonzero(~channel.blocks_in_gaps)
        times_s = channel.start_s + (heard + 0.5) * channel.block_s
        squares += np.interp(np.arange(100.5, found.end_s + 0.5), times_s, 3 * channel.envelope[heard]) ** 2
    np.testing.assert_allclose(found.gal, np.sqrt(squares / 2))


def test_any_period_and_each_horizontal_definition_match_pyrotd():
    east, north, _ = three()
    periods = np.array([0.05, 0.5, 2.0])
    each = [pyrotd.calc_spec_accels(0.01, gal, 1 / periods, max_freq_ratio=20).spec_accel for gal in (east, north)]
    expected = {
        "larger": np.maximum(*each),
        "geometric-mean": np.sqrt(each[0] * each[1]),
        "rotd50": pyrotd.calc_rotated_spec_accels(0.01, east, north, 1 / periods, percentiles=[50]).spec_accel,
    }
    for horizontal, values in expected.items():
        row = only_row(stream(), periods_s=periods, horizontal=horizontal)
        assert [row[f"psa_{period}s_gal"] for period in periods] == pytest.approx(values, rel=0.025)


def test_indices_of_a_gaussian_wavelet_match_the_closed_forms():
    t, width_s, w = np.arange(-4000, 4000) / 100, 4.0, 2 * np.pi * 2
    gal = 100 * np.exp(-((t / width_s) ** 2) / 2) * np.cos(w * t)
    row = only_row(stream([gal, gal * 0.8, gal / 2]), per_component=True)
    assert row["pga_gal"] == pytest.approx(100, rel=1e-3)
    assert row["pgv_cm_s"] == pytest.approx(100 / w, rel=0.01)
    assert row["arias_m_s"] == pytest.approx(np.pi / (2 * 9.80665) * width_s * np.sqrt(np.pi) / 2, rel=0.01)
    assert row["duration_5_95_s"] == pytest.approx(2 * 1.645 * width_s / np.sqrt(2), rel=0.02)
    assert row["mmi"] == pytest.approx(2.89 + 3.16 * np.log10(100 / w), abs=0.06)
    assert row["psa_1.0s_v_gal"] == pytest.approx(row["psa_1.0s_gal"] / 2, rel=1e-3)
