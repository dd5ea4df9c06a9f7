"""The one settings file that turns signing in on. It lies beside the database, so no option can be forgotten."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from harvest.errors import Finding, InputError, did_you_mean
from harvest.languages import tr

FILE_NAME = "sign-in.toml"
LOOPBACK = ("127.0.0.1", "localhost", "::1")
SHORTEST_SECRET = 32
DISCOVERY = "/.well-known/openid-configuration"


class SignInSettings(NamedTuple):
    """Holds the file's settings. docs/server.md says what each is."""

    address: str
    provider: str
    client_id: str
    client_secret: str
    cookie_secret: str

    def for_streamlit(self) -> dict[str, Any]:
        keys = {name: getattr(self, name) for name in ("client_id", "client_secret", "cookie_secret")}
        metadata = self.provider.removesuffix(DISCOVERY).rstrip("/") + DISCOVERY
        site = urlsplit(self.address.lower())  # as a browser writes an origin, which the cookie is held against
        origin = f"{site.scheme}://{site.netloc.removesuffix(':443') if site.scheme == 'https' else site.netloc}"
        return {"auth": keys | {"redirect_uri": f"{origin}/oauth2callback", "server_metadata_url": metadata}}


def read(path: Path) -> SignInSettings:
    """Read the file, or raise an error with all its faults. No message shows a secret."""
    try:
        given = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError([Finding(tr("cannot be read: {reason}", reason=reason), str(path))]) from None
    names = SignInSettings._fields
    faults = {name: tr("is no setting{hint}", hint=did_you_mean(name, names)) for name in given if name not in names}
    faults |= {name: fault for name in names if (fault := _fault(name, given.get(name)))}
    if faults:
        raise InputError(Finding(f"{name} {fault}", str(path)) for name, fault in faults.items())
    return SignInSettings(**{name: value.strip() for name, value in given.items()})


def _fault(name: str, value: object) -> str | None:
    if not isinstance(value, str) or not (value := value.strip()):
        return tr("is missing; expected text in quotes")
    if name == "cookie_secret" and len(value) < SHORTEST_SECRET:
        return tr("is too short; expected at least {least} random characters", least=SHORTEST_SECRET)
    if name not in ("address", "provider"):
        return None
    try:
        url = urlsplit(value)
        is_safe = bool(url.hostname) and (url.scheme == "https" or (url.scheme == "http" and url.hostname in LOOPBACK))
    except ValueError:
        is_safe = False
    if not is_safe:
        return tr("must begin with https://")
    if name == "address" and (url.path.strip("/") or url.query or url.fragment):
        return tr("must have nothing after the host's name, as in https://planner.example.com")
    return None
