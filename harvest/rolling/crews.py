"""Where each crew stands on the morning of a replan, and the job that it has under way."""

from collections.abc import Collection
from datetime import date
from itertools import islice
from typing import NamedTuple

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.facts import Cut, Past
from harvest.model.scenario import Row
from harvest.rolling.calendar import DAY, Calendar
from harvest.rolling.wood import StandState


class CrewState(NamedTuple):
    stand: str
    last_day: date  # of cutting
    is_under_way: bool
    ready: date  # to go on, or to start elsewhere; past the horizon if it cannot


def crew_states(
    past: Past, stands: dict[str, StandState], end: date, held: Collection[tuple[str, str]]
) -> tuple[dict[str, CrewState], list[Finding]]:
    """For the crews that have cut. Of two in one stand, the later goes on, or else the one that is `held` to it."""
    tables, calendar, first = past.scenario.tables, Calendar(past.scenario), past.mornings[-1]
    last: dict[str, Cut] = {}
    for cut in past.cuts:  # of two stands on one day, it has gone on to the unfinished one
        known = last.get(cut.crew)
        if (
            not known
            or cut.date > known.date
            or cut.stand == known.stand
            or _is_open(cut, stands) >= _is_open(known, stands)
        ):
            last[cut.crew] = cut
    kinds = {row["stand"]: row["type"] for row in tables["stands"]}
    able = {(row["crew"], row["type"]) for row in tables["rates"]}
    states, warnings, taken = {}, [], dict[str, str]()
    crews = [row for row in tables["crews"] if row["crew"] in last]
    for row in sorted(crews, key=lambda r: (last[r["crew"]].date, last[r["crew"]][1:3] in held), reverse=True):
        crew, cut = row["crew"], last[row["crew"]]
        newest, ready = stands[cut.stand].last, None
        if _is_open(cut, stands) and newest and newest.date == cut.date and (crew, kinds[cut.stand]) in able:
            days = calendar.working_days(crew, max(first, row["ready"] or first), end)
            if cut.stand in taken:
                message = tr(
                    "{taken} and {crew} were both last in {stand}, and a plan has one crew there",
                    taken=taken[cut.stand],
                    crew=crew,
                    stand=cut.stand,
                )
                warnings.append(
                    Finding(
                        tr(
                            "{message}: {taken} goes on, and {crew} is free.",
                            message=message,
                            taken=taken[cut.stand],
                            crew=crew,
                        )
                    )
                )
            elif ready := next((day for day in days if calendar.is_open("stand", cut.stand, day)), None):
                taken[cut.stand] = crew
        states[crew] = CrewState(cut.stand, cut.date, bool(ready), ready or _moved(calendar, row, cut.date, end))
    return {row["crew"]: states[row["crew"]] for row in crews}, warnings


def _is_open(cut: Cut, stands: dict[str, StandState]) -> bool:
    return bool(stands[cut.stand].standing) and cut.finished != "left"


def _moved(calendar: Calendar, crew: Row, last_day: date, end: date) -> date:
    days = calendar.working_days(crew["crew"], last_day + DAY, end)
    return max(next(islice(days, crew["move_days"], None), end + DAY), crew["ready"] or last_day)
