"""Our own widgets, each a script and a style sheet. The code is trusted, so users' names reach it only as data."""

import time
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


@cache
def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def draw_again_in(seconds: float, key: str) -> None:
    """Have a fragment that follows a search drawn again after some seconds."""
    mount("timer", f"timer {key}", {"seconds": seconds, "turn": time.time()}, on_message_change=lambda: None)


def mount(name: str, key: str, data: dict[str, Any], **callbacks: Any) -> None:
    script, style = _source("elements.js") + _source(f"{name}.js"), _source("shared.css") + _source(f"{name}.css")
    st.components.v2.component(f"harvest_{name}", js=script, css=style)(key=key, data=data, **callbacks)
