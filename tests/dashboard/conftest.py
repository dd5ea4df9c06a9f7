import pytest

import harvest
from harvest.workspace.running import background
from harvest.workspace.running.carrying_out import carry_out
from tests.dashboard.browser import dashboard
from tests.forests import job, small


@pytest.fixture(autouse=True)
def searches_run_at_once(monkeypatch):
    """In the test's own process. A browser's server starts processes of its own, as it does for a planner."""

    def launch(store, runs):
        for run in runs:
            effort = {"seconds": 5} if store.info(run).kind == "dispatch" else {"seconds": None, "generations": 4}
            store.change(run, settings=store.info(run).settings | effort | {"workers": 1})
        carry_out(store, runs)

    monkeypatch.setattr(background, "launch", launch)


@pytest.fixture
def one_run():
    return harvest.evaluate(small(), [job("C", "A", 0)])


@pytest.fixture
def browser():
    with dashboard("harvest.db") as (page, address, _):
        yield page, address
