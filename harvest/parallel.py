"""The one interface through which searches, sweeps and stress trials run. `lifecycle/executors` has its two forms."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    """Tasks are pure: a result depends on the context and the task alone, so a lost task is simply run again."""

    workers: int

    def prepare(self, function: Callable[[], None]) -> None:
        """Have each worker call `function` once, without waiting for it."""

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        """Results in the order of the tasks. The context is sent to each worker once, and kept there."""

    def close(self) -> None: ...
