"""Records that grow second by second, as they do by SeedLink: first the P waves, and then the S waves."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import sequences
from benchmarks.network import scattered
from remezon.sequence.explaining import explain
from remezon.sequence.values import Origin
from remezon.simulation.demo import MALA, soil_with
from remezon.simulation.stochastic import accelerogram

SCENARIO = replace(MALA, rate_hz=sequences.RATE_HZ)


def records_until(records, seconds):
    count = round((SCENARIO.lead_in_s + seconds) * SCENARIO.rate_hz)
    return [record._replace(gal=record.gal[:, :count]) for record in records]


@pytest.mark.parametrize("seed", [0, 1])
def test_p_and_s_waves_are_one_earthquake_at_every_second(seed):
    random, records = np.random.default_rng(seed), []
    for code, position in scattered(20):
        gal = accelerogram(SCENARIO, position, soil_with(random.uniform(1, 2), random), random)
        records.append(sequences.Recorded(code, position, SCENARIO.start_s, gal, None, {}))
    for seconds in range(20, 50):
        detections = sequences.detections_of(records_until(records, seconds), growing=True)
        for origins in ([], [Origin(1, SCENARIO.event)]):
            (only,) = (each for each in explain(detections, origins, []) if each.confirmation.holds)
            strongest = max(each.pga_gal for each in detections if each.usable)
            assert max(member.detection.pga_gal for member in only.members if member.detection.usable) == strongest
