"""Errors and warnings about patterns and downgrades."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding
from harvest.languages import tr, trn
from harvest.model.instance import Instance
from harvest.model.scenario import Scenario, finding_at, patterns_of
from harvest.model.schedules.faults import unknown_pattern

Fault = tuple[str, int, str, str]
MOST_PATTERNS = 20  # of one stand
LIKE_TOTALS = 2  # times, within which the totals of a stand's patterns are expected to lie


def row_errors(scenario: Scenario) -> Iterator[Fault]:
    """List each error's table, row index, column and message."""
    yield from _bad_patterns(scenario)
    yield from _circles(scenario)


def _bad_patterns(scenario: Scenario) -> Iterator[Fault]:
    rows = scenario.tables["volumes"]
    patterns, with_wood = (
        patterns_of(rows),
        {(row.get("stand"), row.get("pattern")) for row in rows if row.get("m3", 1)},
    )
    standing = {stand for stand, _ in with_wood}
    for index, row in enumerate(rows):
        stand, pattern = row.get("stand", ""), row.get("pattern", "")
        if stand in patterns and pattern is None:
            message = tr("is blank; expected a pattern, since other rows of {stand} name one", stand=stand)
            yield "volumes", index, "pattern", message
        elif pattern and stand in standing and (stand, pattern) not in with_wood:
            message = tr(
                "gives no wood at all; remove the rows of a pattern that {stand} cannot be cut by", stand=stand
            )
            yield "volumes", index, "pattern", message
        elif pattern and pattern in patterns.get(stand, [])[MOST_PATTERNS:]:
            yield (
                "volumes",
                index,
                "pattern",
                tr("is past the limit of {most} patterns for a stand", most=MOST_PATTERNS),
            )
    for index, row in enumerate(scenario.tables["locks"]):
        if fault := row.get("stand") and unknown_pattern(
            row["stand"], row.get("pattern"), patterns.get(row["stand"], ())
        ):
            yield "locks", index, "pattern", fault


def _circles(scenario: Scenario) -> Iterator[Fault]:
    """Refuse each downgrade that leads back to where some earlier ones began."""
    below: dict[str, set[str]] = {}
    for index, row in enumerate(scenario.tables["downgrades"]):
        if (high := row.get("from")) is None or (low := row.get("to")) is None:
            continue
        below.setdefault(high, {high})
        if high in below.setdefault(low, {low}):
            yield "downgrades", index, "to", tr("closes a circle: {product} could become itself again", product=high)
            continue
        for own in (own for own in below.values() if high in own):
            own |= below[low]


def warnings(instance: Instance) -> Iterator[Finding]:
    """Warn of patterns that look like parts of one, and of downgrades that nobody could use."""
    scenario, totals = instance.scenario, instance.volumes.sum(axis=2)
    has_choice, least = np.count_nonzero(totals, axis=0) > 1, np.where(totals > 0, totals, np.inf).min(axis=0)
    are_apart = (np.count_nonzero(instance.volumes, axis=0) <= 1).all(axis=1)
    if len(odd := np.flatnonzero(has_choice & (are_apart | (totals.max(axis=0) > LIKE_TOTALS * least)))):
        index = next(k for k, row in enumerate(scenario.tables["volumes"]) if row["stand"] == instance.stands[odd[0]])
        message = trn(
            "the patterns of {count:,} stand share no product, or differ greatly in their totals. A stand is cut by "
            "only "
            "one of its patterns, so each must list all its wood",
            "the patterns of {count:,} stands share no product, or differ greatly in their totals. A stand is cut by "
            "only "
            "one of its patterns, so each must list all its wood",
            count=len(odd),
        )
        yield finding_at(scenario, "volumes", index, "pattern", message)
    for index, row in enumerate(scenario.tables["downgrades"]):
        if not instance.holds(instance.product_index[row["from"]]).any():
            yield finding_at(scenario, "downgrades", index, "from", tr("no stand or pile has this product"))
