"""A local worker process. It ends the moment its parent's pipe closes, even in the middle of a task."""

import gc
import os
import pickle
import sys
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import Any

# On Windows, loading a DLL hangs while another thread waits on standard input. So all that load one come first:
# numba imports SciPy's linear algebra, where that is installed, only when it first compiles or loads a kernel.
PRELOADED = (
    "harvest.search.warmup",
    "harvest.search.genetic.evolution",
    "harvest.whatif.stress",
    "numba.np.arraymath",
    "numpy.random",
)


def _listen(messages: SimpleQueue[tuple[Any, ...]]) -> None:
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    gc.set_threshold(100_000)  # as in the command: it starts sooner
    results, sys.stdout = sys.stdout.buffer, sys.stderr
    messages: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
    for module in PRELOADED:
        import_module(module)
    import_module("numba.core.registry").cpu_target.target_context.refresh()

    Thread(target=_listen, args=(messages,), daemon=True).start()
    context = None
    while True:
        kind, *content = messages.get()
        if kind == "context":
            (context,) = content
        elif kind == "prepare":
            content[0]()
        else:
            try:
                outcome = True, content[0](context, content[1])
            except Exception:  # the parent runs the task again, and meets the error there
                outcome = False, None
            try:
                pickle.dump(outcome, results)
                results.flush()
            except OSError:
                os._exit(0)


if __name__ == "__main__":
    main()
