"""What the search makes of a small network, and of the plate under it."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import cases
from remezon.domain.measure import PGA
from remezon.domain.peaks import Peaks
from remezon.domain.places import Position
from remezon.domain.station import Station
from remezon.mapping.estimating import model_for
from remezon.readers.region import read_region
from remezon.source.locating import Pick, locate
from remezon.source.model import MODEL

LIMA, MADRID = Position(-12.05, -77.05), Position(40.4, -3.7)


def test_shaking_that_fades_fast_across_one_town_is_not_carried_far_away(data):
    errors = []
    for case in (each for each in cases.italy() if each.event.depth_km < 5 and len(each.stations) >= 40):
        km = case.places.km_from(case.event.epicentre)
        both = (cases.held_out(each, "auto", [km > np.median(km)]) for each in (case, replace(case, event=None)))
        errors.append([each[PGA].rmse for each in both])
    located, alone = np.mean(errors, axis=0)
    assert len(errors) >= 3 and alone < 1.35 * located


def test_the_usual_depth_follows_the_plate_unless_the_region_gives_one():
    def usual_km(place, region=None):
        return model_for(region, [Peaks(Station("", "A", place), {PGA: 10.0})], PGA).usual_depth_km

    assert (usual_km(LIMA), usual_km(MADRID)) == (50, MODEL.usual_depth_km)
    assert usual_km(LIMA, replace(read_region("lima"), crust=(("usual_depth_km", 12.0),))) == 12


def test_a_source_of_unknown_depth_is_of_every_kind_in_part():
    kinds = locate([Pick(LIMA, 20.0)], MODEL).placing.kinds
    assert len(kinds) == 3 and sum(kinds.values()) == pytest.approx(1)
