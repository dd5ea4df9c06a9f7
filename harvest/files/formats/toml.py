"""scenario.toml as rows of name and value."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.formats.encodings import decode
from harvest.files.sheet import Sheet
from harvest.languages import tr

MOST_SETTINGS_BYTES = 1_000_000
DOTTED_SECTIONS = (
    "sheets",
    "columns",
    "decimal_in",
    "names",
)  # their names stay as a prefix; other sections only group settings
_PATH_LINE = re.compile(r'^(\s*extends\s*=\s*)"([^"\']*\\[^"\']*)"')


def read_toml(data: bytes, label: str) -> Sheet:
    """Read scenario.toml as a sheet. A loosely typed line, such as `road_factor = 1,3`, is taken too."""
    limits.require_within(len(data), MOST_SETTINGS_BYTES, "bytes", label)
    text, warning = decode(data, label)
    lines = [_PATH_LINE.sub(_path_as_meant, line) for line in text.split("\n")]
    try:
        try:
            entries = list(_flat(tomllib.loads("\n".join(lines))))
        except ValueError:
            entries = list(_flat(tomllib.loads("\n".join(map(_quote_loose_value, lines)))))
    except (ValueError, RecursionError) as error:
        raise refuse(tr("expected lines such as days = 90 ({error})", error=error), label) from None
    numbers = {line.partition("=")[0].strip(' "'): number for number, line in reversed(list(enumerate(lines, start=1)))}
    rows = [(numbers.get(name, 0), [name, value]) for name, value in entries]
    return Sheet(label, rows, "toml", warnings=(warning,) if warning else ())


def _flat(entries: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in entries.items():
        if isinstance(value, dict) and name != "change":
            yield from _flat(value, f"{prefix}{name}." if prefix or name in DOTTED_SECTIONS else "")
        else:
            yield prefix + name, value


def _path_as_meant(line: re.Match[str]) -> str:
    r"""Undo TOML's escapes in a path.

    In TOML the `\b` of "..\base.xlsx" is a backspace. A path with its backslashes doubled is left as it is.
    """
    escaped = "\\" not in re.sub(r"\\\\|\\u[0-9A-Fa-f]{4}", "", line[2])
    return line[0] if escaped else f"{line[1]}'{line[2]}'"


def _quote_loose_value(line: str) -> str:
    name, equals, value = (part.strip() for part in line[:1000].partition("="))
    try:
        tomllib.loads(line)
    except ValueError:
        if equals and re.fullmatch(r"[\w -]+", name) and value[:1] not in ("", "[", "{"):
            value = value.partition(" #")[0].strip().strip("\"'“”")
            return f"\"{name}\" = '''{value}'''"
    return line
