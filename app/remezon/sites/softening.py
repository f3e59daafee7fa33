"""How soft ground gives way in strong shaking: the nonlinear site term of Seyhan and Stewart (2014)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from remezon.domain.arrays import Floats
from remezon.domain.measure import PGA, PGV, Measure
from remezon.domain.profile import BEDROCK_VS_M_S
from remezon.domain.units import GAL_PER_G
from remezon.sites.amplification import Amplification
from remezon.sites.vs30 import equivalent_vs30

WEAK_MOTION_GAL = 100.0  # on bedrock. Site factors are taken to hold as they are up to here
SOFTEST_M_S = 200.0  # a factor may be high for reasons other than soft soil, such as a thin layer or a ridge
UNSURE_SHARE = 0.5  # of the term, as a σ
_ONSET_GAL = 0.1 * GAL_PER_G  # the paper's f3
# Its f4 and f5.
_PEAKS = {PGA: (-0.15, -0.00701), PGV: (-0.1, -0.00844)}
_BY_PERIOD_S = {
    0.01: (-0.14833, -0.00701),
    0.05: (-0.192, -0.00647),
    0.1: (-0.24916, -0.0056),
    0.2: (-0.24658, -0.00614),
    0.3: (-0.21912, -0.0067),
    0.5: (-0.175, -0.00744),
    1.0: (-0.10521, -0.00844),
    2.0: (-0.036136, -0.00479),
    3.0: (-0.013577, -0.00183),
    5.0: (0.0, -0.00136),
}
_LN_PERIODS, _COLUMNS = np.log(list(_BY_PERIOD_S)), np.array(list(_BY_PERIOD_S.values())).T


def ln_nonlinear(vs30_m_s: Floats | float, measure: Measure, rock_pga_gal: Floats | float) -> Floats:
    """As published, against rock of 760 m/s."""
    if measure in _PEAKS:
        f4, f5 = _PEAKS[measure]
    else:
        f4, f5 = (np.interp(np.log(measure.period_s), _LN_PERIODS, column) for column in _COLUMNS)
    slope = f4 * (np.exp(f5 * (np.minimum(vs30_m_s, 760) - 360)) - np.exp(f5 * 400))
    return slope * np.log1p(rock_pga_gal / _ONSET_GAL)


def softened(
    weak: Mapping[Measure, Amplification], ln_pga_factor: Floats, bedrock_pga_gal: Floats
) -> dict[Measure, Amplification]:
    """Less what the soil loses over what bedrock does, beyond weak motion. Its Vs30 follows from PGA's factor."""
    strong, found = np.flatnonzero(bedrock_pga_gal > WEAK_MOTION_GAL), {}
    vs30_m_s = np.clip(equivalent_vs30(np.exp(ln_pga_factor[strong])), SOFTEST_M_S, BEDROCK_VS_M_S)
    levels_gal = np.array([bedrock_pga_gal[strong], np.full(len(strong), WEAK_MOTION_GAL)])
    for measure, site in weak.items():
        now, when_weak = ln_nonlinear(vs30_m_s, measure, levels_gal) - ln_nonlinear(BEDROCK_VS_M_S, measure, levels_gal)
        loss = now - when_weak
        factor, sigma = site.factor.copy(), site.ln_sigma.copy()
        term = np.zeros(len(factor)) if site.ln_term is None else site.ln_term.copy()
        factor[strong] *= np.exp(loss)
        sigma[strong] = np.sqrt(sigma[strong] ** 2 + (UNSURE_SHARE * loss) ** 2)
        term[strong] += loss
        found[measure] = replace(site, factor=factor, ln_sigma=sigma, ln_term=term)
    return found
