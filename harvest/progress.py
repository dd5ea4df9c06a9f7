"""Tell whoever is waiting how far the reading has got."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from harvest.languages import tr

Item = TypeVar("Item")
ROWS_BETWEEN_REPORTS = 5_000
_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


@contextmanager
def reported_to(listener: Callable[[str], object]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(step: str) -> None:
    if listener := _listener.get():
        listener(step)


def counted(rows: Iterable[Item], step: str) -> Iterator[Item]:
    for count, row in enumerate(rows):
        if count % ROWS_BETWEEN_REPORTS == 0:
            report(tr("{step}: {count:,} rows so far", step=step, count=count) if count else step)
        yield row
