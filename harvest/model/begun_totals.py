"""A replan gives the rest of a total's period a row of its own. A change must still be made to the whole of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from harvest.model.scenario import BegunTotal, Row, Scenario

_TERMS = "min", "max", "miss_cost"  # what may change, with the same wood still counting


def rows_left(total: BegunTotal) -> Iterator[Row]:
    """Give the rest of the period, less what was done, and then the later periods. A most can be passed already."""
    row = total.row
    least, most = (None if row[s] is None else round(row[s] * total.share - total.done, 6) for s in ("min", "max"))
    least = None if least is None or (most is not None and most < 0) else max(least, 0.0)
    yield row | {"per": None, "from": total.first, "to": total.last, "min": least, "max": most}
    if row["per"] and total.last < (row["to"] or date.max):
        yield row | {"from": total.last + timedelta(days=1)}


def in_full(scenario: Scenario, totals: Sequence[BegunTotal]) -> Scenario:
    """Put these totals back as the planner gave them. One whose rows have been edited by hand stays as it is."""
    rows = list(scenario.tables["targets"])
    for total in totals:
        own = list(rows_left(total))
        if all(row in rows for row in own):
            rows[rows.index(own[0])] = total.row
            for row in own[1:]:
                rows.remove(row)
    return replace(scenario, tables={**scenario.tables, "targets": tuple(rows)})


def split(rows: Sequence[Row], totals: Sequence[BegunTotal]) -> tuple[list[Row], tuple[BegunTotal, ...]]:
    """Split each row that counts the same wood as one of the totals. Gives all the rows, and the totals as they are."""
    left, found = list[Row](), list[BegunTotal]()
    for row in rows:
        same = (own for own in totals if own.row | {name: row[name] for name in _TERMS} == row)
        if total := next(same, None):
            found.append(total._replace(row=dict(row)))
        left += rows_left(found[-1]) if total else [dict(row)]
    return left, tuple(found)
