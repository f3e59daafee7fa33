"""When P and S waves arrive through flat layers: direct and head waves (Lee and Stewart 1981), as a table."""

from dataclasses import dataclass

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.layers import MANTLE_P_KM_S, Layers
from remezon.domain.lazy import cached_property
from remezon.source.formulas import V

# The table goes by the roots of depth and of hypocentral distance, to 700 and 3,000 km.
_DEPTH_STEP, _DEPTHS, _DISTANCE_STEP, _DISTANCES = 0.25, 107, 0.5, 111
_EARTH_KM = 6371.0
_TANGENTS = np.r_[0, np.geomspace(0.02, 1e6, 120)]  # of rays from the vertical, in the fastest layer that they cross
# Neither a source's depth nor the Moho's is known better, so S waves change from the crust's to the mantle's over this.
_UNDER_THE_MOHO_KM = 20.0


@dataclass(frozen=True)
class TravelTimes:
    """Its tables hold seconds for each hypocentral km, which vary slowly. `travel_s` reads them."""

    layers: Layers

    @cached_property
    def p(self) -> Floats:
        """Of the first arrival."""
        return _table(self.layers, np.array([each.p_km_s for each in self.layers]), len(self.layers))

    @cached_property
    def s(self) -> Floats:
        """Of the strong S waves. From the crust those are Sg and Lg, since Sn is too weak to show on accelerograms."""
        in_crust = next((n for n, each in enumerate(self.layers) if each.p_km_s >= MANTLE_P_KM_S), len(self.layers))
        table = _table(self.layers, np.array([each.s_km_s for each in self.layers]), in_crust)
        if not 0 < in_crust < len(self.layers):
            return table
        under_km = (_DEPTH_STEP * np.arange(_DEPTHS)) ** 2 - self.layers[in_crust].top_km
        crustal, share = table[under_km <= 0][-1], np.clip(under_km / _UNDER_THE_MOHO_KM, 0, 1)[:, None]
        return np.where(share > 0, share * table + (1 - share) * crustal, table)


def travel_s(table: Floats, km: V, depth_km: float) -> V:
    """To a hypocentral distance. Kernels call it too."""
    down = min(np.sqrt(max(depth_km, 0.0)) / _DEPTH_STEP, _DEPTHS - 1.001)
    out = np.fmin(np.sqrt(km) / _DISTANCE_STEP, _DISTANCES - 1.001)
    row, column = int(down), np.intp(out)
    down, out = down - row, out - column
    nearer = (1 - down) * table[row, column] + down * table[row + 1, column]
    farther = (1 - down) * table[row, column + 1] + down * table[row + 1, column + 1]
    return km * (nearer + out * (farther - nearer))


def _table(layers: Layers, km_s: Floats, refracting: int) -> Floats:
    """Head waves run along the first `refracting` layers. The Earth's curve is allowed for by flattening it."""
    tops_km = np.array([each.top_km for each in layers], float)
    km_s = km_s / (1 - tops_km / _EARTH_KM)
    table, hypocentral_km = np.empty((_DEPTHS, _DISTANCES)), (_DISTANCE_STEP * np.arange(_DISTANCES)) ** 2
    for row in range(_DEPTHS):
        depth_km = max((_DEPTH_STEP * row) ** 2, 0.01)
        km = np.sqrt(np.maximum(hypocentral_km**2 - depth_km**2, 0))
        times_s = _first_s(_flattened(tops_km), km_s, refracting, float(_flattened(np.array(depth_km))), km)
        table[row] = times_s / np.hypot(km, depth_km)
    return table


def _flattened(depth_km: Floats) -> Floats:
    return -_EARTH_KM * np.log1p(-depth_km / _EARTH_KM)


def _first_s(tops_km: Floats, km_s: Floats, refracting: int, depth_km: float, km: Floats) -> Floats:
    """At epicentral distances."""
    thick_km = np.diff(tops_km, append=np.inf)
    above_km = np.clip(depth_km - tops_km, 0, thick_km)
    crossed = np.count_nonzero(above_km)
    times_s = _direct_s(above_km[:crossed], km_s[:crossed], km)
    for n in range(crossed, refracting):
        if km_s[n] > km_s[:n].max():
            legs_km, sines = 2 * thick_km[:n] - above_km[:n], km_s[:n] / km_s[n]
            cosines = np.sqrt(1 - sines**2)
            head_s = km / km_s[n] + legs_km @ (cosines / km_s[:n])
            times_s = np.where(km >= legs_km @ (sines / cosines), np.minimum(times_s, head_s), times_s)
    return times_s


def _direct_s(thick_km: Floats, km_s: Floats, km: Floats) -> Floats:
    ratios, tangents = km_s / km_s.max(), _TANGENTS[:, None]
    own = ratios * tangents / np.sqrt(1 + (1 - ratios**2) * tangents**2)  # Snell's law, in tangents
    return np.interp(km, own @ thick_km, np.sqrt(1 + own**2) @ (thick_km / km_s))
