"""Ctrl-C during a kernel. numba runs Python code to build a kernel's result, and crashes if that code raises."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

RESULT_BUILDERS = ("numba.core.serialize", "namedtuple_")  # the modules of that code
RETRY_SECONDS = 0.002


@contextmanager
def safe_interrupts() -> Iterator[None]:
    """Put a KeyboardInterrupt off while a result is being built. A caller's own handler is left in place."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    try:
        signal.signal(signal.SIGINT, _interrupt)
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _interrupt(_: int, frame: FrameType | None) -> None:
    while frame is not None:
        if str(frame.f_globals.get("__name__")).startswith(RESULT_BUILDERS):
            threading.Timer(RETRY_SECONDS, _thread.interrupt_main).start()
            return
        frame = frame.f_back
    signal.signal(signal.SIGINT, signal.default_int_handler)  # this may be interrupting the `finally` above
    raise KeyboardInterrupt
