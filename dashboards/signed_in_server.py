"""What Streamlit serves when signing in is on: the same pages, with the provider's settings and guarded downloads."""

import os
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from dashboards import sign_in_file
from dashboards.shell.downloads import OnlyForWhoAsked
from dashboards.shell.sign_in import SETTINGS_VARIABLE

app = st.App(
    Path(__file__).with_name("app.py"),
    secrets=sign_in_file.read(Path(os.environ[SETTINGS_VARIABLE])).for_streamlit(),
    middleware=[Middleware(OnlyForWhoAsked)],
)
