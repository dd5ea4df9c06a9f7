"""What a visitor has open: the store, the chosen run, and what has been worked out from it."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from dashboards.shell import address, visit, widgets
from dashboards.shell.scripts import SCRIPTS
from harvest.languages import tr
from harvest.model.runs.options import Options
from harvest.model.runs.run import ACTIVE, RunInfo
from harvest.model.runs.team import PLANNER, READER
from harvest.model.topics import topics_in
from harvest.reports.labels import day_text
from harvest.reports.overview import WITHOUT_TRUCKS
from harvest.reports.report import Report
from harvest.workspace.drafts import keeping
from harvest.workspace.forms import TABLE_SUFFIXES
from harvest.workspace.scenarios import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example
from harvest.workspace.workspace import Kind, Workspace

FORESTS_SHOWN, RUNS_SHOWN = 6, 12
LONGEST_UNASKED_SECONDS = 300.0


def workspace() -> Workspace:
    return visit.current().workspace


def runs_with_plans() -> dict[int, RunInfo]:
    """Give the runs that have a plan, newest first."""
    return {run.id: run for run in reversed(workspace().runs()) if run.total_cost is not None}


def run_title(run: RunInfo) -> str:
    return tr("Run {run}: {name}", run=run.id, name=run.name) + (
        "" if run.status == "finished" else f" ({tr(run.status)})"
    )


def open_next(kind: Kind, which: object) -> None:
    """Choose the run or the scenario that the next drawing shows. With "", it is the usual one."""
    st.session_state[f"{kind} to open"] = which


def followed(kind: Kind) -> str:
    """Give the run or scenario that was just chosen, or else the one in the address, or else the last one shown."""
    which = st.session_state.get(f"{kind} to open")
    if which is None:
        which = st.query_params.get(kind) or st.session_state.get(f"{kind} in address", "")
    return str(which)


def put_in_address(kind: Kind, which: str) -> None:
    address.put(**{kind: [which] if which else []})
    st.session_state[f"{kind} in address"] = which
    st.session_state.pop(f"{kind} to open", None)  # last, since a click may end the script at any of these lines


def choice_box(kind: Kind, label: str, titles: Mapping[Any, str], chosen: Any, placeholder: str | None = None) -> None:
    """Draw the box that shows the chosen run or scenario, and reports another.

    A choice made elsewhere gets a new box. The browser sends the old box's value until it has drawn the page again,
    which would be taken for a choice.
    """
    turn = st.session_state.get(f"{kind} box", 0)
    turn += st.session_state.get(f"{kind} box {turn}") != chosen
    key = f"{kind} box {turn}"
    st.session_state[f"{kind} box"], st.session_state[key] = turn, chosen
    # A title that has changed since comes back as its old text.
    tie = visit.on_change(key, lambda which: open_next(kind, which) if which in titles else None)
    st.selectbox(label, titles, format_func=titles.__getitem__, placeholder=placeholder, **tie)


def choose_run() -> None:
    """Settle which run the pages show.

    A run that was asked for and is not there stays in the address, and no other is shown in its place.
    """
    runs = runs_with_plans()
    working = [run for _, run in sorted((run.adopted, run.id) for run in runs.values() if run.in_force)]
    usual = working[-1] if working else next(iter(runs), "")
    asked = followed("run") or str(usual)
    st.session_state["run"] = next((run for run in runs if str(run) == asked), None)
    put_in_address("run", asked)
    if runs:
        _show_runs(runs, working)


def _show_runs(runs: dict[int, RunInfo], working: list[int]) -> None:
    """Draw the sidebar's choice of run.

    The box finds any run. Under it is each forest's history, newest first, with names that are not cut off.
    """
    titles = {
        run.id: tr("{run} (in force)", run=run_title(run)) if run.id in working else run_title(run)
        for run in runs.values()
    }
    with st.sidebar:
        choice_box("run", tr("Run to look at"), titles, st.session_state["run"], tr("Choose a run"))
    choose = visit.callback(open_next)
    for forest in sorted(workspace().forests.all(), key=lambda forest: -forest.runs[-1])[:FORESTS_SHOWN]:
        own = [run for run in reversed(forest.runs) if run in runs]
        with st.sidebar.expander(widgets.escaped(forest.name), st.session_state["run"] in own):
            for run in (run for k, run in enumerate(own) if k < RUNS_SHOWN or run in working):
                icon = ":material/check_circle:" if run in working else None
                label, is_open = widgets.escaped(titles[run]), run == st.session_state["run"]
                st.button(
                    label, f"history {run}", None, choose, ("run", run), type="tertiary", icon=icon, disabled=is_open
                )


def offer_to_adopt(run: RunInfo, afterwards: Callable[[], None] = lambda: None) -> None:
    def adopt() -> None:  # as a callback, since a rerun of our own would swallow the planner's next click
        workspace().adopt(run.id, forest)
        afterwards()

    if (forest := workspace().forest_of(run.id)) and forest.in_force == run.id:
        st.badge(tr("The plan in force"), icon=":material/check_circle:", color="green")
        if workspace().access and may_plan(run) and run.kind != "dispatch" and "trucks" in topics_of_run():
            st.caption(tr("Carriers see loads on Today only for the days of it that you dispatch."))
    elif run.status not in ACTIVE and may_plan(run):
        st.button(tr("Adopt as the plan in force"), type="primary", on_click=visit.callback(adopt))


@st.cache_resource(max_entries=200, show_spinner=False)
def _topics(path: str, run: int, created: Hashable) -> set[str]:
    return topics_in(workspace().scenario_of(run))


def topics_of_run() -> set[str]:
    run = st.session_state.get("run")
    return _topics(str(workspace().path), run, workspace().info(run).created) if run else set()


def restore(kind: Kind, number: int) -> None:
    workspace().restore(kind, number)
    open_next(kind, number if kind == "run" else f"saved-{number}")


def chosen_run() -> RunInfo:
    """Give the run to show. With no run to show, say why and end the page."""
    if st.session_state.get("run"):
        return workspace().info(st.session_state["run"])
    asked = st.session_state.get("run in address")
    deleted = {str(run): name for run, name in workspace().deleted("run").items()}
    if not asked:
        offer_example()
    elif asked in deleted:
        widgets.notice(
            tr(
                "Run {run}: {name} has been deleted. Bring it back, or choose another run.",
                run=asked,
                name=deleted[asked],
            ),
            "warning",
        )
        st.button(tr("Bring it back"), on_click=visit.callback(restore), args=("run", int(asked)), type="primary")
    elif asked in {str(run.id) for run in workspace().runs()}:
        widgets.notice(tr("Run {asked} has no plan yet. The Run page shows how it stands.", asked=asked), "warning")
    elif not visit.current().may(READER, None):
        unseen = tr(
            "There is no run {asked} in your forests. If it is in another, ask an admin for a role there.",
            asked=asked[:20],
        )
        widgets.notice(unseen, "warning")
    else:
        widgets.notice(tr("There is no run {asked} in this database. Choose another run.", asked=asked[:20]), "warning")
    st.stop()


def recall(name: str, default: Any = None) -> Any:
    """Read back unsaved work. It is kept in the store, so that a reload or a restart does not lose it."""
    return keeping.recall(workspace(), name, default)


def keep(name: str, value: Any) -> None:
    keeping.keep(workspace(), name, value)


def kept_file(label: str, name: str, more_suffixes: Sequence[str] = ()) -> tuple[str, bytes] | None:
    """Offer an upload of one table, and give its name and content. It stays until it is used, replaced or removed."""

    def take(files: Mapping[str, bytes]) -> None:
        ((file, data),) = files.items()
        workspace().keep_draft(f"{name} content", data)
        keep(name, file)

    widgets.file_drop(label, (*TABLE_SUFFIXES, *more_suffixes), take)
    if not (file := recall(name)):
        return None
    st.button(
        widgets.escaped(file),
        f"remove {name}",
        tr("Remove this file"),
        visit.callback(forget_file),
        (name,),
        icon=":material/close:",
    )
    return file, workspace().draft(f"{name} content") or b""


def forget_file(name: str) -> None:
    workspace().keep_draft(f"{name} content", None)
    keep(name, None)


@contextmanager
def kept_fields(name: str, *keys: str) -> Iterator[None]:
    """Keep some fields in the database.

    The widgets with these keys, drawn inside, open with what they last held, even after a reload.
    """
    kept = keeping.recall(workspace(), name, {}, is_watched=False)
    for key in kept.keys() - st.session_state.keys():
        st.session_state[key] = kept[key]
    try:
        yield
    finally:
        held = {key: st.session_state[key] for key in keys if key in st.session_state}
        if held != st.session_state.setdefault(f"{name} as first drawn", held) or (kept and held != kept):
            keep(name, kept | held)


def kept_text(label: str, name: str, example: str) -> str:
    kept = keeping.recall(workspace(), name, example, is_watched=False)
    return (
        st.text_area(label, kept, 140, **visit.on_change(f"text of {name}", lambda text: keep(name, text), kept)) or ""
    )


def go_to(page: str, run: int | None = None) -> None:
    if run:
        open_next("run", run)
    st.switch_page(SCRIPTS[page])


def report_of(run: RunInfo) -> Report:
    return workspace().report(run.id)


def may_plan(run: RunInfo) -> bool:
    """Tell whether to offer the visitor what changes a run's forest."""
    return visit.current().may(PLANNER, run.forest_id)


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
        if not visit.current().may(PLANNER):
            return
        st.write(
            tr(
                "Try it on a synthetic example: {example}. It takes about 20 seconds, and a minute the first time.",
                example=tr(EXAMPLES[DEFAULT_EXAMPLE]),
            )
        )
        with st.container(horizontal=True):
            if st.button(tr("Plan an example"), type="primary"):
                scenario = example(DEFAULT_EXAMPLE)
                start(lambda: workspace().queue.plan(scenario, Options(EXAMPLE_SECONDS)))
            if st.button(tr("Use my own data")):
                go_to("scenarios")


def usual_options(run: RunInfo) -> Options:
    """Give a search that follows a run as long as that had, within reason."""
    return Options(min(max(Options.of(run.settings).seconds or 0, EXAMPLE_SECONDS), LONGEST_UNASKED_SECONDS))


def start(queue: Callable[[], int | list[int]]) -> None:
    """Queue runs, launch them, and go and watch them."""
    runs = visit.current().start(lambda: queued if isinstance(queued := queue(), list) else [queued])
    st.session_state["watching"] = [*st.session_state.get("watching", ()), *runs]
    go_to("run")
