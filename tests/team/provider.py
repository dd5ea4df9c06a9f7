"""A provider of OpenID Connect on loopback, and the round of signing in with it."""

import logging
import os
import socket
import time
import warnings
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from tests.dashboard.browser import settled

with warnings.catch_warnings(record=True):  # Authlib turns on its own warnings, about how the provider uses it
    import oidc_provider_mock
    from authlib.integrations.flask_oauth2.requests import FlaskOAuth2Request
    from oidc_provider_mock._app import OpenIDCode


def _bridge_to_newer_authlib():
    """The provider uses parts of Authlib's server that later versions dropped. Our side of the round is untouched."""
    if hasattr(FlaskOAuth2Request, "redirect_uri"):
        return
    for name in ("redirect_uri", "data"):
        setattr(FlaskOAuth2Request, name, property(lambda request, name=name: getattr(request.payload, name)))

    def claims(grant, _):
        config = grant.get_jwt_config(None)
        return {"iss": config["iss"], "exp": int(time.time()) + config["exp"]}

    OpenIDCode.get_client_claims = claims
    OpenIDCode.resolve_client_private_key = lambda grant, _: grant.get_jwt_config(None)["key"]


@contextmanager
def provider(address, names, folder=".", seconds=3600):
    """Turn signing in on for a dashboard at that address. Each name has a verified e-mail, but `unverified`."""
    _bridge_to_newer_authlib()
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    users = [
        oidc_provider_mock.User(
            sub=name,
            claims={
                "email": f"{name.replace('unverified', 'owner')}@example.com",
                "email_verified": name != "unverified",
            },
        )
        for name in names
    ]
    with oidc_provider_mock.run_server_in_thread(
        user_claims=users, access_token_max_age=timedelta(seconds=seconds)
    ) as server:
        settings = {"address": address, "provider": f"http://127.0.0.1:{server.server_port}", "client_id": "planner"}
        settings |= {"client_secret": "only for tests", "cookie_secret": "only for tests " * 3}
        Path(folder, "sign-in.toml").write_text("".join(f'{name} = "{value}"\n' for name, value in settings.items()))
        yield


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def signed_in(browser, address, name, **options):
    """Give a page of a browser of its own, in which that person has signed in."""
    page = browser.new_context(**{"viewport": {"width": 1400, "height": 1000}} | options).new_page()
    page.set_default_timeout(int(os.environ.get("BROWSER_SECONDS", 60)) * 1000)
    page.route(lambda url: "127.0.0.1" not in url and "localhost" not in url, lambda route: route.abort())
    page.goto(address)
    sign_in(page, name)
    return page


def sign_in(page, name):
    page.get_by_role("button", name="Sign in", exact=True).click()
    page.get_by_role("button", name=name, exact=True).click()
    page.get_by_role("button", name="Sign out").wait_for()
    settled(page)
