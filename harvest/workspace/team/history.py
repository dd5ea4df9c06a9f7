"""The history in words."""

from collections.abc import Sequence
from datetime import date, datetime

import pandas as pd

from harvest.languages import formatted, mark, tr
from harvest.model.news import in_words
from harvest.model.runs.team import Event
from harvest.model.scenario import News

_DEEDS = {
    "plan": mark("Planned run {run}: {name}"),
    "evaluate": mark("Saved a schedule as run {run}: {name}"),
    "replan": mark("Replanned run {parent} as run {run}: {name}"),
    "dispatch": mark("Dispatched run {parent} as run {run}: {name}"),
    "sweep": mark("Tried a variant of run {parent} as run {run}: {name}"),
    "resumed": mark("Resumed run {run}: {name}"),
    "stopped": mark("Stopped run {run}: {name}"),
    "adopted": mark("Adopted run {run}: {name}"),
    "deleted run": mark("Deleted run {run}: {name}"),
    "restored run": mark("Brought back run {run}: {name}"),
    "moved out": mark("Moved run {run} to another forest: {name}"),
    "moved in": mark("Moved run {run} to this forest: {name}"),
    "saved scenario": mark("Saved scenario {number}: {name}"),
    "deleted scenario": mark("Deleted scenario {number}: {name}"),
    "restored scenario": mark("Brought back scenario {number}: {name}"),
    "renamed forest": mark("Renamed the forest from {old}"),
    "facts": mark("Gave run {run} the facts in {files}"),
    "news": mark("Told the news: {news}"),
    "lifted": mark("Lifted the news: {news}"),
    "reported": mark("Reported: {report}"),
    "withdrew": mark("Took back the report: {report}"),
    "accepted": mark("Accepted the report: {report}"),
    "declined": mark("Declined the report: {report}"),
    "role": mark("Gave {whom} the role {role}"),
    "no role": mark("Took away the role of {whom}"),
    "backup": mark("Made a backup"),
}
OF_COLLEAGUES = ("adopted", "replan", "dispatch", "deleted run")  # what a planner is told of at once


def deed(event: Event) -> str:
    """Say what was done."""
    values = {**event.details, "run": event.run}
    if "files" in values:
        values["files"] = ", ".join(values["files"])
    if "news" in values:
        kind, name, first, last, trucks = values["news"]
        values["news"] = in_words(News(0, kind, name, date.fromisoformat(first), date.fromisoformat(last), trucks))
    if "m3" in values:
        told = (values[name] for name in ("crew", "stand", "m3", "finished"))
        values["report"] = report_in_words(date.fromisoformat(values["day"]), *told)
    if values.get("role"):
        values["role"] = role_in_words(values["role"], values["part"])
    return tr(_DEEDS[event.action], **values)


def sentence(event: Event) -> str:
    """Say who did what, and when."""
    return f"{who(event.person)}, {time_text(event.at)}. {deed(event)}"


def table(events: Sequence[Event]) -> pd.DataFrame:
    """Give the history, oldest first. Times are those of this machine's zone."""
    rows = [
        (own.at.astimezone().replace(tzinfo=None), who(own.person), own.action, own.forest, own.run, deed(own))
        for own in events
    ]
    frame = pd.DataFrame(rows, columns=["time", "person", "action", "forest", "run", "what"])
    return frame.astype({"time": "datetime64[s]", "run": "Int64"})


def to_show(history: pd.DataFrame) -> pd.DataFrame:
    """Give the columns of `table` that people read, with the times as text."""
    return history.assign(time=[time_text(own.to_pydatetime()) for own in history["time"]])[
        ["time", "person", "forest", "what"]
    ]


def role_in_words(role: str, part: Sequence[str] | None) -> str:
    return f"{tr(role)} ({tr(part[0])} {part[1]})" if part else tr(role)


def report_in_words(day: date, crew: str, stand: str, m3: float, finished: bool) -> str:
    text = tr("{crew} cut {m3:,.1f} m³ in {stand} on {day}", crew=crew, m3=m3, stand=stand, day=day)
    return tr("{text}, and finished it", text=text) if finished else text


def who(person: str) -> str:
    return person or tr("Somebody not signed in")


def time_text(when: datetime) -> str:
    local = when.astimezone()
    return f"{formatted(local.date())} {local:%H:%M}"
