"""How the shaking of each cause spreads, as curves against distance along the ground that kernels can read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.runtime.kernels import brief_kernel
from remezon.sequence.values import Cause
from remezon.source.model import Model

_NODES_PER_ROOT_KM, _NODES = 1.5, 86  # which reach past 3,000 km
_KM = (np.arange(_NODES) / _NODES_PER_ROOT_KM) ** 2
_DEPTHS_KM, _MAGNITUDES = (8.0, 20.0, 45.0, 90.0), (3.0, 4.0, 5.0, 6.0, 7.0, 8.0)
SOUND_KM_S = 0.34
_AIR_SPEEDS_KM_S = (SOUND_KM_S, 0.42, 0.55, 0.75, 1.0)  # a wave from above crosses the ground faster than sound
_AIR_NEAR_KM, _AIR_DECAY = 3.0, 0.7  # a blast falls as 1/r, and a boom hardly at all along its track


class Curves(NamedTuple):
    """A layer is a depth, or a speed in the air. A size is a magnitude."""

    p_s: Floats  # by layer and distance
    s_s: Floats
    peak_s: Floats
    ln_pga: Floats  # by layer, size and distance
    width_s: Floats
    ln_prior: Floats  # of each layer, under the likeliest
    magnitudes: Floats

    def of(self, layer: int, size: int) -> "Curves":
        layers, sizes = slice(layer, layer + 1), slice(size, size + 1)
        times = self.p_s[layers], self.s_s[layers], self.peak_s[layers]
        shaking = self.ln_pga[layers, sizes].copy(), self.width_s[layers, sizes].copy()
        return Curves(*times, *shaking, self.ln_prior[layers], self.magnitudes[sizes])


def in_the_ground(model: Model, depths_km: Sequence[float], magnitudes: Sequence[float]) -> Curves:
    rays = [(np.hypot(_KM, depth_km), depth_km) for depth_km in depths_km]
    return Curves(
        np.array([model.p_s(*ray) for ray in rays]),
        np.array([model.s_s(*ray) for ray in rays]),
        np.array([model.peak_s(magnitudes[len(magnitudes) // 2], *ray) for ray in rays]),
        np.array([[model.ln_pga(each, depth_km, _KM) for each in magnitudes] for depth_km in depths_km]),
        np.array([[model.width_s(each, km) for each in magnitudes] for km, _ in rays]),
        -np.square(np.log(np.array(depths_km) / model.usual_depth_km) / model.depth_ln_sigma) / 2,
        np.array(magnitudes, float),
    )


def _of_one_phase(times_s: Floats, ln_pga: Floats) -> Curves:
    sizes = np.tile(ln_pga, (len(times_s), 1, 1))
    return Curves(times_s, times_s, times_s, sizes, np.ones_like(sizes), np.zeros(len(times_s)), np.zeros(1))


def curves_of_causes(model: Model) -> dict[Cause, Curves]:
    ground, through_air = in_the_ground(model, _DEPTHS_KM, _MAGNITUDES), _KM / np.array(_AIR_SPEEDS_KM_S)[:, None]
    return {
        Cause.EARTHQUAKE: ground,
        Cause.DISTANT_EARTHQUAKE: ground._replace(ln_pga=np.zeros_like(ground.ln_pga[:, :1])),
        Cause.AIR_WAVE: _of_one_phase(through_air, -_AIR_DECAY * np.log(_KM + _AIR_NEAR_KM)),
        Cause.NETWORK_FAULT: _of_one_phase(np.zeros((1, _NODES)), np.zeros(_NODES)),
    }


def slowness_s_km(curves: Curves) -> float:
    """Of the first layer, over the distances of a network."""
    near, far = node_of(40.0)[0], node_of(180.0)[0]
    return float((curves.peak_s[0, far] - curves.peak_s[0, near]) / (_KM[far] - _KM[near]))


@brief_kernel
def node_of(km: float) -> tuple[int, float]:
    """With the share of the way to the next."""
    place = min(np.sqrt(km) * _NODES_PER_ROOT_KM, _NODES - 1.001)
    return int(place), place - int(place)


@brief_kernel
def km_between(one: Floats, other: Floats) -> float:
    return np.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2)


@brief_kernel
def fill_forecast(rows: Floats, source_km: Floats, curves: Curves, layer: int, size: int, xyz_km: Floats) -> None:
    """For each place: its km, the peak's travel time and ln size, and the leads of the P and S waves over the peak."""
    for n in range(len(xyz_km)):
        rows[0, n] = km_between(source_km, xyz_km[n])
        node, share = node_of(rows[0, n])
        rest = 1 - share
        rows[1, n] = rest * curves.peak_s[layer, node] + share * curves.peak_s[layer, node + 1]
        rows[2, n] = rest * curves.ln_pga[layer, size, node] + share * curves.ln_pga[layer, size, node + 1]
        rows[3, n] = rows[1, n] - rest * curves.p_s[layer, node] - share * curves.p_s[layer, node + 1]
        rows[4, n] = rows[1, n] - rest * curves.s_s[layer, node] - share * curves.s_s[layer, node + 1]
