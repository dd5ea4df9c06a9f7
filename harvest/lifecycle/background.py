"""Carry runs out in a process that outlives this one."""

import subprocess
import sys
import threading
from collections.abc import Sequence

from harvest.lifecycle.executors.local import module_command, own_session
from harvest.store.store import Store


def launch(store: Store, runs: Sequence[int]) -> None:
    command, environment = module_command("harvest.lifecycle.background")
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    process = subprocess.Popen([*command, str(store.path), *map(str, runs)], env=environment, **quiet, **own_session())  # type: ignore[call-overload]
    threading.Thread(target=process.wait, daemon=True).start()


if __name__ == "__main__":
    from harvest.lifecycle.running import carry_out

    carry_out(Store(sys.argv[1]), [int(run) for run in sys.argv[2:]])
