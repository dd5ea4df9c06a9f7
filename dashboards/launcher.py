"""Start Streamlit with safe settings: loopback only, no usage statistics, no e-mail prompt."""

import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from harvest.errors import HarvestError
from harvest.service.workspace import Workspace

LOOPBACK = ("127.0.0.1", "localhost", "::1")
SETTINGS = {
    "server.headless": "true",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "50",
    "browser.gatherUsageStats": "false",
    "global.developmentMode": "false",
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
    _require_free(host, port)
    os.environ["HARVEST_DB"] = str(workspace.path)
    shown = "localhost" if host in ("0.0.0.0", "::") else host
    settings = {**SETTINGS, "server.address": host, "server.port": port, "browser.serverAddress": shown}
    flags = [f"--{name}={value}" for name, value in settings.items()]
    if host in LOOPBACK:
        flags += [f"--server.allowedHosts={name}" for name in LOOPBACK]  # no web page can reach it under another name
    print(f"Runs are kept in {workspace.path}. Leave this window open; Ctrl-C closes the dashboard.", flush=True)
    if open_browser and (sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        threading.Thread(target=_open_when_ready, args=(shown, port), daemon=True).start()
    from streamlit.web.cli import main

    main(["run", str(Path(__file__).with_name("app.py")), *flags], prog_name="harvest dashboard")


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise HarvestError(
            f"Cannot listen on {host} port {port} ({error.strerror}). Try another with --port."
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
