"""How the shaking of each cause spreads, as curves against distance along the ground that kernels can read."""

from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Floats
from remezon.sequence.values import Cause
from remezon.source.model import Model

NODES_PER_ROOT_KM, NODES = 1.5, 86  # which reach past 3,000 km
KM = (np.arange(NODES) / NODES_PER_ROOT_KM) ** 2
DEPTHS_KM, MAGNITUDES = (8.0, 20.0, 45.0, 90.0), (3.0, 4.0, 5.0, 6.0, 7.0, 8.0)
SOUND_KM_S = 0.34
AIR_SPEEDS_KM_S = (SOUND_KM_S, 0.42, 0.55, 0.75, 1.0)  # over the ground; a wave from above crosses faster than sound
_AIR_NEAR_KM, _AIR_DECAY = 3.0, 0.7  # a blast falls as 1/r, and a boom hardly at all along its track


class Curves(NamedTuple):
    """By layer and distance. A layer is a depth, or a speed in the air."""

    p_s: Floats
    s_s: Floats
    peak_s: Floats
    ln_pga: Floats  # by layer, size and distance
    width_s: Floats
    ln_prior: Floats  # of each layer, under the likeliest

    def of(self, layer: int, size: int) -> "Curves":
        one = slice(layer, layer + 1)
        sized = (each[one, size : size + 1].copy() for each in (self.ln_pga, self.width_s))
        return Curves(self.p_s[one], self.s_s[one], self.peak_s[one], *sized, self.ln_prior[one])


def in_the_ground(model: Model, depths_km: tuple[float, ...], magnitudes: tuple[float, ...]) -> Curves:
    rays = [(np.hypot(KM, depth_km), depth_km) for depth_km in depths_km]
    return Curves(
        np.array([model.p_s(*ray) for ray in rays]),
        np.array([model.s_s(*ray) for ray in rays]),
        np.array([model.peak_s(magnitudes[len(magnitudes) // 2], *ray) for ray in rays]),
        np.array([[model.ln_pga(each, depth_km, KM) for each in magnitudes] for depth_km in depths_km]),
        np.array([[model.width_s(each, km) for each in magnitudes] for km, _ in rays]),
        -np.square(np.log(np.array(depths_km) / model.usual_depth_km) / model.depth_ln_sigma) / 2,
    )


def curves_of_causes(model: Model) -> dict[Cause, Curves]:
    ground, at_once = in_the_ground(model, DEPTHS_KM, MAGNITUDES), np.zeros((1, NODES))
    through_air = KM / np.array(AIR_SPEEDS_KM_S)[:, None]
    fading = np.tile(-_AIR_DECAY * np.log(KM + _AIR_NEAR_KM), (len(through_air), 1, 1))
    return {
        Cause.EARTHQUAKE: ground,
        Cause.DISTANT_EARTHQUAKE: ground._replace(ln_pga=np.zeros_like(ground.ln_pga[:, :1])),
        Cause.AIR_WAVE: Curves(through_air, through_air, through_air, fading, np.ones_like(fading), np.zeros(len(fading))),
        Cause.NETWORK_FAULT: Curves(at_once, at_once, at_once, at_once[None], at_once[None] + 1, np.zeros(1)),
    }
