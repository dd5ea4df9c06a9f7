"""What a visitor has open: the store, the chosen run, and what has been worked out from it."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from dashboards import widgets
from harvest import api
from harvest.errors import HarvestError
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example_path
from harvest.languages import tr
from harvest.model.options import Options
from harvest.model.run import ACTIVE, RunInfo
from harvest.model.topics import topics_in
from harvest.reports import forests
from harvest.reports.labels import day_text
from harvest.reports.overview import WITHOUT_TRUCKS
from harvest.reports.report import Report
from harvest.service import keeping
from harvest.service.reading import TABLE_SUFFIXES
from harvest.service.workspace import Kind, Workspace

FORESTS_SHOWN, RUNS_SHOWN = 6, 12


@st.cache_resource(show_spinner=False)
def _workspace_at(path: str) -> Workspace:
    return Workspace(path)


def workspace() -> Workspace:
    return _workspace_at(str(Workspace().path))


def runs_with_plans() -> dict[int, RunInfo]:
    """Newest first."""
    return {run.id: run for run in reversed(workspace().runs()) if run.total_cost is not None}


def run_title(run: RunInfo) -> str:
    return tr("Run {run}: {name}", run=run.id, name=run.name) + (
        "" if run.status == "finished" else f" ({tr(run.status)})"
    )


def followed(name: str) -> str | None:
    """The choice that a link or Back has put in the address, or else the one that this visitor last made."""
    in_address = st.query_params.get(name)
    if st.session_state.pop(f"{name} was deleted", False):
        return None
    if in_address and in_address != st.session_state.get(f"{name} in address"):
        return in_address
    return str(st.session_state.get(name) or st.session_state.get(f"{name} in address") or "") or None


def put_in_address(name: str, value: object) -> None:
    st.session_state[f"{name} in address"] = str(value)
    if st.query_params.get(name) != str(value):
        st.query_params[name] = str(value)


def choose_run() -> None:
    """A run that was asked for and is not there stays in the address, and no other is shown in its place."""
    runs = runs_with_plans()
    working = [run.id for run in forests.in_force(workspace().runs()).values()]
    usual = working[-1] if working else next(iter(runs), "")
    asked = str(st.session_state.pop("run_to_open", None) or followed("run") or usual)
    st.session_state["run"] = next((run for run in runs if str(run) == asked), None)
    if runs:
        _show_runs(runs, working)
    if asked:
        put_in_address("run", asked)
    else:
        st.session_state.pop("run in address", None)
        st.query_params.pop("run", None)


def _show_runs(runs: dict[int, RunInfo], working: list[int]) -> None:
    """The box finds any run. Under it is each forest's history, newest first, with names that are not cut off."""

    def open_run(run: int) -> None:
        st.session_state["run_to_open"] = run

    titles = {run.id: run_title(run) + tr(" (in force)") * (run.id in working) for run in runs.values()}
    st.sidebar.selectbox(
        tr("Run to look at"), titles, format_func=titles.__getitem__, key="run", placeholder=tr("Choose a run")
    )
    histories = sorted(forests.by_forest(workspace().runs()).items(), key=lambda pair: -pair[1][-1].id)
    for forest, history in histories[:FORESTS_SHOWN]:
        own = [run.id for run in reversed(history) if run.id in runs]
        with st.sidebar.expander(widgets.escaped(forest), st.session_state["run"] in own):
            for run in (run for k, run in enumerate(own) if k < RUNS_SHOWN or run in working):
                icon = ":material/check_circle:" if run in working else None
                label, is_open = widgets.escaped(titles[run]), run == st.session_state["run"]
                st.button(label, f"history {run}", None, open_run, (run,), type="tertiary", icon=icon, disabled=is_open)


def offer_to_adopt(run: RunInfo, afterwards: Callable[[], None] = lambda: None) -> None:
    def adopt() -> None:  # as a callback, since a rerun of our own would swallow the planner's next click
        try:
            workspace().adopt(run.id)
            afterwards()
        except HarvestError as error:  # a callback runs before the frame that shows errors
            widgets.show_error(error)

    if run.id in {own.id for own in forests.in_force(workspace().runs()).values()}:
        st.badge(tr("The plan in force"), icon=":material/check_circle:", color="green")
    elif run.status not in ACTIVE:
        st.button(tr("Adopt as the plan in force"), type="primary", on_click=adopt)


@st.cache_resource(max_entries=200, show_spinner=False)
def _topics(path: str, run: int, created: Hashable) -> set[str]:
    return topics_in(_workspace_at(path).scenario_of(run))


def topics_of_run() -> set[str]:
    run = st.session_state.get("run")
    return _topics(str(workspace().path), run, workspace().info(run).created) if run else set()


def restore(kind: Kind, number: int) -> None:
    workspace().restore(kind, number)
    st.session_state[f"{kind}_to_open"] = number if kind == "run" else f"saved-{number}"


