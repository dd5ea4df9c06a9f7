"""Faults that a user can mend. They are shown as messages, never as tracebacks."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from harvest.languages import tr

MOST_FINDINGS_SHOWN = 200


class HarvestError(Exception):
    """Is raised for something that the user can mend. The message says what."""


@dataclass(frozen=True)
class Finding:
    """Describes one error or warning about the input, with as much of its place as is known."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        parts = [
            self.file,
            self.row and tr("row {row}", row=self.row),
            self.column and tr("column {column}", column=self.column),
        ]
        if self.value is not None:
            shown = "".join(letter if letter.isprintable() else "?" for letter in self.value[:61])
            parts.append(tr('value "{value}"', value=shown if len(shown) <= 60 else shown[:57] + "..."))
        place = ", ".join(str(part) for part in parts if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(HarvestError):
    """Is raised with every error that was found in a scenario or a schedule."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        lines = [str(finding) for finding in self.findings[:MOST_FINDINGS_SHOWN]]
        if len(self.findings) > MOST_FINDINGS_SHOWN:
            lines.append(tr("... and {count:,} more", count=len(self.findings) - MOST_FINDINGS_SHOWN))
        return "\n".join(lines)


def refuse(message: str, file: str | None = None, row: int | None = None) -> InputError:
    return InputError([Finding(message, file, row)])


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Give a hint to append to a message, or nothing."""
    by_key = {name.casefold().lstrip("0"): name for name in known}
    close = difflib.get_close_matches(word[:100].casefold().lstrip("0"), by_key, n=1, cutoff=0.6)
    return tr('; did you mean "{meant}"?', meant=by_key[close[0]]) if close else ""


def unreadable(error: OSError, file: str) -> InputError:
    """Give the refusal of a file that the system will not open. Windows denies one that another program holds."""
    if isinstance(error, PermissionError):
        message = tr(
            "cannot be read: {strerror}. If it is open in a spreadsheet program, close it.", strerror=error.strerror
        )
        return refuse(message, file)
    return refuse(tr("cannot be read: {strerror}", strerror=error.strerror), file)
