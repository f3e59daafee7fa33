import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rasterio.warp import transform

from remezon.domain.grid import Bounds, Grid
from remezon.products.grids.geographic import cells_of_pixels
from remezon.products.grids.numerals import lines, numerals, significant


@given(st.integers(0, 10**6), st.integers(3, 6))
def test_numbers_in_bulk_read_as_those_that_python_formats(seed, digits):
    random = np.random.default_rng(seed)
    values = np.append(random.choice([-1, 1], 59) * 10 ** random.uniform(-9, 9, 59), 0.0)
    expected, rounded = [float(f"{value:.{digits}g}") for value in values], significant(values, digits)
    assert list(map(float, numerals(rounded))) == expected and numerals(np.empty(0)) == []
    assert [list(map(float, line.split())) for line in lines(rounded.reshape(20, 3)).splitlines()] == np.reshape(
        expected, (20, 3)
    ).tolist()


@pytest.mark.parametrize(
    ("bounds", "cell_m"),
    [
        ((-77.3, -12.5, -76.6, -11.6), 250),
        ((179.2, -17.5, -179.4, -16.2), 250),
        ((32, 33, 43, 42), 1250),
        ((-152, 60, -148, 62.5), 250),
    ],
)
def test_each_pixel_has_the_cell_that_gdal_puts_it_in(bounds, cell_m):
    grid, (west, south, east, north) = Grid.over(Bounds(*bounds), cell_m), bounds
    latitudes = np.linspace(north + 0.5, south - 0.5, 200)
    longitudes = (np.linspace(west - 0.5, west + (east - west) % 360 + 0.5, 210) + 180) % 360 - 180
    x, y = np.array(transform("EPSG:4326", grid.crs, np.tile(longitudes, 200), np.repeat(latitudes, 210)))
    row, column = (grid.north_m - y) / cell_m, (x - grid.west_m) / cell_m
    inside = (row >= 0) & (row < grid.rows) & (column >= 0) & (column < grid.columns)
    clear = (np.abs(row - row.round()) > 0.02) & (np.abs(column - column.round()) > 0.02)
    expected = np.where(inside, row // 1 * grid.columns + column // 1, -1)
    np.testing.assert_array_equal(cells_of_pixels(grid, latitudes, longitudes).ravel()[clear], expected[clear])