def chosen_run() -> RunInfo:
    """With no run to show, say why and end the page."""
    if st.session_state.get("run"):
        return workspace().info(st.session_state["run"])
    asked = st.session_state.get("run in address")
    deleted = {str(run): name for run, name in workspace().deleted("run").items()}
    if not asked:
        offer_example()
    elif asked in deleted:
        widgets.notice(
            tr(
                "Run {asked}: {deleted} has been deleted. Bring it back, or choose another run.",
                asked=asked,
                deleted=deleted[asked],
            ),
            "warning",
        )
        st.button(tr("Bring it back"), on_click=restore, args=("run", int(asked)), type="primary")
    elif asked in {str(run.id) for run in workspace().runs()}:
        widgets.notice(tr("Run {asked} has no plan yet. The Run page shows how it stands.", asked=asked), "warning")
    else:
        widgets.notice(tr("There is no run {asked} in this database. Choose another run.", asked=asked[:20]), "warning")
    st.stop()


def recall(name: str, default: Any = None) -> Any:
    """Unsaved work is kept in the store, so that a reload or a restart does not lose it."""
    return keeping.recall(workspace(), name, default)


def keep(name: str, value: Any) -> None:
    keeping.keep(workspace(), name, value)


def kept_file(label: str, name: str) -> tuple[str, bytes] | None:
    """An upload of one table. It stays until it is used, replaced or removed."""

    def take(files: Mapping[str, bytes]) -> None:
        ((file, data),) = files.items()
        workspace().keep_draft(f"{name} content", data)
        keep(name, file)

    widgets.file_drop(label, TABLE_SUFFIXES, take)
    if not (file := recall(name)):
        return None
    st.button(
        widgets.escaped(file), f"remove {name}", tr("Remove this file"), forget_file, (name,), icon=":material/close:"
    )
    return file, workspace().draft(f"{name} content") or b""


def forget_file(name: str) -> None:
    workspace().keep_draft(f"{name} content", None)
    keep(name, None)


@contextmanager
def kept_fields(name: str, *keys: str) -> Iterator[None]:
    """The widgets with these keys, drawn inside, open with what they last held, even after a reload."""
    kept = recall(name, {})
    for key in kept.keys() - st.session_state.keys():
        st.session_state[key] = kept[key]
    try:
        yield
    finally:
        held = {key: st.session_state[key] for key in keys if key in st.session_state}
        if held != st.session_state.setdefault(f"{name} as first drawn", held) or (kept and held != kept):
            keep(name, kept | held)


def kept_text(label: str, name: str, example: str) -> str:
    key = f"text of {name}"
    return (
        st.text_area(label, recall(name, example), 140, key=key, on_change=lambda: keep(name, st.session_state[key]))
        or ""
    )


def go_to(page: str, run: int | None = None) -> None:
    st.session_state["run_to_open"] = run
    st.switch_page(f"views/{page}.py")


@st.cache_resource(max_entries=12, show_spinner=False)
def _report(path: str, run: int, version: Hashable) -> Report:
    return Report(_workspace_at(path).run(run))


def report_of(run: RunInfo) -> Report:
    version = run.created, run.status, run.total_cost, run.name, run.note, run.adopted
    return _report(str(workspace().path), run.id, version)


def open_page(title: str, has_trucks: bool = True) -> Report:
    """Begin a page about the chosen run. With no run yet, offer to plan an example and end the page."""
    st.title(title)
    report = report_of(chosen_run())
    widgets.notice(
        tr(
            "{title} · {start} to {end}",
            title=report.title,
            start=day_text(report.run.scenario.start),
            end=day_text(report.run.scenario.end),
        ),
        "quiet",
    )
    if report.run.status != "finished":
        state = tr("still running") if report.run.status in ACTIVE else tr(report.run.status)
        widgets.notice(tr("This run is {state}; you are looking at its best plan so far.", state=state))
    if report.window and not has_trucks:
        widgets.notice(tr(WITHOUT_TRUCKS))
    return report


def offer_example() -> None:
    with st.container(border=True):
        st.subheader(tr("There is no plan to show yet"))
        st.write(
            tr(
                "Try it on a synthetic example: {example}. It takes about 20 seconds, and a minute the first time.",
                example=tr(EXAMPLES[DEFAULT_EXAMPLE]),
            )
        )
        with st.container(horizontal=True):
            if st.button(tr("Plan an example"), type="primary"):
                example = api.load_scenario(example_path(DEFAULT_EXAMPLE))
                start([workspace().queue_plan(example, Options(EXAMPLE_SECONDS))])
            if st.button(tr("Use my own data")):
                go_to("scenarios")


def start(runs: Sequence[int]) -> None:
    workspace().launch(runs)
    st.session_state["watching"] = list(runs)
    go_to("run")
