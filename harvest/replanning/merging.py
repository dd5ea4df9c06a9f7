"""Make in one table the changes that turned a second into a third."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

from harvest.model.scenario import Row
from harvest.model.schema import Table, key_of


def merged_table(table: Table, own: Sequence[Row], before: Sequence[Row], after: Sequence[Row]) -> list[Row]:
    if table.name == "targets":  # a replan splits a target's rows, so one that has changed is taken whole
        changed = {row["target"] for row in (*_without(before, after), *_without(after, before))}
        return [
            *(dict(r) for r in own if r["target"] not in changed),
            *(dict(r) for r in after if r["target"] in changed),
        ]
    if table.key:
        return _by_key(table, own, before, after)
    return [*_without(own, list(_without(before, after))), *_without(after, before)]


def _without(rows: Sequence[Row], others: Sequence[Row]) -> Iterator[Row]:
    """Take some rows out of a table. The rest keep their order, since of fleet changes the later holds."""
    left = Counter(map(_whole, others))
    for row in rows:
        left[_whole(row)] -= 1
        if left[_whole(row)] < 0:
            yield dict(row)


def _whole(row: Row) -> Hashable:
    return tuple(sorted(row.items()))


def _by_key(table: Table, *versions: Sequence[Row]) -> list[Row]:
    """Merge the changes to a table whose rows have keys.

    A changed cell replaces ours. An m3 may be a whole in one and a rest in the other, so its difference is added.
    """
    own, before, after = ({key_of(table, row): dict(row) for row in rows} for rows in versions)
    for key in before.keys() - after.keys():
        own.pop(key, None)
    for key, row in after.items():
        if key not in before or (key not in own and row != before[key]):
            own[key] = row
        elif key in own:
            for name in (name for name, cell in row.items() if cell != before[key].get(name)):
                own[key][name] = own[key][name] + row[name] - before[key][name] if name == "m3" else row[name]
    return list(own.values())
