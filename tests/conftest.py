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


def needs(present, what):
    """In CI a missing service is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed; `make system` installs it")


@pytest.fixture(scope="session")
def production_ready():
    from benchmarks.stack import postgres_bin

    needs(postgres_bin(), "PostGIS or Redis")
