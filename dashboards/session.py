"""What a visitor has open: the store, the chosen run, and what has been worked out from it."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import streamlit as st

from dashboards import widgets
from harvest import api, queueing
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example_path
from harvest.loading import open_run
from harvest.model.run import ACTIVE, RunInfo
from harvest.model.scenario import Scenario
from harvest.reports.report import Report
from harvest.store.database import default_path
from harvest.store.store import Store

Result = TypeVar("Result")
Source = tuple[str, str | int]  # an example by name, a saved scenario by number, or a run's own copy


@st.cache_resource(show_spinner=False)
def _store_at(path: str) -> Store:
    return Store(path)


def store() -> Store:
    return _store_at(str(default_path().absolute()))


def runs_with_plans() -> dict[int, RunInfo]:
    """Newest first."""
    return {run.id: run for run in reversed(store().runs()) if run.total_cost is not None}


def run_title(run: RunInfo) -> str:
    return f"Run {run.id}: {run.name}" + ("" if run.status == "finished" else f" ({run.status})")


def choose_run() -> None:
    """The choice is kept in the address too, so that it survives a reload."""
    runs = runs_with_plans()
    if not runs:
        st.session_state.pop("run", None)
        return
    in_address = st.query_params.get("run", "")
    wanted = (
        st.session_state.pop("run_to_open", None)
        or st.session_state.get("run")
        or (in_address.isdecimal() and int(in_address))
    )
    st.session_state["run"] = wanted if wanted in runs else next(iter(runs))
    chosen = st.sidebar.selectbox("Run to look at", runs, format_func=lambda run: run_title(runs[run]), key="run")
    st.query_params["run"] = str(chosen)


def go_to(page: str, run: int | None = None) -> None:
    st.session_state["run_to_open"] = run
    st.switch_page(f"views/{page}.py")


@st.cache_resource(max_entries=12, show_spinner="Opening the run...")
def _report(path: str, run: int, version: Hashable) -> Report:
    return Report(open_run(_store_at(path), run))


def report_of(run: RunInfo) -> Report:
    return _report(str(store().path), run.id, (run.created, run.status, run.total_cost, run.name, run.note))


def derived(function: Callable[..., Result], report: Report, *others: Hashable) -> Result:
    """`function(report, *others)`, worked out once for as long as the report is kept."""
    known: dict[Hashable, Any] = vars(report).setdefault("_derived", {})
    key = function.__module__, function.__qualname__, others
    if key not in known:
        known[key] = function(report, *others)
    return known[key]


def open_page(title: str) -> Report:
    """Begin a page about the chosen run. With no run yet, offer to plan an example and end the page."""
    st.title(title)
    if "run" not in st.session_state:
        offer_example()
        st.stop()
    report = report_of(store().info(st.session_state["run"]))
    widgets.notice(
        f"{report.title} · {widgets.day(report.run.scenario.start)} to {widgets.day(report.run.scenario.end)}", "quiet"
    )
    if report.run.status != "finished":
        state = "still running" if report.run.status in ACTIVE else report.run.status
        widgets.notice(f"This run is {state}; you are looking at its best plan so far.")
    return report


def offer_example() -> None:
    with st.container(border=True):
        st.subheader("There is no plan to show yet")
        st.write(
            f"Try it on a synthetic example: {EXAMPLES[DEFAULT_EXAMPLE]}. It takes about 20 seconds, and a "
            "minute the first time."
        )
        with st.container(horizontal=True):
            if st.button("Plan an example", type="primary"):
                start(
                    [
                        queueing.queue_plan(
                            store(), scenario_from(("example", DEFAULT_EXAMPLE)), queueing.Options(EXAMPLE_SECONDS)
                        )
                    ]
                )
            if st.button("Use my own data"):
                go_to("scenarios")


def start(runs: Sequence[int]) -> None:
    queueing.launch(store(), runs)
    st.session_state["watching"] = list(runs)
    go_to("run")


def choose_scenario() -> Source:
    names: dict[Source, str] = {
        ("saved", k): f"{name} (saved {k})" for k, name in reversed(store().scenario_names().items())
    }
    names |= {("example", name): f"{name} (example: {about})" for name, about in EXAMPLES.items()}
    names |= {("run", run.id): f"{run.scenario_name} (as in run {run.id})" for run in reversed(store().runs())}
    wanted = st.session_state.pop("scenario_to_open", None) or st.session_state.get("scenario")
    st.session_state["scenario"] = wanted if wanted in names else next(iter(names))
    return st.selectbox("Scenario", names, format_func=names.__getitem__, key="scenario", persist_state="session")


def scenario_from(source: Source) -> Scenario:
    return _scenario(str(store().path), source)


@st.cache_resource(max_entries=8, show_spinner=False)
def _scenario(path: str, source: Source) -> Scenario:
    kind, key = source
    if kind == "example":
        return api.load_scenario(example_path(str(key)))
    return (_store_at(path).saved_scenario if kind == "saved" else _store_at(path).scenario_of)(int(key))
