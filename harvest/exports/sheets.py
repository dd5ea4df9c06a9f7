"""Tables as HTML pages that print on A4."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from harvest.files.words.vocabulary import plain
from harvest.languages import current, tr
from harvest.reports.labels import labelled, written
from harvest.reports.report import Report


class Sheet(NamedTuple):
    """Begins a page. Its tables are by title, and an empty one is left out."""

    title: str
    tables: Mapping[str, pd.DataFrame]
    footer: str


def file_stems(names: Sequence[str], kind: str) -> dict[str, str]:
    """The number keeps apart names that differ only in what a file name cannot hold."""
    return {
        name: f"{k:02}-{re.sub('[^a-z0-9]+', '-', plain(name))[:40].strip('-') or kind}"
        for k, name in enumerate(names, start=1)
    }


def printed(report: Report, *sheets: Sheet) -> bytes:
    scenario = report.run.scenario
    shown = [
        sheet._asdict() | {"tables": [_table(title, t, report.currency) for title, t in sheet.tables.items() if len(t)]}
        for sheet in sheets
    ]
    subtitle = (
        tr("{title}, {start} to {end}", title=report.title, start=scenario.start, end=scenario.end)
        if not report.window
        else report.title
    )
    words = {"title": sheets[0].title, "subtitle": subtitle, "language": current(), "done": tr("Done")}
    return _template().render(sheets=shown, **words).encode()


def _table(title: str, table: pd.DataFrame, currency: str) -> dict[str, Any]:
    table = labelled(table, currency)
    numeric = [kind.kind in "fi" for kind in table.dtypes]
    return {"title": title, "headings": list(table.columns), "numeric": numeric, "rows": written(table)}


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(loader=jinja2.PackageLoader("harvest.exports"), autoescape=True)
    return environment.get_template("sheet.html")
