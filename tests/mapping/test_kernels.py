"""The compiled steps of kriging, against NumPy's and SciPy's."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from remezon.domain.grid import Bounds, Grid
from remezon.domain.places import Places
from remezon.mapping.coverage import extrapolated
from remezon.mapping.kriging.covariance import Structure, Variogram
from remezon.mapping.kriging.factoring import inverse_factor
from remezon.mapping.kriging.solving import Kriging, Sample


def variogram(ln_parameters):
    nugget, sigma, km, other_sigma, other_km = np.exp(ln_parameters)
    return Variogram((Structure(sigma**2, km), Structure(other_sigma**2, other_km)), nugget**2)


@given(st.integers(2, 90))
def test_the_likelihoods_slopes_equal_its_differences(count):
    random, at = np.random.default_rng(count), np.log([0.3, 0.5, 40, 0.2, 3])
    sample = Sample.ordinary(random.uniform(0, 50, (count, 3)), random.normal(size=count))
    kriging = Kriging(sample, variogram(at))
    above, below = (
        np.array([Kriging(sample, variogram(at + step)).log_likelihood for step in size * np.eye(5)])
        for size in (1e-4, -1e-4)
    )
    slopes = kriging.variogram.slopes(sample.points_km, kriging.weights, kriging.inverse)
    np.testing.assert_allclose(slopes, (above - below) / 2e-4, rtol=1e-4, atol=1e-5)


@given(st.integers(1, 70), st.integers(0, 1200))
def test_the_factor_and_the_weighted_covariances_equal_numpys(count, others):
    random = np.random.default_rng(others)
    points, cells, weights = random.uniform(0, 50, (count, 3)), random.uniform(0, 50, (others, 3)), random.random(count)
    found = Variogram((Structure(0.4, 9.0),), 0.1).weighted(points, weights, cells)
    np.testing.assert_allclose(found, weights @ (0.4 * np.exp(-cdist(points, cells) / 9)), rtol=1e-6)
    matrix = np.exp(-cdist(points, points) / 9) + 0.1 * np.eye(count)
    np.testing.assert_allclose(inverse_factor(matrix), np.linalg.inv(np.linalg.cholesky(matrix)), atol=1e-9)
    with pytest.raises(np.linalg.LinAlgError):
        inverse_factor(-matrix)


def test_the_hole_in_a_ring_of_stations_is_extrapolated():
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    stations = Places(-12 + 0.2 * np.sin(turns), -77 + 0.2 * np.cos(turns))
    grid = Grid.over(Bounds(-77.3, -12.3, -76.7, -11.7), 500)
    hull = shapely.multipoints(np.column_stack(grid.project(stations))).convex_hull.buffer(1000)
    inside = shapely.contains_xy(hull, *grid.project(grid.cells))
    hole = inside & (cdist(grid.cells.xyz_km, stations.xyz_km).min(axis=1) >= 10)
    assert hole.sum() > 1000
    np.testing.assert_array_equal(extrapolated(grid.cells, stations), hole | ~inside)
