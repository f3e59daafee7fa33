"""A seeded family of soil profiles over engineering bedrock, which relates AvTF to a dominant frequency."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from remezon.domain.arrays import Floats
from remezon.sites.amplification import BEDROCK_VS_M_S
from remezon.sites.transfer import Layer, avtf

BEDROCK = Layer(0.0, BEDROCK_VS_M_S, 2.1, 0.01)
_PROFILES, _SUBLAYERS, _SEED = 3000, 4, 2022


@dataclass(frozen=True, eq=False)
class Family:
    frequency_hz: Floats  # a quarter wavelength fills the soil
    ln_avtf: Floats

    def between(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The mean of ln AvTF over the profiles that resonate in a band, and its scatter."""
        chosen = self.ln_avtf[(self.frequency_hz >= low_hz) & (self.frequency_hz <= high_hz)]
        return float(chosen.mean()), float(chosen.std())

    def near(self, frequency_hz: float) -> tuple[float, float]:
        return self.between(frequency_hz / 1.15, frequency_hz * 1.15)


@cache
def family() -> Family:
    """Soil 2 to 80 m deep, whose Vs rises with depth from 120–400 m/s at the top."""
    random = np.random.default_rng(_SEED)
    frequencies, averages = [], []
    for _ in range(_PROFILES):
        depth_m, top = np.exp(random.uniform(np.log([2, 120]), np.log([80, 400])))
        speeds = np.linspace(top, random.uniform(top, BEDROCK_VS_M_S), _SUBLAYERS)
        damping = random.uniform(0.02, 0.05)
        soil = [Layer(depth_m / _SUBLAYERS, vs, 1.6 + 0.5 * vs / BEDROCK_VS_M_S, damping) for vs in speeds]
        frequencies.append(1 / (4 * sum(layer.thickness_m / layer.vs_m_s for layer in soil)))
        averages.append(avtf([*soil, BEDROCK]))
    return Family(np.array(frequencies), np.log(averages))
