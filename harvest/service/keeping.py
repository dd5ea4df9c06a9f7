"""Small values kept under a name, as JSON that knows dates."""

import json
from datetime import date
from typing import Any

from harvest.store.store import Store


def recall(store: Store, name: str, default: Any = None) -> Any:
    content = store.draft(name)
    return default if content is None else json.loads(content, object_hook=_dates)


def keep(store: Store, name: str, value: Any) -> None:
    """None forgets it."""
    packed = json.dumps(value, default=lambda day: {"$date": date.isoformat(day)}).encode()
    store.keep_draft(name, None if value is None else packed)


def _dates(entries: dict[str, Any]) -> Any:
    return date.fromisoformat(entries["$date"]) if entries.keys() == {"$date"} else entries
