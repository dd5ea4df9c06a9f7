"""The dashboard's pages, run with no browser."""

import html
import re
from pathlib import Path

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

import dashboards
from dashboards.shell.scripts import SCRIPTS

APP = str(Path(dashboards.__file__).with_name("app.py"))
PAGES = sorted(SCRIPTS)
# Each AppTest would search every installed package for components, for longer than it takes to draw. Ours are inline.
BidiComponentManager.discover_and_register_components = lambda *_, **__: None


class Page:
    def __init__(self, name, tab=None):
        self.name, self.tab, self.app = (
            name,
            tab,
            AppTest.from_file(APP, default_timeout=120).switch_page(SCRIPTS[name]),
        )
        self.run()

    def run(self):
        if self.tab:
            self.app.query_params[f"{self.name}_tab"] = self.tab
        self.app.run()
        assert not self.app.exception, self.app.exception[0].stack_trace
        return self

    def widget(self, kind, label):
        return next(widget for widget in getattr(self.app, kind) if widget.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.run()

    def click(self, label):
        return self.set("button", label, True)

    @property
    def metrics(self):
        return {metric.label: metric.value for metric in self.app.metric}

    @property
    def notices(self):
        return html.unescape(re.sub("<[^>]*>", "", "\n".join(element.proto.body for element in self.app.get("html"))))

    def table(self, index=0):
        return self.app.dataframe[index].value
