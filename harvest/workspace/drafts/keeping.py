"""Small values kept under a name, as JSON that knows dates."""

import json
from datetime import date
from typing import Any

from harvest.workspace.workspace import Workspace


def recall(workspace: Workspace, name: str, default: Any = None, is_watched: bool = True) -> Any:
    content = workspace.draft(name)
    if workspace.drafts_seen is not None and is_watched:
        workspace.drafts_seen.setdefault(name, content)
    return default if content is None else json.loads(content, object_hook=_dates)


def keep(workspace: Workspace, name: str, value: Any) -> None:
    """Keep a value under a name. None forgets it."""
    packed = json.dumps(value, default=lambda day: {"$date": date.isoformat(day)}).encode()
    workspace.keep_draft(name, content := None if value is None else packed)
    if workspace.drafts_seen and name in workspace.drafts_seen:
        workspace.drafts_seen[name] = content


def _dates(entries: dict[str, Any]) -> Any:
    return date.fromisoformat(entries["$date"]) if entries.keys() == {"$date"} else entries
