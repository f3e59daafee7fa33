"""The speeds of seismic waves under a region, as flat layers."""

import json
from typing import NamedTuple


class Layer(NamedTuple):
    top_km: float
    p_km_s: float
    s_km_s: float


Layers = tuple[Layer, ...]  # from the surface down

MANTLE_P_KM_S = 7.6  # the Moho is where P waves first go this fast (Steinhart 1967)
# IASP91's (Kennett and Engdahl 1991), each at its mean speeds. It goes under any layers that stop in the crust.
MANTLE = (Layer(35, 8.045, 4.485), Layer(120, 8.175, 4.51), Layer(210, 8.665, 4.70), Layer(410, 9.78, 5.335))
PUBLISHED: dict[str, Layers] = {
    "iasp91": (Layer(0, 5.8, 3.36), Layer(20, 6.5, 3.75), *MANTLE),
    "ak135": (Layer(0, 5.8, 3.46), Layer(20, 6.5, 3.85), *MANTLE),  # Kennett, Engdahl and Buland (1995)
}


def layers_in(text: str) -> Layers:
    """A published model's name, or rows in JSON. IASP91's mantle goes on from below the last row."""
    if text in PUBLISHED:
        return PUBLISHED[text]
    own = tuple(Layer(*row) for row in json.loads(text))
    return (*own, *(each for each in MANTLE if each.top_km > own[-1].top_km and each.p_km_s > own[-1].p_km_s))


def one_crust(p_km_s: float = 6.2, s_km_s: float = 3.6) -> Layers:
    return layers_in(json.dumps([[0, p_km_s, s_km_s]]))
