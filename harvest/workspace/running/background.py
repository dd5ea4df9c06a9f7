"""Carry runs out in a process that outlives this one. A search takes every core, so each waits for its turn."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from harvest.errors import HarvestError
from harvest.store.store import Store
from harvest.workspace.running.executors.local import module_command, own_group

POLL_SECONDS = 0.5
NICENESS = 10  # so that pages are drawn first


def launch(store: Store, runs: Sequence[int]) -> None:
    command, environment = module_command("harvest.workspace.running.background")
    options: dict[str, Any] = own_group() | dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    if sys.platform == "win32":
        options["creationflags"] |= subprocess.BELOW_NORMAL_PRIORITY_CLASS
    process = subprocess.Popen([*command, str(store.path), *map(str, runs)], env=environment, **options)
    threading.Thread(target=process.wait, daemon=True).start()


def wait_for_turn(store: Store, runs: Sequence[int]) -> bool:
    """Wait until no other run is ahead. False if these were stopped first; they can then be resumed."""
    for run in runs:
        store.claim(run)  # so that they are seen to be alive
    while True:
        with suppress(HarvestError):  # a locked database is tried again
            if not store.line().get(runs[0]):
                return True
            if store.stop_requested(runs[0]):
                for run in runs:
                    store.change(run, status="interrupted")
                    store.release(run)
                return False
        if not store.path.exists():
            return False
        time.sleep(POLL_SECONDS)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(NICENESS)
    if wait_for_turn(opened := Store(sys.argv[1]), numbers := [int(run) for run in sys.argv[2:]]):
        from harvest.workspace.running.carrying_out import carry_out

        carry_out(opened, numbers)
