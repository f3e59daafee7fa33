import io
import json
import multiprocessing
import os

import numpy as np
import pytest
import rasterio
import shapely
from matplotlib.figure import Figure
from PIL import Image
from pyproj import Transformer

import remezon
from remezon.products import drawer, png
from remezon.products.grids import contours, geojson
from remezon.products.reports import picture
from remezon.products.reports.diagnostics import log_axes
from tests.kit import codes, peak_table, read_csv, scattered

MEASURES = ["pga", "pgv", "psa_0.3s", "psa_1.0s", "psa_3.0s", "mmi"]


@pytest.fixture(scope="module")
def out(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("map")
    (sites := folder / "sites.csv").write_text("nombre;lat;lon\n=1+1;-12,0462;-77,0305\nnowhere;;\nfar;-11,75;-76,75\n")
    remezon.make_map(demo, region="lima", sites=sites).write(folder / "out")
    return folder / "out"


def sampled(path, latitude, longitude):
    with rasterio.open(path) as raster:
        place = Transformer.from_crs("EPSG:4326", raster.crs).transform(latitude, longitude)
        return next(raster.sample([place]))


def test_the_demo_maps_every_station_and_says_everywhere_that_it_is_simulated(out):
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["stations_used"], summary["stations_suspect"], summary["simulated"]) == (104, 0, True)
    assert {"simulated", "provisional_grid"} <= codes(summary)
    assert "product_failed" not in codes(summary)
    assert set(summary["files"]) == {path.name for path in out.iterdir()} >= {"pga.png", "variogram.png"}
    for name in MEASURES:
        with rasterio.open(out / f"{name}.tif") as raster:
            assert (raster.count, raster.res, raster.tags()["simulated"]) == (2, (250, 250), "true")
            assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert b'"simulated":true' in (out / f"{name}.geojson").read_bytes()[:200]
    assert {row["simulated"] for row in read_csv(out / "stations.csv")} == {"true"}


def test_the_sea_is_masked_and_cells_beyond_the_network_are_flagged(out):
    assert np.isnan(sampled(out / "pga.tif", -12.25, -77.15)).all()
    assert [sampled(out / "flags.tif", *place)[0] for place in ((-12.0462, -77.0305), (-11.75, -76.75))] == [0, 1]


def test_geojson_cells_hold_the_rasters_values(out):
    for feature in json.loads((out / "pga.geojson").read_text())["features"][::2999]:
        cell, properties = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        assert cell.exterior.is_ccw
        expected = sampled(out / "pga.tif", cell.centroid.y, cell.centroid.x)
        assert [properties["pga_gal"], properties["pga_ln_sigma"]] == pytest.approx(expected, rel=3e-3)


