"""Who a visitor is. Streamlit has the provider vouch for them, but checks neither the expiry nor the address."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import streamlit as st

from harvest.errors import HarvestError
from harvest.model.runs.team import Actor, address_of

SETTINGS_VARIABLE = "HARVEST_SIGN_IN"  # the launcher puts the path of the settings there
OPEN_VARIABLE = "HARVEST_OPEN_TO_ALL"  # and sets this when it listens beyond loopback with none
VERIFIED = ("email_verified", "xms_edov")  # the standard's claim, and Microsoft's


class Identity(NamedTuple):
    """Holds who a visitor is, and until when. With no `actor` they are whoever started the dashboard."""

    actor: Actor | None
    until: float = math.inf


NOBODY = Identity(Actor("", is_signed_in=True), 0.0)


def is_on() -> bool:
    return bool(os.environ.get(SETTINGS_VARIABLE))


def is_open_to_all() -> bool:
    return bool(os.environ.get(OPEN_VARIABLE))


def claims() -> Mapping[str, Any]:
    """Give what the provider said of the visitor; nothing if they have not signed in."""
    return st.user.to_dict() if st.user.get("is_logged_in") else {}


def identity() -> Identity:
    """Tell who the visitor is. One whose address is not verified, or whose token has no expiry, is nobody."""
    if not is_on():
        return Identity(Actor("") if is_open_to_all() else None)
    said = claims()
    if any(str(said.get(name)).lower() == "true" for name in VERIFIED):
        with suppress(HarvestError, KeyError, TypeError, ValueError):
            return Identity(Actor(address_of(str(said["email"])), is_signed_in=True), float(said["exp"]))
    return NOBODY
