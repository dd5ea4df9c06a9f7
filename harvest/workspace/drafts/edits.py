"""Changes typed or pasted into a scenario's tables. They stay text until the reader reads them, as a file's do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from harvest.files.in_memory import derived_from, from_rows
from harvest.files.sheet import is_blank
from harvest.languages import mark, tr
from harvest.model.account import ColumnRead, TableRead
from harvest.model.scenario import Origin, Row, Scenario, columns_in, row_number
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES
from harvest.model.topics import topics_in
from harvest.workspace.cells import shown
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.workspace import Workspace

# By the row's index in the scenario, or past its end if added: the text of its changed cells, or None if deleted.
Changes = dict[int, dict[str, str] | None]
_WHERE = mark("under the grid")


class Edits:
    def __init__(self, workspace: Workspace, source: str, scenario: Scenario) -> None:
        self.workspace, self.name, self.scenario = workspace, f"edits of {source}", scenario
        self._source = source
        kept = recall(workspace, self.name, {})
        self.tables: dict[str, Changes] = {name: dict(rows) for name, rows in kept.get("tables", {}).items()}
        self.conventions: dict[str, str | None] = kept.get("conventions", {})

    def __bool__(self) -> bool:
        return bool(self.tables)

    def as_stored(self) -> "Edits":
        """Give the edits with whatever has been changed elsewhere since these were read."""
        return Edits(self.workspace, self._source, self.scenario)

    def change(self, table: str, before: Changes, after: Changes) -> None:
        """Take in what was typed.

        A grid's changes went from `before` to `after`. Those made elsewhere stay, and idle ones are left out.
        """
        changes = _merged(self.tables.get(table, {}), before, after, len(self._rows(table)))
        rows, real = self._rows(table), Changes()
        for index, cells in changes.items():
            row = rows[index] if index < len(rows) else {}
            other = {name: text for name, text in (cells or {}).items() if text != shown(row.get(name), name)}
            if other or (cells is None and index < len(rows)):
                real[index] = other or None
        self.tables = {name: own for name, own in (self.tables | {table: real}).items() if own}
        self._keep()

    def add_row(self, table: str, row: Row) -> None:
        """Add a row, as if it were typed."""
        index, before = max([len(self._rows(table)) - 1, *self.tables.get(table, {})]) + 1, self.tables.get(table, {})
        self.change(table, before, before | {index: {name: shown(cell, name) for name, cell in row.items()}})

    def state(self, setting: str, choice: str | None) -> None:
        self.conventions[setting] = choice
        self._keep()

    def discard(self) -> None:
        self.tables, self.conventions = {}, {}
        keep(self.workspace, self.name, None)

    def topics(self) -> set[str]:
        """Give the topics that the scenario uses, or that a changed cell belongs to."""
        used = topics_in(self.scenario)
        for name in self.tables.keys() & TABLES.keys():
            typed = {column for cells in self.tables[name].values() for column in cells or ()}
            used |= {TABLES[name].topic, *(column.topic for column in TABLES[name].columns if column.name in typed)}
        return used - {""}

    def columns(self, table: str) -> list[str]:
        if table == "scenario":
            return [name for name in SETTINGS.names if name not in ("name", *READING_SETTINGS)]
        return columns_in(table, self._rows(table))

    def rows(self, table: str) -> dict[int, Row]:
        """Give a table's rows by index.

        A changed cell is text, and the others keep their values, so that they settle nothing.
        """
        rows = dict(enumerate(self._rows(table)))
        for index, cells in sorted(self.tables.get(table, {}).items()):
            if cells is None:
                rows.pop(index, None)
            else:
                rows[index] = rows.get(index, {}) | cells
        return rows

    def numbers(self, table: str, indices: Sequence[int]) -> list[int]:
        """Give the row numbers that messages cite: those of the file, going on from its last for added rows."""
        count = len(self._rows(table))
        own = [row_number(self.scenario, table, index) for index in range(count)]
        after = max(own, default=1) + 1 - count
        return [own[index] if index < count else after + index for index in indices]

    def row_labels(self, table: str, indices: Sequence[int]) -> list[str]:
        """Label the rows of a grid.

        Rows that were unfolded from one row of a wide table are told apart as 4.1, 4.2 and so on.
        """
        numbers, seen = self.numbers(table, indices), Counter[int]()
        shared, labels = Counter(numbers), []
        for number in numbers:
            seen[number] += 1
            labels.append(f"{number}.{seen[number]}" if shared[number] > 1 else str(number))
        return labels

    def result(self, name: str | None = None) -> Scenario:
        """Give the edited scenario, or an InputError."""
        if not self:
            return self.scenario
        base, tables, origins = self.scenario, {}, {}
        for table in TABLES:
            rows, file = self.rows(table), base._origins[table].file if table in base._origins else table
            tables[table] = list(rows.values())
            origins[table] = Origin(table if table in self.tables else file, self.numbers(table, list(rows)))
        named = {"name": name or edited_name(base)}
        conventions = {"date_order": base._conventions.get("date_order")} | self.conventions
        edited = derived_from(
            base, from_rows(self.rows("scenario")[0] | named | conventions, tables, "", origins, tr(_WHERE))
        )
        entries = (self._entry(table, edited) for table in self.tables)
        return replace(edited, _account=replace(base._account, tables=(*base._account.tables, *entries)))

    def as_read(self, edited: Scenario) -> list[tuple[str, int, str, str, str]]:
        """Give, for each changed cell: its table, row and column, what was typed, and what that was read as."""
        cells = []
        for table, changes in self.tables.items():
            read: Sequence[Mapping[str, Any]] = edited.tables.get(table, [edited.settings])
            kept = [k for k, row in self.rows(table).items() if not all(map(is_blank, row.values()))]
            for index, number, row in zip(kept, self.numbers(table, kept), read, strict=True):
                cells += [
                    (table, number, c, text, shown(row.get(c), c)) for c, text in (changes.get(index) or {}).items()
                ]
        return cells

    def _entry(self, table: str, edited: Scenario) -> TableRead:
        typed = {name: text for cells in self.tables[table].values() for name, text in (cells or {}).items()}
        columns = tuple(ColumnRead(name, name, "", tr("edited"), text[:60]) for name, text in typed.items())
        return TableRead(table, tr("edits in the dashboard"), "", len(edited.tables.get(table, columns)), columns)

    def _rows(self, table: str) -> Sequence[Row]:
        return [dict(self.scenario.settings)] if table == "scenario" else self.scenario.tables[table]

    def _keep(self) -> None:
        tables = {name: list(changes.items()) for name, changes in self.tables.items()}
        keep(self.workspace, self.name, {"tables": tables, "conventions": self.conventions})


def _merged(stored: Changes, before: Changes, after: Changes, rows: int) -> Changes:
    """Merge one tab's changes into those that are stored, cell by cell.

    Rows that two tabs have added under one index both stay.
    """
    merged = {index: cells for index, cells in stored.items() if index in after or index not in before}
    for index, cells in after.items():
        old = before.get(index, {})
        if index >= rows and index not in before and index in stored:
            merged[max([*merged, *after]) + 1] = cells
        elif cells is None or old is None:
            merged[index] = cells
        elif cells != old:
            kept = {name: text for name, text in (merged.get(index) or {}).items() if name in cells or name not in old}
            merged[index] = kept | {name: text for name, text in cells.items() if text != old.get(name)}
    return merged


def edited_name(scenario: Scenario) -> str:
    suffix = tr(", edited")
    return scenario.name.removesuffix(suffix)[:190] + suffix
