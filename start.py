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
CONSTRAINTS = ROOT / "constraints.txt"
WINDOWS = os.name == "nt"
PYTHON = HOME / ("Scripts/python.exe" if WINDOWS else "bin/python")
NO_RELEASE = (
    "No matching distribution",
    "Failed building wheel",
    "Failed to build",
    "requires a different Python",
    "ResolutionImpossible",
)
CAUSES = (  # signs in pip's output; a lost connection also ends in "No matching distribution", so it comes first
    (("No space left", "not enough space"), "the disk is full. It needs about 1 GB."),
    (("Long Path", "WinError 206"), "this folder's path is too long for Windows. Move it nearer the top of the drive."),
    (("CERTIFICATE_VERIFY_FAILED",), "a certificate was refused, as happens behind a company proxy. Set PIP_CERT."),
    (("ProxyError", "ConnectionError", "ConnectTimeout", "timed out"), "the package index cannot be reached."),
    (("Permission denied", "WinError 5]", "WinError 32]"), "a file in .venv is in use or cannot be written."),
    (("No module named pip",), "the .venv folder is damaged. Delete it and try again."),
    (
        NO_RELEASE,
        f"a library has no release for Python {sys.version.split()[0]} on this machine. Try an older Python, 64-bit.",
    ),
)


def set_up(extra: str) -> None:
    """Install the project, and again whenever its dependencies or its folder have changed."""
    stamp = HOME / f"installed-{extra or 'app'}"
    state = hashlib.sha256(
        (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    ).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print("Setting up in .venv. This takes a few minutes, the first time only.", file=sys.stderr, flush=True)
    try:
        if not any(HOME.glob("installed-*")) or not PYTHON.exists():
            venv.create(HOME, with_pip=True, symlinks=not WINDOWS)
    except subprocess.CalledProcessError:
        sys.exit(
            "Setting up failed: this Python has no pip to put in .venv. On Debian or Ubuntu, install python3-venv."
        )
    except OSError as error:
        sys.exit(f"Setting up failed: {HOME} cannot be made ({error.strerror}). Use a folder that you can write to.")
    done = install(extra, "--constraint", CONSTRAINTS.name)
    if done.returncode and any(sign in done.stdout + done.stderr for sign in NO_RELEASE):
        print("The tested versions do not all exist for this Python. Trying others.", file=sys.stderr, flush=True)
        done = install(extra)
    if done.returncode:
        sys.exit(failure(done.stdout + done.stderr))
    stamp.write_text(state)


def install(extra: str, *options: str) -> "subprocess.CompletedProcess[str]":
    # Without --prefer-binary, pip builds llvmlite from source wherever its newest release has no wheel.
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    command += [*options, "--editable", f".[{extra}]" if extra else "."]
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    except OSError as error:
        sys.exit(f"Setting up failed: {PYTHON} does not start ({error.strerror}). Delete .venv and try again.")


def failure(output: str) -> str:
    cause = next(
        (cause for signs, cause in CAUSES if any(sign in output for sign in signs)), "pip gave the error above."
    )
    return "\n".join([*output.strip().splitlines()[-12:], "", f"Setting up failed: {cause}"])


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"harvest-planner needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    set_up("dev" if testing else "")
    for keys in {signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGINT)}:
        signal.signal(keys, lambda *_: None)  # Ctrl-C is for the command, which stops and keeps its best plan
    if testing:
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-q", "-n", "2", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    return subprocess.call(
        [str(PYTHON), "-m", "harvest", *(arguments or ["plan"])], env={**os.environ, "HARVEST_COMMAND": _as_typed()}
    )


def _as_typed() -> str:
    return f"{'py' if WINDOWS else 'python3'} {sys.argv[0]}"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
