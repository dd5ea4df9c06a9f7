"""What the mapping of one table can draw on."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

from harvest.files.choices import Choices
from harvest.files.findings import Findings
from harvest.files.mapping.corrections import Correction
from harvest.model.schema import Column


@dataclass
class Known:
    """Holds what is known of a scenario before a table is read."""

    ids: dict[str, Collection[str]] = field(default_factory=dict)  # by the name of the column that defines them
    start: date | None = None
    about: date | None = None  # the start, or one reading of it while it is ambiguous
    date_order: str | None = None
    currency: str = ""

    def ids_for(self, column: Column) -> Collection[str]:
        return self.ids.get(column.refers[:-1] if column.refers else column.name, ())


@dataclass(frozen=True)
class Context:
    """Holds what the planner has said, what is known so far, and where to put what is found."""

    choices: Choices
    known: Known = field(default_factory=Known)
    findings: Findings = field(default_factory=Findings)
    corrections: Sequence[Correction] = ()
