"""What one reading has found so far."""

from dataclasses import dataclass, field

from harvest.errors import Finding
from harvest.model.account import Account, ReadingError, TableRead, Unused


@dataclass
class Findings:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    tables: list[TableRead] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)

    def error(self, message: str, file: str | None, row: int | None = None, column: str | None = None) -> None:
        self.errors.append(Finding(message, file, row, column))

    def warn(self, message: str, file: str | None, row: int | None = None, column: str | None = None) -> None:
        self.warnings.append(Finding(message, file, row, column))

    def account(self) -> Account:
        return Account(tuple(self.tables), tuple(self.unused))

    def failure(self) -> ReadingError:
        in_order = sorted(dict.fromkeys(self.errors), key=lambda finding: (finding.file or "", finding.row or 0))
        return ReadingError(tuple(in_order), self.account(), tuple(dict.fromkeys(self.warnings)))