def test_contours_run_where_the_raster_has_their_level(out):
    for feature in json.loads((out / "pga_contours.geojson").read_text())["features"]:
        line = max(feature["geometry"]["coordinates"], key=len)
        longitude, latitude = line[len(line) // 2]
        assert sampled(out / "pga.tif", latitude, longitude)[0] == pytest.approx(feature["properties"]["pga_gal"], 0.1)


def test_sites_keep_their_order_and_their_text(out):
    first, nowhere, far = read_csv(out / "sites.csv")
    assert first["nombre"] == "'=1+1"
    assert float(first["pga_gal"]) == pytest.approx(sampled(out / "pga.tif", -12.0462, -77.0305)[0], rel=0.03)
    assert (nowhere["pga_gal"], far["extrapolated"]) == ("", "true")
    assert "not a position" in nowhere["problem"]


def test_the_summarys_errors_follow_from_the_table_of_stations(out):
    recorded, predicted = np.array([[row["pga_gal"], row["pga_loo_gal"]] for row in read_csv(out / "stations.csv")]).T
    errors = predicted.astype(float) - recorded.astype(float)
    validation = json.loads((out / "summary.json").read_text())["validation"]["pga"]
    assert validation["mae_gal"] == pytest.approx(np.abs(errors).mean(), rel=1e-3)
    assert validation["rmse_gal"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-3)


@pytest.fixture
def small(tmp_path):
    return remezon.make_map(peak_table(tmp_path / "t.csv", *scattered(5)))


def fail(*arguments):
    raise ValueError("broken")


def test_a_failed_write_leaves_the_earlier_map_whole(small, tmp_path, monkeypatch):
    small.write(tmp_path / "out", ["geotiff"])
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    monkeypatch.setattr(geojson, "write", fail)
    with pytest.raises(ValueError, match="broken"):
        small.write(tmp_path / "out", ["geotiff", "geojson"])
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_failed_extra_product_is_reported_and_the_map_is_written(small, tmp_path, monkeypatch):
    monkeypatch.setattr(contours, "write", fail)
    summary = small.write(tmp_path / "out", ["geotiff", "contours"])
    assert "product_failed" in codes(summary)
    assert "pga.tif" in summary["files"]


def test_a_new_map_removes_stale_products_and_keeps_the_users_files(small, tmp_path):
    small.write(out := tmp_path / "out", ["geotiff"])
    (out / "notes.txt").write_text("mine")
    small.write(out, ["stations"])
    assert {path.name for path in out.iterdir()} == {"notes.txt", "stations.csv", "summary.json"}


def test_a_users_own_stations_csv_is_never_overwritten(small, tmp_path):
    (tmp_path / "stations.csv").write_text("mine")
    with pytest.raises(remezon.RemezonError, match="would be overwritten"):
        small.write(tmp_path, ["stations"])
    assert (tmp_path / "stations.csv").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("fault", [None, "dies", "never_sent"])
def test_a_second_process_draws_the_same_files_and_the_command_stands_in_for_it(small, tmp_path, monkeypatch, fault):
    names, write = ["pictures", "diagnostics", "contours", "tiles"], picture.write
    small.write(tmp_path / "alone", names)

    def signed(result, folder):
        if fault == "dies" and multiprocessing.parent_process():
            os._exit(9)
        (tmp_path / "drawn_by").write_text(str(os.getpid()))
        write(result, folder)

    monkeypatch.setenv("REMEZON_THREADS", "2")
    monkeypatch.setattr(picture, "write", signed)
    if fault == "never_sent":
        monkeypatch.setattr(drawer._Packer, "reducer_override", fail)
    with drawer.writer_for(names) as writer:
        summary = small._write(tmp_path / "shared", names, "en", writer)
    assert ((tmp_path / "drawn_by").read_text() == str(os.getpid())) == bool(fault)
    assert summary["files"] == sorted(path.name for path in (tmp_path / "alone").iterdir())
    for path in (tmp_path / "alone").glob("*.png"):
        assert (tmp_path / "shared" / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("shape", [(1, 1), (7, 300), (256, 256)])
def test_pillow_reads_our_png_back(shape):
    rgba = np.random.default_rng(0).integers(0, 256, (*shape, 4), np.uint8)
    image = Image.open(io.BytesIO(png.of_colours(rgba, 130)))
    np.testing.assert_array_equal(image, rgba[..., :3])
    assert image.info["dpi"] == pytest.approx((130, 130), abs=0.1)
    classes = rgba[..., 0] % 3
    image = Image.open(io.BytesIO(png.of_classes(classes, ["#102030", "#ffeedd"]))).convert("RGBA")
    np.testing.assert_array_equal(image, np.array([[0] * 4, [16, 32, 48, 255], [255, 238, 221, 255]])[classes])


@pytest.mark.parametrize(("low", "high"), [(55, 160), (98, 103), (0.02, 0.7), (1, 1e3), (1e-9, 1e9)])
def test_a_logarithmic_axis_has_enough_ticks_to_be_read(low, high):
    axes = Figure().add_subplot(xlim=(low, high))
    log_axes(axes, "x")
    assert 3 <= sum(low <= tick <= high for tick in axes.get_xticks()) <= 9
