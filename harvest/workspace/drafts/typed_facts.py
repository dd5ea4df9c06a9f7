"""A log or a count that a planner types, starting from what the plan had."""

from collections import Counter
from collections.abc import Callable
from datetime import date

from harvest.errors import Finding, InputError
from harvest.exports.spreadsheets import csv_bytes
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import is_placeholder, read_alone
from harvest.languages import tr
from harvest.model.schema import FACT_TABLES
from harvest.workspace.cells import Cells, columns_of
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.workspace import Workspace

FromPlan = Callable[[str], Cells]  # a table's rows as the plan has them, up to the replan's first day


class TypedFacts:
    """Holds one typed log or count. `cells` is None until typing begins. They were begun for the morning `until`."""

    def __init__(self, workspace: Workspace, run: int, table: str) -> None:
        self.workspace, self.table, self.name = workspace, table, f"typed {table} of run {run}"
        self.cells: Cells | None = recall(workspace, self.name)
        self.until: date | None = recall(workspace, f"last morning of {self.name}")

    def begin(self, from_plan: FromPlan, first: date) -> None:
        self._keep(from_plan(self.table), first)
        keep(self.workspace, f"untouched {self.name}", self.cells)

    def change(self, before: Cells, after: Cells) -> None:
        """Take in what was typed.

        A grid went from `before` to `after`. What another tab has changed meanwhile stays.
        """
        if (theirs := self.cells or []) != before:
            old, new, kept = (Counter(map(tuple, rows)) for rows in (before, after, theirs))
            after = [list(row) for row in (kept - (old - new) + (new - old)).elements()]
            after.sort(key=lambda row: row[0])
        self._keep(after, self.until)

    def grow(self, from_plan: FromPlan, first: date) -> Cells:
        """Add the plan's rows for new days.

        When the first day moves later, a log gains the plan's rows for the new days, which are given back.
        """
        if self.cells is None or not self.until or first <= self.until or "date" not in columns_of(self.table):
            return []
        typed = {row[0] for row in self.cells}
        new = [row for row in from_plan(self.table) if row[0] >= str(self.until) and row[0] not in typed]
        self._keep([*self.cells, *new], first)
        return new

    def discard(self) -> None:
        """Drop the rows. They can be brought back, until the next rows that were typed in are dropped."""
        if not self.can_restore() or self.cells != recall(self.workspace, f"untouched {self.name}"):
            keep(self.workspace, f"discarded {self.name}", [self.cells, self.until])
        keep(self.workspace, f"untouched {self.name}", None)
        self._keep(None, None)

    def can_restore(self) -> bool:
        return bool(recall(self.workspace, f"discarded {self.name}"))

    def restore(self) -> None:
        self._keep(*recall(self.workspace, f"discarded {self.name}", [self.cells, self.until]))
        keep(self.workspace, f"discarded {self.name}", None)

    def forget(self) -> None:
        self._keep(None, None)
        keep(self.workspace, f"discarded {self.name}", None)

    def as_file(self) -> tuple[str, bytes]:
        """Give the rows as a file, to be read as any is.

        But the plan's own rows must not settle how a typed 1.500 is meant.
        """
        label, columns, errors = tr("typed rows"), columns_of(self.table), []
        for number, row in enumerate(self.cells or (), start=2):
            try:
                if (text := row[columns.index("m3")]).strip() and not is_placeholder(text):
                    read_alone(text, FACT_TABLES[self.table].column("m3"))
            except Unreadable as fault:
                errors.append(Finding(str(fault), label, number, "m3", text))
        if errors:
            raise InputError(errors)
        return label, csv_bytes(columns, self.cells or [], guarded=False)

    def _keep(self, cells: Cells | None, until: date | None) -> None:
        self.cells, self.until = cells, until
        keep(self.workspace, self.name, cells)
        keep(self.workspace, f"last morning of {self.name}", until)
