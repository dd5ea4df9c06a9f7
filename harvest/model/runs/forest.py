"""A forest: the runs that follow one another on the same land, of which one is the plan in force."""

import re
from dataclasses import dataclass

from harvest.model.scenario import Scenario

_ADDED = re.compile(r"(, edit(ed|ado)( \d+)?| from \d{4}-\d\d-\d\d| desde \d\d/\d\d/\d{4})+$")  # in each language


@dataclass(frozen=True)
class Forest:
    """Groups the runs that share a plan in force and news.

    `runs` are the numbers of its runs, oldest first, and `in_force` is one of them.
    """

    id: int
    name: str
    runs: tuple[int, ...]
    in_force: int | None


def plain_name(name: str) -> str:
    """Give a scenario's name, without what edits and replans have added to it."""
    return _ADDED.sub("", name) or name


def usual_name(scenario: Scenario) -> str:
    """Name the forest that a scenario is of, if nobody says otherwise."""
    is_what_if = scenario._what_if_of and scenario.name.startswith(f"{scenario._what_if_of}: "[:200])
    return plain_name(scenario._what_if_of if is_what_if else scenario.name)


def is_same_land(one: Scenario, other: Scenario) -> bool:
    """Tell whether two scenarios are of the same land.

    Most stands of the smaller are in the other, by name and to about 100 m. Names alone are often just 1, 2, 3.
    """
    digits = {"x_km": 1, "y_km": 1, "lat": 3, "lon": 3}
    ours, theirs = (
        {
            (row["stand"], *(row[axis] and round(row[axis], kept) for axis, kept in digits.items()))
            for row in scenario.tables["stands"]
        }
        for scenario in (one, other)
    )
    return 2 * len(ours & theirs) > min(len(ours), len(theirs))
