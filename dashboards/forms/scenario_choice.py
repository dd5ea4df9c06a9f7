"""Which scenario a page is about. What is planned is always what is shown: with its unsaved upload or edits."""

from dataclasses import dataclass

import streamlit as st

from dashboards.shell import session, visit, widgets
from harvest.errors import InputError
from harvest.languages import spoken, tr
from harvest.model.runs.team import PLANNER
from harvest.model.scenario import Scenario
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.drafts.uploads import Upload, UploadReading
from harvest.workspace.scenarios import EXAMPLES, example, reported_to

UPLOAD = "upload"


@dataclass(frozen=True)
class Chosen:
    key: str  # upload, saved-3, example-month or run-7; it is in the page's address too

    @property
    def saved(self) -> int | None:
        return int(self.key[6:]) if self.key.startswith("saved-") else None

    def base(self) -> Scenario:
        """Give the scenario without its edits. Raises InputError for an upload that has errors."""
        if self.key != UPLOAD:
            self._require_visible()
            return _stored(str(session.workspace().path), self.key)
        outcome = reading_of(Upload(session.workspace()))
        if outcome.scenario is None:
            raise InputError(outcome.errors)
        return outcome.scenario

    def _require_visible(self) -> None:
        """Ask the visitor's own view first, since what `_stored` keeps is shared by all."""
        if self.key.startswith("run-"):
            session.workspace().info(int(self.key[4:]))
        elif self.saved and self.saved not in session.workspace().scenario_names():
            session.workspace().saved_scenario(self.saved)

    def edits(self) -> Edits:
        return Edits(session.workspace(), self.key, self.base())

    def has_edits(self) -> bool:
        return self.key != UPLOAD and bool(self.edits())

    def scenario(self) -> Scenario:
        return self.edits().result()

    @visit.uninterrupted()
    def save(self, name: str | None = None) -> "Chosen":
        """Make a saved scenario of what is unsaved, and choose it."""
        if self.key == UPLOAD:
            number = Upload(session.workspace()).save(self.base())
        elif edits := self.edits():
            number = session.workspace().save_scenario(edits.result(name))
            edits.discard()
        else:
            return self
        open_next(f"saved-{number}")
        return Chosen(f"saved-{number}")


def open_next(key: str) -> None:
    session.open_next("scenario", key)


def choose() -> Chosen:
    store = session.workspace()
    upload = Upload(store)
    names = _planners_own(upload)
    names |= {
        f"example-{name}": tr("{name} (example: {about})", name=name, about=tr(about))
        for name, about in EXAMPLES.items()
    }
    names |= {
        f"run-{run.id}": tr("{scenario_name} (as in run {run})", scenario_name=run.scenario_name, run=run.id)
        for run in reversed(store.runs())
    }
    wanted = session.followed("scenario")
    if wanted and wanted not in (*names, UPLOAD):
        widgets.notice(tr("The scenario that was asked for has been deleted; another is shown."), "warning")
    usual = next(iter(names))
    if usual.startswith("example-") and not visit.current().may(PLANNER, None):  # who cannot begin a forest with it
        usual = next((f"run-{run.id}" for run in reversed(store.runs()) if session.may_plan(run)), usual)
    key = wanted if wanted in names else usual
    session.put_in_address("scenario", key)
    session.choice_box("scenario", tr("Scenario"), names, key)
    if upload.is_unsaved and key != UPLOAD:
        widgets.notice(
            tr("Your uploaded files are not saved yet, and are no part of this scenario. They are first in the list.")
        )
    return Chosen(key)


def choose_newer(run: int) -> Chosen | None:
    names = _planners_own(Upload(session.workspace()))
    if st.session_state.get(f"newer than {run}") not in (None, *names):
        st.session_state[f"newer than {run}"] = None
        widgets.notice(tr("The updated scenario that was chosen has been saved or deleted; choose again."), "warning")
    key = st.selectbox(
        tr("Updated scenario"),
        names,
        None,
        names.__getitem__,
        key=f"newer than {run}",
        placeholder=tr("None: as it was"),
        persist_state="session",
    )
    st.caption(tr("Upload it on the Scenarios page, with whole volumes."))
    return Chosen(key) if key else None


def _planners_own(upload: Upload) -> dict[str, str]:
    names = (
        {UPLOAD: tr("{names} (uploaded, not saved yet)", names=", ".join(upload.arrivals)[:80])}
        if upload.is_unsaved
        else {}
    )
    saved = reversed(session.workspace().scenario_names().items())
    return names | {f"saved-{k}": tr("{name} (saved {number})", name=name, number=k) for k, name in saved}


def reading_of(upload: Upload) -> UploadReading:
    """Read once for each version, with progress if that takes long."""
    if st.session_state.get("reading", ("",))[0] != (upload.version, spoken()):
        step = st.empty()
        with st.spinner(tr("Reading your files..."), show_time=True), reported_to(widgets.slow_steps(step)):
            st.session_state["reading"] = (upload.version, spoken()), upload.read()
        step.empty()
    return st.session_state["reading"][1]


@st.cache_resource(max_entries=8, show_spinner=False)
def _stored(path: str, key: str) -> Scenario:
    kind, _, which = key.partition("-")
    if kind == "example":
        return example(which)
    return (session.workspace().saved_scenario if kind == "saved" else session.workspace().scenario_of)(int(which))
