"""Tell the user when numba starts to compile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba.core import event

from harvest.languages import mark

COMPILING = mark("Compiling the solver and the search. This happens once, and takes up to a minute.")


class _OnFirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.tell = cache(notify)

    def on_start(self, _: Any) -> None:
        self.tell()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announcing_compilation(notify: Callable[[], None]) -> Iterator[None]:
    with event.install_listener("numba:compile", _OnFirstCompile(notify)):
        yield
