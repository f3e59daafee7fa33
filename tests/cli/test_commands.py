import csv
import json
import os
import subprocess
import sys

import pytest

from remezon.cli import main
from tests.kit import peak_table, scattered
from tests.readers import samples


def test_peaks_prints_the_fixed_columns(tmp_path, capsys):
    (tmp_path / "a").write_text(samples.cismid())
    assert main(["peaks", str(tmp_path)]) == 0
    assert next(csv.reader(capsys.readouterr().out.splitlines()))[:11] == [
        *("network", "station", "latitude", "longitude", "pga_gal", "pgv_cm_s"),
        *("psa_0.3s_gal", "psa_1.0s_gal", "psa_3.0s_gal", "status", "reason"),
    ]


def test_with_nothing_usable_there_is_no_map(tmp_path, capsys):
    table = peak_table(tmp_path / "t.csv", [-12], [-77], [1e9])
    assert main(["map", str(table), "--out", str(tmp_path / "out")]) == 1
    assert "S0: PGA of 1e+09 gal is physically impossible" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [table]


def test_sites_alone_compute_no_grid(tmp_path):
    table = str(peak_table(tmp_path / "t.csv", *scattered(5)))
    assert main(["map", table, "--sites", table, "--products", "sites", "--out", str(tmp_path / "out")]) == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["grid"], summary["files"]) == (None, ["sites.csv", "stations.csv", "summary.json"])


def test_help_imports_nothing_heavy():
    probe = "import sys, remezon.cli; remezon.cli.parser().format_help(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", probe], text=True).split())
    assert not loaded & {"numpy", "scipy", "numba", "obspy", "rasterio", "fastapi", "sqlalchemy", "celery"}


def test_roles_that_make_no_maps_load_no_compiler():
    workers = ("lanes", "intake.drop_folder", "intake.feeds", "upkeep.sweeper", "alerts.delivery")
    modules = ", ".join(["remezon.api.app", *(f"remezon_workers.{each}" for each in workers)])
    probe = f"import sys, {modules}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", probe], text=True).split())
    assert "fastapi" in loaded and not loaded & {"numba", "scipy.optimize"}


def test_kernels_are_cached_outside_the_install(tmp_path):
    probe = (
        "import numpy; from remezon.motion.conditioning import integrated as f; f(numpy.ones(3), 1.0); "
        "print(len(f.stats.cache_hits), f.stats.cache_path)"
    )
    environment = {**os.environ, "REMEZON_CACHE_DIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    runs = [subprocess.check_output([sys.executable, "-c", probe], env=environment, text=True).split() for _ in "12"]
    assert [hits for hits, _ in runs] == ["0", "1"]
    assert runs[1][1].startswith(str(tmp_path))


@pytest.mark.parametrize("change", [("x + 1", "x + 11"), ("STEP = 1", "STEP = 11")], ids=["kernel", "constant"])
def test_a_cached_kernel_follows_a_change_to_what_it_takes_from_another_file(tmp_path, change):
    head = "from remezon.runtime.kernels import kernel\n"
    inner = head + "STEP = 1\n@kernel\ndef raised(x): return x + 1\n"
    (tmp_path / "outer.py").write_text(head + "from inner import *\n@kernel\ndef total(x): return raised(x) + STEP\n")
    environment = {**os.environ, "REMEZON_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    probe = [sys.executable, "-B", "-c", "import outer; print(outer.total(0))"]
    totals = []
    for source in (inner, inner.replace(*change)):
        (tmp_path / "inner.py").write_text(source)
        totals.append(int(subprocess.check_output(probe, env=environment, cwd=tmp_path)))
    assert totals == [2, 12]


def test_a_small_earthquake_is_never_said_to_have_no_victims(tmp_path, capsys):
    table = peak_table(tmp_path / "t.csv", [-12.0, -12.05, -12.1], [-77.0, -77.05, -76.95], [0.5, 0.6, 0.4])
    assert main(["map", str(table), "--products", "impact", "--out", str(tmp_path / "out")]) == 0
    assert "It does not rule out victims." in capsys.readouterr().err
