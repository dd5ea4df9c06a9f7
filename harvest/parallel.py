"""The one interface through which searches, sweeps and stress trials run. `lifecycle/executors` has its two forms."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    """Runs tasks on some workers.

    Tasks are pure: a result depends on the context and the task alone, so a lost task is simply run again.
    """

    workers: int

    def prepare(self, function: Callable[[], None]) -> None:
        """Have each worker call `function` once, without waiting for it."""

    def deal_out(self, functions: Sequence[Callable[[], None]]) -> None:
        """Have the other workers that share this process's disk each call one of these, without waiting for them."""

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        """Run tasks, and give their results in order. The context is sent to each worker once, and kept there."""

    def close(self) -> None: ...
