"""What reading a cell can give, besides a value."""

from dataclasses import dataclass
from typing import Any


class Unreadable(Exception):
    """Is raised for a cell that cannot be read. The message says what was expected."""


@dataclass(frozen=True)
class Readings:
    """Holds a cell's value under each choice of a setting. With one entry, the cell is evidence for that choice."""

    setting: str
    values: dict[str, Any]
