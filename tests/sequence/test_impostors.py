"""What shakes stations and is no earthquake nearby, simulated as waveforms."""

from collections import Counter

import pytest

from benchmarks import impostors

STATIONS, SEEDS = 12, range(200, 213)
CAUSES = {
    "calibration_sine": {"network_fault"},
    "calibration_step": {"network_fault"},
    "glitch": {"network_fault"},
    "blast": {"air_wave"},
    "thunder": {"air_wave"},
    "sonic_boom": {"air_wave"},
    "distant_earthquake": {"distant_earthquake"},
    "knock": {"one_station", "neighbours_quiet"},
}


def taken_for(kind, seeds):
    return Counter(impostors.taken_for(impostors.detections_for(kind, seed, STATIONS)) for seed in seeds)


@pytest.fixture(scope="module")
def taken():
    return {kind: taken_for(kind, SEEDS) for kind in impostors.IMPOSTORS}


def test_at_most_two_impostors_in_a_hundred_are_confirmed(taken):
    every = sum(taken.values(), Counter())
    assert every.total() > 100
    assert every["confirmed"] <= impostors.MOST_CONFIRMED * every.total()


@pytest.mark.parametrize("kind", impostors.IMPOSTORS)
def test_an_impostor_is_mostly_taken_for_what_it_is(taken, kind):
    assert sum(taken[kind][cause] for cause in CAUSES[kind]) >= 0.75 * len(SEEDS), taken[kind]


def test_an_earthquake_in_the_middle_of_an_impostor_is_confirmed():
    every = sum((taken_for(kind + impostors.WITH_EARTHQUAKE, SEEDS[:3]) for kind in impostors.IMPOSTORS), Counter())
    assert every["confirmed"] >= 0.9 * every.total() > 0
