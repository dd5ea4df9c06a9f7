"""Tell from a log of cutting by which pattern each stand is cut, and say what a weighbridge shows was downgraded."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, InputError
from harvest.files.beside import as_written
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.scenario import patterns_of
from harvest.model.schedules.faults import unknown_pattern
from harvest.replanning.state.inventory import Roadside

CLEARLY_NEARER = 0.1  # of the wood, by which a log's products must fit another pattern better
NOTICEABLE_M3 = 0.5


def with_logged_patterns(past: Past, log: ReadTable) -> tuple[Past, list[Finding]]:
    """Take each stand's pattern from the log: as it is named, or else as the products show.

    If not, it is as planned.
    """
    named, chosen, warnings = patterns_of(past.scenario.tables["volumes"]), past.chosen_patterns(), []
    said, places, logged = dict[str, str](), dict[str, int](), defaultdict[str, Counter[str]](Counter)
    for row, number in (
        (r, n) for r, n in zip(log.rows, log.numbers, strict=True) if len(named.get(r["stand"], ())) > 1
    ):
        stand = row["stand"]
        places[stand] = number
        logged[stand].update({row["product"]: row["m3"]} if row["product"] else {})
        if row.get("pattern"):
            said[stand] = as_written(row["pattern"], named[stand])
            if fault := unknown_pattern(stand, said[stand], named[stand]):
                raise InputError([Finding(fault, log.label, number, "pattern", row["pattern"])])
    begun = {cut.stand for cut in past.cuts if cut.m3 and cut.date < past.mornings[-2]}
    for stand, number in places.items():
        given = said.get(stand)
        misfits = {name: _misfit(past, stand, name, logged[stand]) for name in named[stand]}
        nearest, likely = min(misfits, key=misfits.__getitem__), given or chosen[stand]
        fitting = nearest if misfits[nearest] < misfits[likely] - CLEARLY_NEARER else likely
        said[stand] = given or fitting
        names = {"stand": stand, "pattern": said[stand]}
        if not given and fitting != past.patterns.get(stand):
            message = tr(
                "{stand} is taken to be cut by the pattern {pattern}. A column pattern would settle it", **names
            )
        elif given and given != chosen[stand] and stand in begun:
            message = tr(
                "{stand} was begun by the pattern {other}. Its whole volume is now that of {pattern}, as the log says",
                other=chosen[stand],
                **names,
            )
        elif given and given != fitting:
            message = tr(
                "the products of {stand} fit the pattern {other} better. It is cut by {pattern}, as the log says",
                other=fitting,
                **names,
            )
        else:
            continue
        warnings.append(Finding(message, log.label, number))
    return replace(past, patterns={**past.patterns, **said}), warnings


def _misfit(past: Past, stand: str, pattern: str, logged: Mapping[str, float]) -> float:
    """Give the share of the logged wood that is of other products than the pattern would give."""
    volumes = {
        r["product"]: r["m3"] for r in past.scenario.tables["volumes"] if (r["stand"], r["pattern"]) == (stand, pattern)
    }
    whole, cut = sum(volumes.values()), sum(logged.values())
    return (
        sum(max(m3 / cut - volumes.get(product, 0) / whole, 0) for product, m3 in logged.items())
        if cut and whole
        else 0.0
    )


def downgrades_since(roadside: Roadside, since: date, first: date) -> Iterator[Finding]:
    """Say what was downgraded on a ticket's word since the last plan, and what is downgraded on this morning."""
    sums = defaultdict[tuple[str, str, bool], float](float)
    for day, high, low, m3, is_logged in roadside.downgraded:
        sums[high, low, is_logged] += m3 * (day >= since if is_logged else day == first)
    for (high, low, is_logged), m3 in sums.items():
        if m3 > NOTICEABLE_M3:
            yield Finding(
                tr("{m3:,.0f} m³ that was hauled as {low} is taken to be downgraded {high}.", m3=m3, low=low, high=high)
                if is_logged
                else tr(
                    "{m3:,.0f} m³ of {high} is past its shelf life, and is carried on as {low}.",
                    m3=m3,
                    low=low,
                    high=high,
                )
            )
