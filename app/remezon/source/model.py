"""The one model of what an earthquake does at a station: when its waves come, how long they last, and how strong."""

import math
from dataclasses import dataclass

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.documents import Json
from remezon.domain.layers import PUBLISHED, layers_in, one_crust
from remezon.domain.measure import PGA
from remezon.domain.region import Region
from remezon.source import formulas
from remezon.source.medians import ln_median_at
from remezon.source.priors import Priors
from remezon.source.travel import TravelTimes, travel_s

Values = Floats | float
_MAGNITUDES, _KM = np.arange(3.0, 8.6, 0.5).tolist(), np.geomspace(1, 800, 40)
_USUAL_TRAVEL = TravelTimes(PUBLISHED["iasp91"])
# The lead of P waves and the strong part both grow with distance. Shaking that began earlier than this is another's.
MOST_RISE_WIDTHS = 5.0
_IN_THE_CRUST_KM = 15.0  # the depth for times that are asked with none: such a source's S waves come last


def rupture_s(magnitude: float) -> float:
    """How long a usual rupture runs: 16 s at magnitude 7 and 160 s at 9, as the cube root of the moment."""
    return 10 ** (0.5 * magnitude - 2.3)


@dataclass(frozen=True)
class Model:
    """Every parameter. "Fitted" means to the real networks of docs/figures.md, to one or two figures."""

    travel: TravelTimes = _USUAL_TRAVEL
    speed_ln_sigma: float = 0.05  # of one region's speeds about those of its layers
    rupture_km_s: float = 2.8  # 0.8 of the S waves' (Geller 1976)

    # The strong part of a record lasts this long, plus a share of the rupture's time and a term of distance. Fitted.
    least_width_s: float = 2.5
    width_per_rupture: float = 0.35
    width_s_per_km: float = 0.045  # the path's duration is 0.05 s/km in Atkinson and Boore (1995)
    width_ln_sigma: float = 0.45
    peak_in_width: float = 0.2  # how far into the strong part the peak comes, after the S waves

    # σ of ln significant duration (Afshari and Stewart 2016). The shared one is widened for a city's common ground.
    duration_ln_sigma: float = 0.35
    shared_duration_ln_sigma: float = 0.3

    # σ of one station's times, in s and s/km. Fitted.
    onset_sigma_s: float = 0.7
    onset_sigma_s_per_km: float = 0.012
    peak_sigma_s: float = 0.6
    peak_sigma_s_per_km: float = 0.018
    peak_sigma_per_width: float = 0.3

    # σ of ln peaks about the ground-motion model, within and between earthquakes (Boore et al. 2014).
    station_ln_sigma: float = 0.65
    earthquake_ln_sigma: float = 0.45
    spreading_sigma: float = 0.2  # of one earthquake's slope against ln distance
    shared_share: float = 0.3  # of a station's variance that its neighbours have too,
    shared_km: float = 80.0  # and over what distance at most. Fitted, so that the ranges hold
    shared_per_aperture: float = 0.5  # in a small network, that distance over the stations' usual one. Fitted
    least_shared_km: float = 2.5  # the range of a map's short field
    worth_of_a_bound: float = 0.25  # the share of its shortfall by which a bound counts against a source
    p_share: float = 0.25  # of the S waves' peak on the horizontals: about (Vs/Vp)³
    freedom: float = 4.0  # of Student's t, whose tails allow for a wrong gain or a poor pick

    # σ of what all stations share under an agency's first origin. Fitted.
    origin_sigma_least_s: float = 2.0
    origin_sigma_s_per_km: float = 0.04
    origin_ln_sigma: float = 0.8

    # What is expected before any station is heard.
    usual_depth_km: float = 20.0
    depth_ln_sigma: float = 0.8
    b_value: float = 0.6  # fitted; under Gutenberg and Richter's 1, since maps are wanted of the large ones
    magnitude_sigma: float = 0.15  # between agencies' magnitudes, and so of any about ours
    # Peaks saturate from about here (Böse et al. 2012), so an estimate is a least value and the rupture may go on.
    saturating_magnitude: float = 7.0
    saturation: float = 0.7  # the most by which that hides a magnitude

    priors: Priors = Priors()

    least_gal: float = 0.2  # weaker shaking is within the noise of a town, and starts no earthquake
    noticed_gal: float = 2.0  # intensity II
    felt_gal: float = 10.0  # intensity III (Worden et al. 2012)
    longest_rupture_s: float = 240.0  # of all but Sumatra's of 2004 and Chile's of 1960

    @classmethod
    def of(cls, region: Region | None) -> "Model":
        own: Json = dict(region.crust) if region else {}
        if speeds := {key: own.pop(key) for key in ("p_km_s", "s_km_s") if key in own}:
            own["travel"] = TravelTimes(one_crust(**speeds))
        if layers := own.pop("layers", None):
            own["travel"] = TravelTimes(layers_in(layers))
        return cls(**own)

    def p_s(self, km: Values, depth_km: float | None = None) -> Values:
        """The first arrival at a hypocentral distance."""
        return travel_s(self.travel.p, km, _IN_THE_CRUST_KM if depth_km is None else depth_km)

    def s_s(self, km: Values, depth_km: float | None = None) -> Values:
        """That of the strong S waves."""
        return travel_s(self.travel.s, km, _IN_THE_CRUST_KM if depth_km is None else depth_km)

    def pulses_within_s(self, magnitude: float) -> float:
        """How long a large rupture may go on sending pulses: a slow one takes three times as long as most."""
        large = magnitude >= self.saturating_magnitude - self.saturation
        return min(3 * rupture_s(magnitude), self.longest_rupture_s) if large else 0.0

    def magnitude_of_width(self, width_s: float, km: float) -> float:
        lasted_s = (width_s - formulas.width_s(self, 0.0, km)) / self.width_per_rupture
        return 2 * (math.log10(max(lasted_s, 1.0)) + 2.3)

    def width_s(self, magnitude: float, km: Values) -> Values:
        return formulas.width_s(self, rupture_s(magnitude), km)

    def peak_s(self, magnitude: float, km: Values, depth_km: float | None = None) -> Values:
        return formulas.peak_s(self, self.s_s(km, depth_km), self.width_s(magnitude, km))

    def peak_sigma(self, km: Values, width_s: Values) -> Values:
        return formulas.peak_sigma_s(self, km, width_s)

    def onset_sigma(self, km: Values) -> Values:
        return formulas.onset_sigma_s(self, km)

    def shared_within_km(self, aperture_km: float) -> float:
        """What a whole network shares is the earthquake's level, so a small one still shows how the shaking fades."""
        return min(max(self.shared_per_aperture * aperture_km, self.least_shared_km), self.shared_km)

    def reach_km(self, magnitude: float) -> float:
        """By how much a rupture of unknown direction comes nearer to a station than its epicentre is."""
        return min(self.rupture_km_s * rupture_s(magnitude) / 4, 100.0)

    def ln_pga(self, magnitude: float, depth_km: float, epicentral_km: Floats) -> Floats:
        return ln_median_at(PGA, magnitude, depth_km, np.maximum(epicentral_km - self.reach_km(magnitude), 0))

    def ln_gain_by_reach(self, magnitude: float, depth_km: float, km: float) -> float:
        """What `ln_pga` adds for a rupture that comes nearer. It may as well run the other way."""
        near, far = self.ln_pga(magnitude, depth_km, np.array([km, km + self.reach_km(magnitude)]))
        return float(near - far)

    def magnitude_for(self, peak_gal: float) -> float:
        """Of an earthquake that would give this peak from near by, until a better estimate can be had."""
        ln_peaks = [self.ln_pga(each, self.usual_depth_km, np.array([self.usual_depth_km]))[0] for each in _MAGNITUDES]
        return float(np.interp(math.log(max(peak_gal, 1e-6)), np.maximum.accumulate(ln_peaks), _MAGNITUDES))

    def km_to_fall_to(self, magnitude: float, peak_gal: float) -> float:
        return float(_KM[self.ln_pga(magnitude, self.usual_depth_km, _KM) > math.log(peak_gal)].max(initial=0))

    def ln_density(self, residual: Values, sigma: Values) -> Floats:
        """Of Student's t."""
        nu = self.freedom
        peak = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(nu * math.pi) / 2
        return peak - np.log(sigma) - (nu + 1) / 2 * np.log1p(np.square(residual / sigma) / nu)


MODEL = Model()
