import io
import json
import re

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import rasterio.mask
import shapely
from lxml import etree
from rasterio.warp import transform, transform_geom
from scipy.stats import norm

import remezon
from remezon.domain.measure import PGA
from remezon.products.scales import colours_of, levels_of
from tests.kit import codes, event_xml, peak_table, read_csv, scattered, write_region


def box(west, south, east, north):
    return shapely.geometry.mapping(shapely.box(west, south, east, north))


DISTRICTS = {
    "<b>Norte</b>": box(-77.0, -11.98, -76.9, -11.9),
    "=Sur": box(-77.0, -12.1, -76.9, -12.0),
    "Plaza": box(-76.9501, -12.0501, -76.95, -12.05),
    "Lejos": box(-70, -10, -69, -9),
    "Nada": None,
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    features = [
        {"properties": {"NOMBDIST": name, "POBLACION": "10.000"}, "geometry": shape}
        for name, shape in DISTRICTS.items()
    ]
    (folder / "districts.geojson").write_text(json.dumps({"features": features}))
    (folder / "facilities.csv").write_text(
        "name,type,lat,lon,slight_median_pga_g,beta,threshold_mmi\n"
        "Strong,bridge,-12.09,-76.95,,,\nFrail,school,-11.92,-76.95,0.04,0.5,\nLost,school,,,,,\nLimit,dam,-12,-76.9,,,9\n"
    )
    region = write_region(folder, more='districts = "districts.geojson"\nfacilities = "facilities.csv"')
    inputs = peak_table(folder / "peaks.csv", *scattered(15)), event_xml(folder / "event.xml")
    assert "product_failed" not in codes(remezon.make_map(*inputs, region=region).write(folder / "map", language="es"))
    return folder / "map"


def pga_at(out, longitudes, latitudes):
    with rasterio.open(out / "pga.tif") as raster:
        return np.array(
            [
                cell[0]
                for cell in raster.sample(zip(*transform("EPSG:4326", raster.crs, longitudes, latitudes), strict=True))
            ]
        )


def test_district_figures_equal_a_calculation_from_the_geotiff(out):
    rows = {row["name"].lstrip("'"): row for row in read_csv(out / "districts.csv")}
    assert list(rows)[:3] == ["=Sur", "Plaza", "<b>Norte</b>"] or list(rows)[:3] == ["Plaza", "=Sur", "<b>Norte</b>"]
    for name in ("=Sur", "<b>Norte</b>"):
        with rasterio.open(out / "pga.tif") as raster:
            cells = rasterio.mask.mask(
                raster, [transform_geom("EPSG:4326", raster.crs, DISTRICTS[name])], filled=False
            )[0][0]
        assert (float(rows[name]["pga_mean_gal"]), float(rows[name]["pga_max_gal"])) == pytest.approx(
            (cells.mean(), cells.max()), rel=1e-4
        )
        assert sum(int(value) for key, value in rows[name].items() if key.startswith("people")) == pytest.approx(
            10_000, abs=3
        )
    assert [rows[name]["basis"] for name in ("Plaza", "Lejos", "Nada")] == ["small", "outside", "no_geometry"]
    assert float(rows["Plaza"]["pga_mean_gal"]) == pytest.approx(pga_at(out, [-76.95005], [-12.05005])[0], rel=1e-4)


def test_damage_chances_include_the_maps_sigma_and_none_is_invented(out):
    frail, strong, limit, lost = rows = read_csv(out / "facilities.csv")
    assert [row["name"] for row in rows] == ["Frail", "Strong", "Limit", "Lost"]
    spread = np.hypot(0.5, float(frail["pga_ln_sigma"]))
    assert float(frail["p_slight"]) == pytest.approx(
        norm.cdf(np.log(float(frail["pga_gal"]) / 39.2266) / spread), abs=1e-3
    )
    assert strong["p_slight"] == strong["p_threshold"] == "" and float(limit["p_threshold"]) < 0.01 and lost["problem"]


def test_with_no_boundaries_named_places_are_ranked(tmp_path):
    remezon.make_map(peak_table(tmp_path / "p.csv", *scattered(8))).write(tmp_path / "map", ["impact"])
    assert "Lima" in [row["name"] for row in read_csv(tmp_path / "map/districts.csv") if row["basis"] == "place"]


def test_the_reports_are_whole_spanish_and_keep_names_as_text(out):
    page = (out / "report.html").read_text()
    assert "&lt;b&gt;Norte" in page and "Sacudida" in page and not re.search(r'(src|href)="(?!data:)', page)
    assert len(re.findall(rb"/Type /Page\b", (out / "report.pdf").read_bytes())) == 1


def test_grid_xml_holds_the_geotiffs_values_in_percent_g(out):
    root = etree.parse(out / "grid.xml", etree.XMLParser(huge_tree=True)).getroot()
    table = np.loadtxt(io.StringIO(root.findtext("{*}grid_data")))[::97]
    column = [field.get("name") for field in root.iter("{*}grid_field")].index("PGA")
    expected = pga_at(out, table[:, 0], table[:, 1])
    on_land = np.isfinite(expected)
    assert on_land.mean() > 0.8
    np.testing.assert_allclose(table[on_land, column] * 9.80665, expected[on_land], rtol=1e-3)


@pytest.mark.parametrize("name", ["remezon_dat.xml", "stationlist.json"])
def test_our_station_files_read_back(out, name):
    ours = [float(row["pga_gal"]) for row in read_csv(out / "stations.csv")]
    assert [row["pga_gal"] for row in remezon.measure_peaks(out / name).rows] == pytest.approx(ours, rel=1e-5)


@pytest.mark.parametrize("name", ["pga.mbtiles", "map.kmz"])
def test_gdal_finds_each_colour_in_the_right_place(out, name):
    longitudes, latitudes = np.full(9, -76.95), np.linspace(-12.1, -11.9, 9)
    expected = [colours_of(PGA)[np.searchsorted(levels_of(PGA), value)] for value in pga_at(out, longitudes, latitudes)]
    assert len(set(expected)) > 1
    if name == "map.kmz":  # GDAL opens one overlay at a time
        import zipfile

        with zipfile.ZipFile(out / name) as archive:
            archive.extractall(out.parent / "kmz")
        root = etree.parse(out.parent / "kmz/doc.kml").getroot()
        for other in [*root[0].findall("{*}GroundOverlay")[1:], *root[0].findall("{*}Folder")]:
            root[0].remove(other)
        (path := out.parent / "kmz/one.kml").write_bytes(etree.tostring(root))
    else:
        path = out / name
    with rasterio.open(path) as raster:
        pixels = list(raster.sample(zip(*transform("EPSG:4326", raster.crs, longitudes, latitudes), strict=True)))
        found = [
            "#" + bytes(raster.colormap(1)[int(pixel[0])][:3] if raster.count == 1 else pixel[:3]).hex()
            for pixel in pixels
        ]
    assert sum(a == b for a, b in zip(found, expected, strict=True)) >= 8


def test_the_geopackage_holds_the_cells_where_the_geotiff_has_them(out):
    meta, _, shapes, fields = pyogrio.raw.read(out / "map.gpkg", layer="cells", columns=["pga_gal"])
    centres = shapely.get_coordinates(shapely.centroid(shapely.from_wkb(shapes[::50])))
    np.testing.assert_allclose(
        pga_at(out, *transform(meta["crs"], "EPSG:4326", *centres.T)), fields[0][::50], rtol=1e-6
    )


def test_the_cap_message_follows_the_standards_order_and_values(out):
    root = etree.parse(out / "cap.xml").getroot()
    assert root.tag == "{urn:oasis:names:tc:emergency:cap:1.2}alert"
    order = ["identifier", "sender", "sent", "status", "msgType", "scope", "info", "info"]
    assert [etree.QName(child).localname for child in root] == order
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d-00:00", root.findtext("{*}sent"))
    ring = root.findtext("{*}info/{*}area/{*}polygon").split()
    assert ring[0] == ring[-1] and float(ring[0].split(",")[0]) == pytest.approx(-12.12, abs=0.01)
