"""A grid against the same map, read at each cell's own place."""

import numpy as np
import pytest

import remezon
from remezon.domain.measure import MMI
from remezon.domain.places import Places
from remezon.mapping.kriging.lattice import has_lattice
from tests.kit import event_xml, peak_table, scattered


@pytest.mark.parametrize("seed", range(6))
def test_a_grid_is_within_half_a_percent_of_the_map_at_each_cell(tmp_path, seed):
    random = np.random.default_rng(seed)
    latitudes, longitudes, gal = scattered(int(random.integers(5, 120)), seed)
    table = peak_table(tmp_path / "peaks.csv", latitudes, longitudes, 4 * gal * random.lognormal(0, 0.5, len(gal)))
    origin = event_xml(tmp_path / "event.xml", position=(-12.0, -76.9), depth_km=2.0 + seed, magnitude=5.0 + seed / 2)
    inputs, method = [table, origin][: 1 + (seed != 1)], "ordinary" if seed == 2 else "auto"
    field = remezon.make_map(*inputs, region="lima", method=method)._gridded().field
    assert has_lattice(field.places)
    exact = field.shaking.at(Places(field.places.latitudes, field.places.longitudes))
    own = ~np.isin(np.flatnonzero(field.mapped), field.grid.cells_at(Places(latitudes, longitudes)))
    for measure, estimate in field.estimates.items():
        np.testing.assert_allclose(estimate.value[own], exact[measure].value[own], rtol=0.005)
        # Intensity's σ has a step where its relation changes slope, and a cell right at it may fall on either side.
        at_the_step = (measure == MMI) & np.isclose(estimate.value, 3.78 + 1.47 * 0.53, atol=0.01)
        assert np.abs(estimate.sigma - exact[measure].sigma)[own & ~at_the_step].max() < 0.01
