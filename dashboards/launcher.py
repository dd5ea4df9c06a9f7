"""Start Streamlit with safe settings: loopback only, no usage statistics, no e-mail prompt."""

import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

from dashboards import sign_in_file
from dashboards.shell.sign_in import OPEN_VARIABLE, SETTINGS_VARIABLE
from dashboards.sign_in_file import FILE_NAME, LOOPBACK
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.workspace.workspace import Workspace

SWITCH_SECONDS = 0.001  # a page gives up Python's lock at each call to SQLite, and waits this long to get it back
SETTINGS = {
    "server.headless": "true",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "50",
    "browser.gatherUsageStats": "false",
    "global.developmentMode": "false",
    "runner.postScriptGC": "false",  # it would stop every visitor for a tenth of a second after each page
    "runner.fastReruns": "false",  # a tab's next script would run beside what its last one has to finish
    "runner.magicEnabled": "false",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.disableDataExport": "true",  # its CSV would let a name run as a formula; each table has its own download
    "theme.base": "light",
    "theme.primaryColor": "#2F6B4F",
    "theme.backgroundColor": "#FDFDFB",
    "theme.secondaryBackgroundColor": "#EFF3EE",
    "theme.textColor": "#1D2A24",
    "theme.baseFontSize": "15",
}


def serve(db: Path | None, host: str, port: int, open_browser: bool) -> None:
    workspace = Workspace(db)
    workspace.runs()  # a file that is not ours is refused here, in the terminal
    file = workspace.path.with_name(FILE_NAME)
    signing_in = sign_in_file.read(file) if os.path.lexists(file) else None
    _require_free(host, port)
    os.environ[SETTINGS_VARIABLE] = str(file) if signing_in else ""
    os.environ[OPEN_VARIABLE] = "yes" * (not signing_in and host not in LOOPBACK)
    os.environ["HARVEST_DB"] = str(workspace.path)
    shown = "localhost" if host in ("0.0.0.0", "::") else host
    settings = {**SETTINGS, "server.address": host, "server.port": port, "browser.serverAddress": shown}
    flags = [f"--{name}={value}" for name, value in settings.items()]
    if host in LOOPBACK:  # no web page or proxy can reach it under another name
        names = (*LOOPBACK, urlsplit(signing_in.address).hostname) if signing_in else LOOPBACK
        flags += [f"--server.allowedHosts={name}" for name in names]
    if signing_in:
        print(tr("Signing in is on, by {file}. Open {address}", file=file, address=signing_in.address))
    if warning := _warning(workspace, file, bool(signing_in), host):
        print(f"\n{'!' * 79}\n{warning}\n{'!' * 79}\n", file=sys.stderr, flush=True)
    kept = tr("Runs are kept in {path}. Leave this window open; Ctrl-C closes the dashboard.", path=workspace.path)
    print(kept, flush=True)
    has_a_screen = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if open_browser and has_a_screen and not signing_in:  # signing in works only at the address in its settings
        threading.Thread(target=_open_when_ready, args=(shown, port), daemon=True).start()
    from streamlit.web.cli import main

    sys.setswitchinterval(SWITCH_SECONDS)
    script = Path(__file__).with_name("signed_in_server.py" if signing_in else "app.py")
    main(["run", str(script), *flags], prog_name="harvest dashboard")


def _warning(workspace: Workspace, file: Path, signs_in: bool, host: str) -> str | None:
    has_roles = bool(workspace.team.roles())
    if signs_in:
        return (
            None
            if has_roles
            else tr("Nobody has a role, so nobody can get in. Give one: harvest users ADDRESS --role admin")
        )
    if host not in LOOPBACK:
        return tr(
            "WARNING: signing in is off, and the dashboard listens on {host}. Anybody who can reach this port can "
            "read, change and delete everything. To turn it on, write {file} as docs/server.md says.",
            host=host,
            file=file,
        )
    return tr("This database has roles, but they have no effect: there is no {file}.", file=file) if has_roles else None


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise HarvestError(
            tr(
                "Cannot listen on {host} port {port} ({strerror}). Try another with --port.",
                host=host,
                port=str(port),
                strerror=error.strerror,
            )
        ) from None


def _open_when_ready(host: str, port: int) -> None:
    for _ in range(100):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(f"http://{f'[{host}]' if ':' in host else host}:{port}")
            return
