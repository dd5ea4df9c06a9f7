import pytest
from hypothesis import HealthCheck, settings

import harvest
from harvest.search.warmup import warm_up

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        warm_up()  # once, so that parallel test processes do not each compile


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder, with its own harvest.db."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HARVEST_DB", raising=False)


@pytest.fixture(scope="session")
def quarter_run(tmp_path_factory):
    return harvest.plan("quarter", generations=2, workers=1, db=tmp_path_factory.mktemp("quarter") / "runs.db")
