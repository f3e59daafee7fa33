"""One-dimensional SH transfer functions, and their average over period."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from remezon.domain.arrays import Floats

AVTF_PERIODS_S = np.linspace(0.05, 1.0, 381)  # Garay et al. 2022, equation 10


@dataclass(frozen=True)
class Layer:
    thickness_m: float  # unused for the half-space
    vs_m_s: float
    density_t_m3: float
    damping: float


def transfer_function(layers: list[Layer], frequencies_hz: Floats) -> NDArray[np.complex128]:
    """Surface motion over that of the last layer at an outcrop, for vertical incidence (Kramer 1996, chapter 7)."""
    omega = 2 * np.pi * frequencies_hz
    velocities = [layer.vs_m_s * np.sqrt(1 + 2j * layer.damping) for layer in layers]
    up = down = np.ones(len(omega), complex)
    for index, (layer, below) in enumerate(pairwise(layers)):
        contrast = layer.density_t_m3 * velocities[index] / (below.density_t_m3 * velocities[index + 1])
        phase = np.exp(1j * omega * layer.thickness_m / velocities[index])
        rising, falling = up * phase, down / phase
        up = (rising * (1 + contrast) + falling * (1 - contrast)) / 2
        down = (rising * (1 - contrast) + falling * (1 + contrast)) / 2
    return np.reciprocal(up)


def avtf(layers: list[Layer]) -> float:
    """The mean of the transfer function from 0.05 to 1 s. Bedrock gives 1."""
    amplitude = np.abs(transfer_function(layers, 1 / AVTF_PERIODS_S))
    return float(np.trapezoid(amplitude, AVTF_PERIODS_S) / np.ptp(AVTF_PERIODS_S))
