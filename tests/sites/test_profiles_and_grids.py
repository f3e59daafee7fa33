import json

import numpy as np
import pystrata
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import remezon
from remezon.cli import main
from remezon.domain.profile import Layer
from remezon.sites.transfer import transfer_function
from tests.kit import peak_table, read_csv, scattered, write_csv, write_raster, write_region

LAYERS = st.builds(Layer, st.floats(1, 60), st.floats(80, 1500), st.floats(1.4, 2.5), st.floats(0.001, 0.1))


@given(st.lists(LAYERS, min_size=2, max_size=7, unique_by=lambda layer: layer.vs_m_s))
def test_transfer_functions_equal_pystratas(layers):
    f = np.geomspace(0.1, 25, 120)
    soil = [
        pystrata.site.Layer(
            pystrata.site.SoilType("", x.density_t_m3 * 9.80665, None, x.damping), x.thickness_m, x.vs_m_s
        )
        for x in layers
    ]
    profile, calculator = pystrata.site.Profile(soil), pystrata.propagation.LinearElasticCalculator()
    rock = profile.location("outcrop", index=-1)
    calculator(pystrata.motion.Motion(f), profile, rock)
    theirs = calculator.calc_accel_tf(rock, profile.location("outcrop", index=0))
    np.testing.assert_allclose(np.abs(transfer_function(layers, f)), np.abs(theirs), rtol=1e-3)


def test_a_profile_as_people_type_it_gives_the_closed_forms(tmp_path):
    (tmp_path / "p.csv").write_text(
        "Perfil;Espesor (m);Vs (m/s);Densidad (kg/m3);Amortiguamiento (%)\nA;20;200;1800;0\n;;800;2200;0\n"
    )
    assert main(["profile", str(tmp_path / "p.csv"), "--out", str(tmp_path / "out")]) == 0
    (row,) = read_csv(tmp_path / "out/profiles.csv")
    found = [float(row[name]) for name in ("vs10_m_s", "vs30_m_s", "resonance_hz", "resonance_amplitude")]
    assert found == pytest.approx([200, 30 / (20 / 200 + 10 / 800), 2.5, 800 * 2.2 / (200 * 1.8)], rel=2e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [("thickness_m,vs_m_s\n10,150\n,300\n", "never reaches bedrock"), ("thickness,vs\n10,150\n,600\n", "no unit")],
)
def test_a_profile_that_cannot_serve_says_why(tmp_path, capsys, text, words):
    (tmp_path / "p.csv").write_text(text)
    assert main(["profile", str(tmp_path / "p.csv"), "--out", str(tmp_path / "out")]) == 1
    assert words in capsys.readouterr().err


def test_the_builder_merges_points_zones_and_a_raster_by_their_quality(tmp_path):
    latitudes, longitudes, _ = scattered(40)
    truth = np.where(longitudes < -76.94, 1.8, 1.1)
    rows = [
        {"name": n, "latitude": y, "longitude": x, "avtf": a, "ln_sigma": 0.05}
        for n, (y, x, a) in enumerate(zip(latitudes, longitudes, truth, strict=True))
    ]
    rows.append(rows[0] | {"avtf": 6, "ln_sigma": 1.5})  # wild, and known to be poor
    west = {
        "type": "Polygon",
        "coordinates": [[[-77.1, -12.2], [-76.94, -12.2], [-76.94, -11.8], [-77.1, -11.8], [-77.1, -12.2]]],
    }
    (tmp_path / "zones.json").write_text(json.dumps({"features": [{"properties": {"avtf": 1.7}, "geometry": west}]}))
    raster = write_raster(tmp_path / "vs30.tif", np.full((4, 4), 450.0), (-77.2, -12.3, -76.7, -11.7))
    inputs = [write_csv(tmp_path / "points.csv", rows), tmp_path / "zones.json", raster]
    assert (
        main(["grid", *map(str, inputs), "--region", str(write_region(tmp_path)), "--out", str(tmp_path / "out")]) == 0
    )
    with rasterio.open(tmp_path / "out/avtf.tif") as made:
        assert made.descriptions == ("avtf", "avtf_ln_sigma")
        values = made.read(1)
    assert (np.median(values[:, :30]), np.median(values[:, -30:])) == pytest.approx((1.8, 1.1), rel=0.06)
    assert values.max() < 2.1


def test_a_new_region_maps_at_once(tmp_path):
    latitudes, longitudes, pga = scattered(12)
    table = peak_table(tmp_path / "stations.csv", latitudes, longitudes, pga, vs30_m_s=np.linspace(200, 600, 12))
    assert (
        main(
            [
                "new-region",
                str(table),
                "--name",
                'Quito "norte"',
                "--time-zone",
                "America/Guayaquil",
                "--out",
                str(tmp_path / "q"),
            ]
        )
        == 0
    )
    summary = remezon.make_map(table, region=tmp_path / "q").write(tmp_path / "map", [])
    assert (summary["region"], summary["site_model"]["provisional"]) == ('Quito "norte"', True)


@pytest.mark.parametrize(
    ("period_s", "asked", "waves", "exponent"),
    [(1.5, "auto", "surface", -0.25), (0.6, "auto", "body", -0.46), (1.5, "body", "body", -0.46)],
)
def test_bogota_picks_its_law_from_the_records(tmp_path, period_s, asked, waves, exponent):
    pga, vs30 = np.array([20.0, 30, 25]), np.array([100.0, 200, 400])
    table = peak_table(
        tmp_path / "p.csv", [4.6, 4.65, 4.7], [-74.1] * 3, pga, pgv_cm_s=pga * period_s / (2 * np.pi), vs30_m_s=vs30
    )
    shake_map = remezon.make_map(table, region="bogota", waves=asked)
    assert shake_map.write(tmp_path / "map", [])["site_model"]["waves"] == waves
    expected = 10 ** {"surface": 0.44, "body": 1.4}[waves] * vs30**exponent
    assert [row["amplification"] for row in shake_map.stations] == pytest.approx(expected, rel=1e-4)
