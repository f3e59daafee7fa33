import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("REMEZON_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"there are no real records in {folder}; set REMEZON_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    from remezon.simulation.demo import write_demo

    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder, 2021)
    return folder
