import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

import harvest
from harvest.search.warmup import warm_up_together
from harvest.workspace.running.executors.opening import open_executor

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
_MAIN = sys.modules["__main__"]


def pytest_configure(config):
    # Or each process that a test starts, and each new database's migrations, would compile our source again.
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    gc.set_threshold(100_000)  # as in the command
    if not hasattr(config, "workerinput"):
        with open_executor() as executor:  # once, so that parallel test processes do not each compile
            warm_up_together(executor)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder, with its own harvest.db."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HARVEST_DB", raising=False)


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves a page as `__main__`, which every process that a later test spawns would then run."""
    sys.modules["__main__"] = _MAIN


@pytest.fixture(scope="session")
def quarter_run(tmp_path_factory):
    return harvest.plan("quarter", generations=2, workers=1, db=tmp_path_factory.mktemp("quarter") / "runs.db")
