"""The one owner of what a browser tab knows.

Choices that a link should hold live in the address (`address.py`), and unsaved work lives in the database. A widget
only shows one of those and reports a change. The `Visit` knows which unsaved work this tab has shown, so that nothing
is planned or saved from what another tab has changed since. It also carries errors from callbacks to the page.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec
from weakref import WeakValueDictionary

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboards.shell import sign_in
from harvest.errors import HarvestError
from harvest.languages import ENGLISH
from harvest.model.runs.run import ACTIVE
from harvest.model.runs.team import READER, Role
from harvest.workspace.team.access import ANY, Rights
from harvest.workspace.workspace import Workspace

PATIENCE_SECONDS = 15  # with a locked database; storing a year's plan takes a few
DOUBLE_CLICK_SECONDS = 5.0  # a busy machine reads the second click this late
Arguments = ParamSpec("Arguments")
Query = dict[str, list[str]]

# Streamlit may end a script at any use of its session state. So work that must not be cut in two finds its visit here.
_by_session: WeakValueDictionary[str, "Visit"] = WeakValueDictionary()


class Visit:
    def __init__(self, shared: Workspace, identity: sign_in.Identity) -> None:
        self.workspace, self.identity = shared.for_a_visitor(*identity), identity
        self.roles_shown: tuple[Role, ...] = ()  # those that the page was drawn under
        self.told_up_to: int | None = None  # the last event of the history that needs no telling
        self.language, self.page = ENGLISH, ""
        self.errors: list[HarvestError] = []  # from callbacks, which run before there is a page to show them on
        self.was_overtaken = False  # by another tab, and has not been told so yet
        self.grid_turn = 0  # a grid reports changes from what it was opened with, and is opened afresh when this moves
        self._is_behind, self._starting = False, threading.Lock()
        self._started: tuple[float, str, list[int]] = (0.0, "", [])  # when, from which page, and what
        self._query: Query = {}
        self._replaced: deque[Query] = deque(maxlen=20)  # addresses that the browser may still be sending

    def change_address(self, query: Query) -> None:
        if (before := address_query()) != query:
            self._replaced.append(before)
            self._query = query
            st.query_params.from_dict(query)

    def settle_address(self) -> None:
        """Put the newest address back, if a click has come with one that has been replaced since.

        The browser sends its address with each click, and on a slow line or a busy machine it is behind. It is always
        believed after Back or Forward, and on a new page, which begins with no choices.
        """
        context, sent = get_script_run_ctx(suppress_warning=True), address_query()
        is_back = context and context.is_history_navigation
        if is_back or not sent:
            self._replaced.clear()
        if is_back:
            st.query_params.from_dict(sent)  # the answer to the click before may have written over it since
        if sent in self._replaced:
            self.change_address(self._query)
        else:
            self._query = sent

    def roles(self) -> tuple[Role, ...]:
        """Give the visitor's roles as they are now: none once their sign-in has expired, or with signing in off."""
        access = self.workspace.access
        return access.rights().roles if access and time.time() < access.until else ()

    def may(self, role: str, forest: int | None = ANY) -> bool:
        """Tell whether the page is drawn for somebody with a role, so that it can leave out what would be refused."""
        return not self.workspace.access or Rights("", self.roles_shown).may(role, forest)

    def begin_page(self) -> None:
        """Note the roles that the whole page is about to be drawn under."""
        if (roles := self.roles()) != self.roles_shown:
            self.workspace.forget_what_was_seen()
            self.roles_shown, self._is_behind = roles, False

    def is_behind(self) -> bool:
        """Tell whether another tab has changed unsaved work that this one shows. It stays so until `catch_up`."""
        self._is_behind = self._is_behind or self.workspace.has_changed()
        return self._is_behind

    def catch_up(self) -> None:
        """Bring the tab up to date. If it is behind, draw the page again, and drop the click that brought it here."""
        if self.is_behind():
            self.workspace.forget_what_was_seen()
            self._is_behind, self.was_overtaken = False, True
            self.grid_turn += 1
            st.rerun()

    def start(self, queue: Callable[[], list[int]]) -> list[int]:
        """Queue runs and launch them, with no way to be cut off in between. A double click starts them once."""
        with self._starting:
            when, page, runs = self._started
            is_repeat = page == self.page and time.monotonic() - when < DOUBLE_CLICK_SECONDS
            if is_repeat and any(run.id in runs and run.status in ACTIVE for run in self.workspace.runs()):
                return []
            self.workspace.launch(runs := queue())
            self._started = (time.monotonic(), self.page, runs)
            return runs


