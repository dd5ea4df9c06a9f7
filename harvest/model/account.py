"""The account of a reading. Every file, sheet, column, setting and row is either used as something or listed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from harvest.errors import Finding, InputError


@dataclass(frozen=True)
class ColumnRead:
    heading: str
    taken_as: str  # empty if the column is not used
    unit: str
    remark: str
    example: str


@dataclass(frozen=True)
class TableRead:
    """Says how one table was read.

    The settings are the table `scenario`, with a column for each. `sheet` is its name under `sheets` in them.
    """

    table: str
    source: str
    sheet: str
    rows: int
    columns: tuple[ColumnRead, ...]


@dataclass(frozen=True)
class Unused:
    """Names something that was not used, and says why.

    `kind` is file, sheet, column, setting or row. `sheet` is set for what could be named as a table.
    """

    kind: str
    source: str
    name: str
    reason: str
    sheet: str = ""


@dataclass(frozen=True)
class Account:
    """Says how a scenario's files were read. `totals` has the control totals as text, under their labels."""

    tables: tuple[TableRead, ...] = ()
    unused: tuple[Unused, ...] = ()
    totals: Mapping[str, str] = field(default_factory=dict)


class ReadingError(InputError):
    """Carries the account and the warnings of what was read before a reading failed, which often show the cause."""

    def __init__(
        self, findings: tuple[Finding, ...], account: Account | None = None, warnings: tuple[Finding, ...] = ()
    ) -> None:
        super().__init__(findings)
        self.account, self.warnings = account or Account(), warnings
