"""Where each crew stands on the morning of a replan, and the job that it has under way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.facts import Cut, Past
from harvest.model.instance import Instance
from harvest.model.rules.jobs import UNCUT, day_at, day_output, first_cutting_day, share_gone
from harvest.model.rules.moves import arrival_in, move_days
from harvest.model.scenario import date_of, day_of
from harvest.replanning.state.inventory import StandState


class CrewState(NamedTuple):
    stand: str
    last_day: date  # of cutting
    is_under_way: bool
    ready: date  # to go on, or to start elsewhere; past the horizon if it cannot
    ready_share: float = 0.0  # of that day, that its move still takes


def crew_states(
    past: Past, stands: dict[str, StandState], end: date, held: Sequence[tuple[str, str]]
) -> tuple[dict[str, CrewState], list[Finding]]:
    """Work out where each crew that has cut stands.

    Of two in one stand, the later goes on, or else the one that is `held` to it. Those are the plan's stands and
    crews, in its order.
    """
    scenario, tables = past.scenario, past.scenario.tables
    instance = Instance(replace(scenario, settings={**scenario.settings, "days": day_of(scenario, end) + 1}))
    terms, first = instance.job_terms, day_of(scenario, past.mornings[-1])
    cuts = list(_in_working_order(past.cuts, stands, held))
    last = {cut.crew: cut for cut in cuts}
    kinds = {row["stand"]: row["type"] for row in tables["stands"]}
    able = {(row["crew"], row["type"]) for row in tables["rates"]}
    states, warnings, taken = {}, [], dict[str, str]()
    crews = [row for row in tables["crews"] if row["crew"] in last]
    for row in sorted(crews, key=lambda r: (last[r["crew"]].date, last[r["crew"]][1:3] in held), reverse=True):
        crew, cut = row["crew"], last[row["crew"]]
        number, newest, is_under_way = instance.crew_index[crew], stands[cut.stand].last, False
        there = _free_at(instance, number, [own for own in cuts if own.crew == crew]) + move_days(terms, number, False)
        ready = day_at(terms, number, there)
        share = float(share_gone(terms, number, there, ready)) * (first <= ready < terms.days)
        if _is_open(cut, stands) and newest and newest.date == cut.date and (crew, kinds[cut.stand]) in able:
            resumed = first_cutting_day(terms, number, instance.stand_index[cut.stand], max(first, terms.ready[number]))
            if not instance.in_reach[number, instance.stand_index[cut.stand]]:
                message = tr(
                    "{crew} does not go on in {stand}, which is past max_km from its home.", crew=crew, stand=cut.stand
                )
                warnings.append(Finding(message))
            elif cut.stand in taken:
                warnings.append(
                    Finding(
                        tr(
                            "{taken} and {crew} were both last in {stand}, and a plan has one crew there: {taken} "
                            "goes on, and {crew} is free.",
                            taken=taken[cut.stand],
                            crew=crew,
                            stand=cut.stand,
                        )
                    )
                )
            elif is_under_way := bool(resumed < terms.days):
                taken[cut.stand], ready, share = crew, resumed, 0.0
        when = max(date_of(scenario, ready), row["ready"] or cut.date)
        own_share = row["ready_share"] * (when == row["ready"] and when >= past.mornings[-1])
        share = max(share * (when == date_of(scenario, ready)), own_share)
        states[crew] = CrewState(cut.stand, cut.date, is_under_way, when, round(share, 12))
    return {row["crew"]: states[row["crew"]] for row in crews}, warnings


def _in_working_order(
    cuts: Sequence[Cut], stands: dict[str, StandState], held: Sequence[tuple[str, str]]
) -> Iterator[Cut]:
    """Put each crew's cuts of a day in order: the stand that it was in first, and one that it has not finished last.

    The others stay as they are logged; or go as planned, if the log is only sorted by name.
    """
    planned, begun = {pair: place for place, pair in enumerate(held)}, set[tuple[str, str]]()
    for _, own in groupby(sorted(cuts, key=lambda cut: (cut.date, cut.crew)), lambda cut: (cut.date, cut.crew)):
        day = list(own)
        if day == sorted(day, key=lambda cut: cut.stand):
            day.sort(key=lambda cut: planned.get(cut[1:3], len(planned)))
        yield from sorted(day, key=lambda cut: (_is_open(cut, stands), cut[1:3] not in begun))
        begun |= {cut[1:3] for cut in day}


def _free_at(instance: Instance, crew: int, cuts: list[Cut]) -> float:
    """Give the time on its clock at which a crew's last cutting ended.

    A log has no times of day. So with part days the cuts are followed through at the scenario's outputs, each kept
    within its own day.
    """
    terms, days = instance.job_terms, dict[tuple[int, int], float]()
    for cut in cuts:
        key = day_of(instance.scenario, cut.date), instance.stand_index[cut.stand]
        days[key] = days.get(key, 0.0) + cut.m3
    previous, free = UNCUT, 0.0
    for (day, stand), m3 in days.items():
        opening, closing = (float(terms.worked[crew, min(max(own, 0), terms.days)]) for own in (day, day + 1))
        output = day_output(terms, crew, stand, day) if terms.part_days and opening < closing else 0.0
        there = free if stand == previous else arrival_in(terms, crew, previous, free, stand)
        previous, free = stand, min(max(there, opening) + m3 / output, closing) if output else closing
    return free


def _is_open(cut: Cut, stands: dict[str, StandState]) -> bool:
    return bool(stands[cut.stand].standing) and cut.finished != "left"
