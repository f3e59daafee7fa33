import subprocess
import sys

import numpy as np
import pygmm
import pytest
import rasterio
from pyproj import Transformer

import remezon
from remezon.domain.measure import PGA, PGV, psa
from remezon.readers.region import SHIPPED
from remezon.sites.vs30 import from_vs30
from tests.kit import codes, peak_table, scattered, write_raster, write_region

BOX = (-77.1, -12.2, -76.8, -11.8)


def test_using_a_known_amplification_beats_ignoring_it(tmp_path):
    random = np.random.default_rng(0)
    factors = np.exp(random.normal(0.3, 0.4, (20, 15)))
    write_raster(tmp_path / "avtf.tif", factors, BOX)

    def truth(latitudes, longitudes):
        rows, columns = ((-11.8 - latitudes) / 0.02).astype(int), ((longitudes + 77.1) / 0.02).astype(int)
        return 60 * np.exp(-4 * (latitudes + 12)) * factors[rows, columns]

    stations, unseen = scattered(50)[:2], scattered(150, 1)[:2]
    table = peak_table(tmp_path / "t.csv", *stations, truth(*stations) * random.lognormal(0, 0.1, 50))
    errors = []
    for site in ('avtf = "avtf.tif"', ""):
        shake_map = remezon.make_map(table, region=write_region(tmp_path, site))
        mapped = [shake_map.at(*place)["pga_gal"] for place in zip(*unseen, strict=True)]
        errors.append(np.sqrt(np.mean(np.log(mapped / truth(*unseen)) ** 2)))
    assert errors[0] < 0.1 < 0.3 < errors[1]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32718", "EPSG:24878", "EPSG:3857"])
@pytest.mark.parametrize("hole", [np.nan, 0, -9999])
def test_a_raster_in_any_crs_lands_in_place_and_its_holes_are_not_zeros(tmp_path, crs, hole):
    bounds = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform_bounds(*BOX)
    write_raster(tmp_path / "a.tif", np.array([[1.0, 2.0], [1.5, hole]]), bounds, crs)
    table = peak_table(tmp_path / "t.csv", [-11.9], [-77.0], [40])
    shake_map = remezon.make_map(table, region=write_region(tmp_path, 'avtf = "a.tif"'))
    values = [shake_map.at(*place)["pga_gal"] for place in ((-11.9, -76.9), (-12.1, -77.0), (-12.1, -76.9))]
    assert values == pytest.approx([80, 60, 60])
    assert "cells_without_site" in codes(shake_map.summary)


def test_a_measures_own_raster_and_a_places_own_value_win(tmp_path):
    write_raster(tmp_path / "all.tif", np.array([[1.0, 2.0]]), BOX)
    write_raster(tmp_path / "pgv.tif", np.array([[1.0, 3.0]]), BOX)
    region = write_region(tmp_path, 'avtf = "all.tif"\navtf_by_measure = { pgv = "pgv.tif" }')
    table = peak_table(tmp_path / "t.csv", [-12], [-77.0], [40], pgv_cm_s=[4], amplification=[2])
    shake_map = remezon.make_map(table, region=region)
    there = shake_map.at(-12, -76.9)
    assert (there["pga_gal"], there["pgv_cm_s"]) == pytest.approx((40, 6))
    assert shake_map.at(-12, -76.9, amplification=1.25)["pga_gal"] == pytest.approx(25)


def test_a_vs30_raster_amplifies_soft_ground(tmp_path):
    write_raster(tmp_path / "v.tif", np.array([[500.0, 250.0]]), BOX)
    table = peak_table(tmp_path / "t.csv", [-12], [-77.0], [40])
    shake_map = remezon.make_map(table, region=write_region(tmp_path, 'vs30 = "v.tif"'), method="ordinary")
    assert shake_map.at(-12, -76.9)["pga_gal"] == pytest.approx(40 * 2**0.6, rel=1e-4)


@pytest.mark.parametrize("vs30", [180.0, 350.0, 760.0, 1400.0])
def test_the_vs30_term_is_pygmms_in_weak_motion(vs30):
    def theirs(v):
        model = pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(mag=3, dist_jb=300, v_s30=v, mechanism="SS"))
        return np.array([model.pga, model.pgv, *model.interp_spec_accels([0.3, 1.0, 3.0])])

    ours = [from_vs30(np.array([vs30]), measure)[0] for measure in (PGA, PGV, psa(0.3), psa(1), psa(3))]
    assert ours == pytest.approx(theirs(vs30) / theirs(500.0), rel=0.01)


@pytest.mark.parametrize(
    ("site", "cause"),
    [('avtf = "absent.tif"', "no such file"), ('avtf = "v.tif"', "not between"), ('avft = "v.tif"', "not understood")],
)
def test_a_bad_site_setting_is_named(tmp_path, site, cause):
    write_raster(tmp_path / "v.tif", np.array([[500.0, 250.0]]), BOX)
    with pytest.raises(remezon.RemezonError, match=cause):
        remezon.make_map(tmp_path, region=write_region(tmp_path, site))


def test_the_lima_grid_is_what_its_command_makes(data, tmp_path):
    subprocess.run([sys.executable, "-m", "remezon.regions.build", data.parent / "tables", tmp_path], check=True)
    with (
        rasterio.open(tmp_path / "lima/avtf_provisional.tif") as made,
        rasterio.open(SHIPPED / "lima/avtf_provisional.tif") as shipped,
    ):
        np.testing.assert_allclose(made.read(), shipped.read(), rtol=1e-3)
