"""Set up a private environment in .venv, then run `harvest` with the arguments given, or the tests.

python start.py plan
python start.py test
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str) -> None:
    """Installs only when the list of dependencies, or the folder, has changed since the last time."""
    stamp = HOME / f"installed-{extra or 'app'}"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print("Setting up in .venv. This takes a few minutes, the first time only.", file=sys.stderr, flush=True)
    try:
        if not any(HOME.glob("installed-*")) or not PYTHON.exists():
            venv.create(HOME, with_pip=True)
        install = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--editable",
            f".[{extra}]" if extra else ".",
        ]
        subprocess.run([str(PYTHON), *install], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Setting up failed ({error}). It needs the internet and Python's venv module.")
    stamp.write_text(state)


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"harvest-planner needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    set_up("dev" if testing else "")
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the command, which stops and keeps its best plan
    if testing:
        return subprocess.call([str(PYTHON), "-m", "pytest", "-q", "-n", "2", *arguments[1:]], cwd=ROOT)
    return subprocess.call(
        [str(PYTHON), "-m", "harvest", *(arguments or ["plan"])], env={**os.environ, "HARVEST_COMMAND": _as_typed()}
    )


def _as_typed() -> str:
    return f"{'py' if os.name == 'nt' else 'python3'} {sys.argv[0]}"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
