"""Workers on this machine. This process is one of them; the others are child processes fed through pipes.

`multiprocessing` is not used: its children import the caller's script again, and outlive a parent that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from harvest.parallel import Result, Task

MOST_DEATHS = 3  # in a row, after which a worker is not started again


def own_group() -> dict[str, Any]:
    """Give options for a child process that must not get the terminal's Ctrl-C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"process_group": 0}  # not a session, since Linux shares the cores out by session whatever the niceness


def module_command(module: str) -> tuple[list[str], dict[str, str]]:
    """Give the command and environment that run a module of this installation, whatever the current folder holds."""
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    return [sys.executable, "-P", "-m", module], {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}


class _Worker:
    def __init__(self) -> None:
        self.deaths = 0
        self._start()

    def _start(self) -> None:
        command, environment = module_command("harvest.workspace.running.executors.worker")
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **own_group()
        )
        self.context: Any = None

    def send(self, *message: Any) -> None:
        assert self.process.stdin
        pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def run(self, function: Callable[[Any, Task], Result], context: Any, task: Task) -> tuple[bool, Any]:
        """Run one task. Gives whether it had a result, and that result. A dead worker is replaced for the next task."""
        assert self.process.stdout
        try:
            if self.context is not context:
                self.send("context", context)
                self.context = context
            self.send("task", function, task)
            outcome = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.stop()
            self.deaths += 1
            if self.deaths < MOST_DEATHS:
                self._start()
            return False, None
        self.deaths = 0
        return outcome

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]


class LocalExecutor:
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._children = [_Worker() for _ in range(workers - 1)]
        self._threads = ThreadPoolExecutor(max(workers - 1, 1))

    def prepare(self, function: Callable[[], None]) -> None:
        self.deal_out([function] * len(self._children))

    def deal_out(self, functions: Sequence[Callable[[], None]]) -> None:
        for child, function in zip(self._children, functions, strict=False):
            with suppress(OSError, ValueError):
                child.send("prepare", function)

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        pending, results = deque(range(len(tasks))), {}

        def feed(child: _Worker | None) -> None:
            while True:
                try:
                    index = pending.popleft()
                except IndexError:
                    return
                done, result = (
                    child.run(function, context, tasks[index]) if child else (True, function(context, tasks[index]))
                )
                if not done:
                    return
                results[index] = result

        alive = [child for child in self._children if child.deaths < MOST_DEATHS]
        feeding = [self._threads.submit(feed, child) for child in alive[: max(len(tasks) - 1, 0)]]
        try:
            feed(None)
        finally:
            pending.clear()
        for future in feeding:
            future.result()
        # What a worker lost is done here; if the task itself is at fault, its error is raised here too.
        return [results[k] if k in results else function(context, task) for k, task in enumerate(tasks)]

    def close(self) -> None:
        for child in self._children:
            child.deaths = MOST_DEATHS
            child.process.kill()
        self._threads.shutdown()
        for child in self._children:
            child.stop()
