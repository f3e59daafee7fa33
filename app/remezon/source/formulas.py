"""The model's formulas, each written once. `Model` calls them with arrays, and kernels with numbers.

None calls another, since a kernel can only call what has been compiled.
"""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from remezon.domain.arrays import Floats

if TYPE_CHECKING:
    from remezon.source.model import Model

V = TypeVar("V", float, Floats, Floats | float)


class Numbers(NamedTuple):
    """The model, as kernels can take it."""

    speed_ln_sigma: float
    rupture_km_s: float
    least_width_s: float
    width_per_rupture: float
    width_s_per_km: float
    width_ln_sigma: float
    peak_in_width: float
    duration_ln_sigma: float
    shared_duration_ln_sigma: float
    onset_sigma_s: float
    onset_sigma_s_per_km: float
    peak_sigma_s: float
    peak_sigma_s_per_km: float
    peak_sigma_per_width: float
    station_ln_sigma: float
    earthquake_ln_sigma: float
    spreading_sigma: float
    worth_of_a_bound: float
    p_share: float
    freedom: float

    @classmethod
    def of(cls, model: "Model") -> "Numbers":
        return cls(*(float(getattr(model, name)) for name in cls._fields))


Parameters: TypeAlias = "Model | Numbers"


def width_s(m: Parameters, rupture_s: float, km: V) -> V:
    """Of the strong part of a record."""
    return m.least_width_s + m.width_per_rupture * rupture_s + m.width_s_per_km * km


def peak_s(m: Parameters, s_waves_s: V, width_s: V) -> V:
    return s_waves_s + m.peak_in_width * width_s


def peak_sigma_s(m: Parameters, km: V, width_s: V) -> V:
    return m.peak_sigma_s + m.peak_sigma_s_per_km * km + m.peak_sigma_per_width * width_s


def onset_sigma_s(m: Parameters, km: V) -> V:
    return m.onset_sigma_s + m.onset_sigma_s_per_km * km
