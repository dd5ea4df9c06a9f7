"""The real commands in real processes."""

import os
import subprocess
import sys
import time
from pathlib import Path

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1]), "PYTHONIOENCODING": "utf-8"}
ENVIRONMENT.pop("HARVEST_DB", None)


def start(*arguments, prefix=(), **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8", "env": ENVIRONMENT}
    return subprocess.Popen([*prefix, sys.executable, "-m", "harvest", *map(str, arguments)], **pipes | options)


def finish(process, seconds=120):
    try:
        output = process.communicate(timeout=seconds)[0]
    finally:
        process.kill()
    assert "Traceback" not in output, output
    return process.returncode, output


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result
