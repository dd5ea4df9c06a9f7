"""A local worker process. It ends the moment its parent's pipe closes, even in the middle of a task."""

import gc
import os
import pickle
import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any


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
    import harvest.search.breeding  # noqa: F401 (loaded while the parent gets ready, and before stdin is read on Windows)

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
