"""A measure that no station has, from the source and from PGA."""

import numpy as np

from remezon.domain.measure import PGA, Measure
from remezon.mapping.estimators.estimator import Estimate
from remezon.mapping.estimators.trend import Outlook
from remezon.source.ground_motion import correlation_with_pga
from remezon.source.source import MODEL_LN_SIGMA


def inferred(measure: Measure, outlook: Outlook, pga: Estimate | None) -> Estimate:
    """On bedrock: the ground-motion model, moved by as much of PGA's departure from it as the two measures share."""
    unknown = MODEL_LN_SIGMA**2 + outlook.ln_spread**2
    if pga is None:
        return Estimate(np.exp(outlook.ln_median(measure)), np.sqrt(unknown))
    shared, departure = correlation_with_pga(measure), np.log(pga.value) - outlook.ln_median(PGA)
    sigma = np.sqrt(shared**2 * pga.sigma**2 + (1 - shared**2) * unknown)
    return Estimate(np.exp(outlook.ln_median(measure) + shared * departure), sigma)