@st.cache_resource(show_spinner=False)
def _workspace_at(path: str) -> Workspace:
    return Workspace(path, PATIENCE_SECONDS)


def resume() -> Visit:
    """Find or begin this tab's visit, at the start of a script, a callback or a fragment."""
    identity = sign_in.identity()
    if "visit" in st.session_state and st.session_state["visit"].identity != identity:
        st.session_state.clear()  # nothing of one person's stays for the next
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit(_workspace_at(str(Workspace().path)), identity)
    visit: Visit = st.session_state["visit"]
    _by_session[_session()] = visit
    visit.settle_address()
    return visit


def address_query() -> Query:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def current() -> Visit:
    return _by_session.get(_session()) or resume()


def language() -> str:
    visit = _by_session.get(_session())
    return visit.language if visit else ENGLISH


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Have the visitor's next click wait for some work.

    Streamlit ends a script for it at any use of the session's state or the address, even in a callback, which is then
    not called again. It offers no way to put that off, so the question that it asks at those points goes unanswered.
    """
    context = get_script_run_ctx(suppress_warning=True)
    requests = vars(context.script_requests) if context and context.script_requests else {}
    is_outermost = "on_scriptrunner_yield" not in requests
    requests["on_scriptrunner_yield"] = lambda: None
    try:
        yield
    finally:
        if is_outermost:
            del requests["on_scriptrunner_yield"]


def callback(action: Callable[..., object], needs_what_is_shown: bool = False) -> Callable[..., None]:
    """Wrap a widget's callback, so that it runs to its end and its errors are shown.

    One that acts on unsaved work as the tab shows it does nothing if that is out of date.
    """

    @uninterrupted()
    def guarded(*arguments: Any) -> None:
        visit = resume()
        try:
            if not (visit.may(READER) and visit.is_behind() and needs_what_is_shown):
                action(*arguments)
        except HarvestError as error:
            visit.errors.append(error)

    return guarded


def on_change(
    key: str, take: Callable[[Any], object], first: Any = None, needs_what_is_shown: bool = False
) -> dict[str, Any]:
    """Give the arguments that have a widget hand over each new value. `first` is the one that it is first drawn with.

    Streamlit also calls back for a widget that has just left the page, if a click comes before the browser has seen it
    go. That would make a guess which a box only showed into the visitor's own answer.
    """
    last = st.session_state.get(key, first)

    def hand_over() -> None:
        nonlocal last
        if (value := st.session_state.get(key, last)) != last:
            last = value
            take(value)

    return {"key": key, "on_change": callback(hand_over, needs_what_is_shown)}


def showing(key: str, stored: Any, take: Callable[[Any], object]) -> dict[str, Any]:
    """Give the arguments that have a field show a stored value, and hand over a new one.

    The field stays, and is written to only when it differs, so that typing in it goes on while the page is drawn. What
    could not be stored stays in it too, beside the error.
    """

    def store(value: Any) -> None:
        st.session_state[f"{key} is refused"] = True
        take(value)
        st.session_state[f"{key} is refused"] = False

    if key not in st.session_state or (
        st.session_state[key] != stored and not st.session_state.get(f"{key} is refused")
    ):
        st.session_state[key], st.session_state[f"{key} is refused"] = stored, False
    return on_change(key, store)


def part(draw: Callable[Arguments, None], show_error: Callable[[HarvestError], None]) -> Callable[Arguments, None]:
    """Wrap a fragment or a dialog, so that its errors are shown. It is drawn again apart from the page's frame."""

    @wraps(draw)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        visit = resume()
        try:
            if visit.roles() != visit.roles_shown:  # its arguments were read under other roles
                st.rerun()
            visit.catch_up()
            while visit.errors:
                show_error(visit.errors.pop(0))
            draw(*arguments, **keywords)
        except HarvestError as error:
            show_error(error)

    return guarded


def _session() -> str:
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""
