"""How a detection's shape speaks for each cause, whenever and wherever it came."""

from collections.abc import Sequence

import numpy as np

from remezon.domain.arrays import Floats
from remezon.sequence.values import Cause, Detection


def ln_signatures(detections: Sequence[Detection]) -> Floats:
    """For each `Cause` (rows) and detection: the ln density of its shape, less that under an earthquake."""
    return np.zeros((len(Cause), len(detections)))
