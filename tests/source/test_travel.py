"""Travel times through layers, against ObsPy's TauP, and the layers that a region gives."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

from remezon.domain.errors import RemezonError
from remezon.readers.region import read_region
from remezon.source.model import MODEL, Model

KM = np.array([5.0, 60.0, 150.0, 300.0, 600.0])


def by_taup(name, depth_km, phases):
    earth = TauPyModel(name)
    return [earth.get_travel_times(depth_km, km / 111.195, phases)[0].time for km in KM]


def model_with(folder, crust):
    (path := folder / "region.toml").write_text(
        f'name = "Town"\nbounds = [-77.1, -12.1, -77.0, -12.0]\nmask_sea = false\ncrust = {{ {crust} }}'
    )
    return Model.of(read_region(path))


@pytest.mark.parametrize("depth_km", [8, 28, 71, 150])
def test_p_waves_come_when_taup_says(depth_km):
    expected = by_taup("iasp91", depth_km, ["p", "P", "Pn"])
    assert MODEL.p_s(np.hypot(KM, depth_km), depth_km) == pytest.approx(expected, rel=0.01)


def test_a_deep_sources_s_waves_come_through_the_mantle(tmp_path):
    model = model_with(tmp_path, 'layers = "AK135"')
    assert model.s_s(np.hypot(KM, 71), 71) == pytest.approx(by_taup("ak135", 71, ["s", "S"]), rel=0.01)


def test_a_shallow_sources_strong_s_waves_stay_in_the_crust():
    km = np.hypot(KM, 10)
    times_s, first_s = MODEL.s_s(km, 10), by_taup("iasp91", 10, ["s", "S", "Sn"])
    assert times_s[:3] == pytest.approx(first_s[:3], rel=0.01)
    assert 3.4 < km[-1] / times_s[-1] < 3.75 and times_s[-1] > first_s[-1] + 15


def test_a_regions_own_layers_may_have_a_slow_one_and_lie_on_the_usual_mantle(tmp_path):
    model = model_with(tmp_path, "layers = [[0, 6, 3.5], [10, 5, 2.8], [20, 6.6, 3.8]], usual_depth_km = 40")
    assert model.p_s(20.0, 20) == pytest.approx(10 / 6 + 10 / 5, rel=0.01) and model.usual_depth_km == 40
    assert 100 / (model.p_s(600.0, 10) - model.p_s(500.0, 10)) == pytest.approx(8.1, abs=0.1)


def test_two_speeds_give_a_crust_of_one_layer(tmp_path):
    model = model_with(tmp_path, "p_km_s = 5.5, s_km_s = 3.0")
    assert (model.p_s(55.0, 10), model.s_s(300.0, 10)) == pytest.approx((10, 100), rel=0.002)


@pytest.mark.parametrize(
    ("crust", "said"),
    [
        ('layers = "prem"', "iasp91, ak135"),
        ("layers = 3", "wrong type"),
        ("layers = []", "Layer 1"),
        ("layers = [[2, 6, 3.5]]", "Layer 1"),
        ("layers = [[0, 3.5, 6]]", "Layer 1"),
        ("layers = [[0, 6, 3.5], [0, 7, 4]]", "Layer 2"),
        ("layers = [[0, 6, 3.5], [20, 7]]", "Layer 2"),
        ("layers = [[0, 6000, 3500]]", "p_km_s"),
        ('layers = "iasp91", s_km_s = 3.5', "both"),
    ],
)
def test_layers_that_cannot_be_are_refused(tmp_path, crust, said):
    with pytest.raises(RemezonError, match=said):
        model_with(tmp_path, crust)
