"""Tables as HTML pages that print on A4."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import jinja2
import pandas as pd
from markupsafe import Markup

from harvest.files.words.vocabulary import plain
from harvest.languages import current, tr
from harvest.reports.labels import labelled, written
from harvest.reports.report import Report


class WrittenSheet(NamedTuple):
    """Describes one printed page. Its tables are by title, and an empty one is left out."""

    title: str
    tables: Mapping[str, pd.DataFrame]
    footer: str
    bar: Markup = Markup()


def hours_bar(trip_hours: Sequence[float], day: float) -> Markup:
    """Draw a truck's day as a bar with a numbered piece for each trip. It has borders, so it prints without colour."""
    piece = Markup(
        '<span style="box-sizing:border-box;width:{:.2f}%;border-right:2px solid #2f6b4f;background:#cfe5d7;'
        'text-align:center;overflow:hidden">{}</span>'
    )
    pieces = Markup().join(piece.format(100 * hours / day, k) for k, hours in enumerate(trip_hours, start=1))
    return Markup('<div class="hours" style="display:flex;min-width:9em;border:1px solid #2f6b4f">{}</div>').format(
        pieces
    )


def file_stems(names: Sequence[str], kind: str) -> dict[str, str]:
    """Make a file name for each name. The number keeps apart names that differ only in what a file name cannot hold."""
    return {
        name: f"{k:02}-{re.sub('[^a-z0-9]+', '-', plain(name))[:40].strip('-') or kind}"
        for k, name in enumerate(names, start=1)
    }


def printed(report: Report, *sheets: WrittenSheet) -> bytes:
    scenario = report.run.scenario
    shown = [
        sheet._asdict()
        | {
            "tables": [
                written_table(title, labelled(t, report.currency)) for title, t in sheet.tables.items() if len(t)
            ]
        }
        for sheet in sheets
    ]
    subtitle = (
        tr("{title}, {start} to {end}", title=report.title, start=scenario.start, end=scenario.end)
        if not report.window
        else report.title
    )
    words = {"title": sheets[0].title, "subtitle": subtitle, "language": current(), "done": tr("Done")}
    return template("sheet.html").render(sheets=shown, **words).encode()


def written_table(title: str, table: pd.DataFrame) -> dict[str, Any]:
    """Give a table that has its headings in the form that the templates take."""
    numeric = [kind.kind in "fi" for kind in table.dtypes]
    return {"title": title, "headings": list(table.columns), "numeric": numeric, "rows": written(table)}


@cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(loader=jinja2.PackageLoader("harvest.exports"), autoescape=True)
    return environment.get_template(name)
