"""Keep a download's address from working for anybody but the browser that asked for it.

Streamlit serves each file at an address of its own, to whoever has that. Here a file goes out only against a ticket.
"""

import hashlib
import threading
import time
from collections.abc import Mapping

from starlette.datastructures import MutableHeaders
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

TICKET_SECONDS = 60  # the browser fetches the file at once
USER_COOKIE = "_streamlit_user"
_tickets: dict[tuple[bytes, str], float] = {}  # when each expires, by the file's hash and the browser
_lock = threading.Lock()


def browser_of(cookies: Mapping[str, str]) -> str:
    """Name a browser by its cookie of signing in, which may come in several pieces. Blank if it has none."""
    return " ".join(cookies[name] for name in sorted(cookies) if name.startswith(USER_COOKIE) and "tokens" not in name)


def allow(content: bytes, browser: str) -> None:
    """Let one browser fetch a file for a short while."""
    with _lock:
        for key in [key for key, until in _tickets.items() if until < time.monotonic()]:
            del _tickets[key]
        if browser:
            _tickets[hashlib.sha256(content).digest(), browser] = time.monotonic() + TICKET_SECONDS


class OnlyForWhoAsked(BaseHTTPMiddleware):
    """Refuses a download that has no ticket."""

    async def dispatch(self, request: Request, call_next: RequestResponseEndpoint) -> Response:
        if request.url.path.startswith("/media/"):  # the file must pass here whole, and as it is
            del MutableHeaders(scope=request.scope)["accept-encoding"], MutableHeaders(scope=request.scope)["range"]
        response = await call_next(request)
        if "attachment" not in response.headers.get("content-disposition", ""):
            return response
        content = b"".join([chunk async for chunk in response.body_iterator])  # type: ignore[attr-defined]
        if _tickets.get((hashlib.sha256(content).digest(), browser_of(request.cookies)), 0) < time.monotonic():
            return PlainTextResponse("Reload the page, and press the download button again.", 403)
        return Response(content, response.status_code, {**response.headers, "cache-control": "no-store"})
