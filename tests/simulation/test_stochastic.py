import numpy as np
import pytest

from remezon.domain.places import Position
from remezon.simulation.demo import MALA
from remezon.simulation.stochastic import accelerogram, bedrock_spectrum
from remezon.sites.profile_family import BEDROCK

PLACE = Position(-12.05, -77.0)


def test_a_seed_gives_the_same_record():
    first, again, other = (accelerogram(MALA, PLACE, [BEDROCK], np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_records_carry_the_energy_of_their_spectrum():
    gal = accelerogram(MALA, PLACE, [BEDROCK], np.random.default_rng(0))
    frequencies = np.linspace(0, 100, 5001)
    spectrum = bedrock_spectrum(MALA, np.hypot(PLACE.km_to(MALA.event.epicentre), 32), frequencies)
    assert (gal[:2] ** 2).sum() / 2 / 200 == pytest.approx(2 * np.trapezoid(spectrum**2, frequencies), rel=0.15)
