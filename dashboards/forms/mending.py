"""Mend an upload's wrong cells on the page. The files stay as they are, and the account says what was changed."""

import streamlit as st

from dashboards.forms import scenario_choice
from dashboards.shell import visit, widgets
from harvest.errors import Finding
from harvest.languages import tr
from harvest.workspace.drafts.uploads import Correction, Upload, UploadReading

MOST_SHOWN = 12


def offer(upload: Upload, outcome: UploadReading) -> None:
    with st.container():
        _wrong_cells(upload, outcome)
        _corrections(upload)


def _wrong_cells(upload: Upload, outcome: UploadReading) -> None:
    cells = {(e.file, e.row, e.column or "", e.value or ""): e for e in outcome.wrong_cells() if e.file and e.row}
    if cells:
        st.subheader(tr("Mend the cells here"))
    for place, error in list(cells.items())[:MOST_SHOWN]:
        _cell(upload, Correction(*place, None), error)


def _corrections(upload: Upload) -> None:
    for number, made in enumerate(upload.corrections):
        st.button(
            widgets.escaped(f"{made.file}: {made.in_words()}"),
            f"correction {upload.version} {number}",
            tr("Take this back"),
            visit.callback(upload.take_back, True),
            (made,),
            icon=":material/close:",
        )


def _cell(upload: Upload, blank: Correction, error: Finding) -> None:
    def correct(text: str | None) -> None:
        upload.correct(blank._replace(text=text))
        scenario_choice.open_next(scenario_choice.UPLOAD)

    key = f"cell {blank}"  # the row has one too, so that typing in it goes on while the row above is mended and goes
    left, middle, right = st.container(key=f"row of {key}").columns([5, 2, 2], vertical_alignment="center")
    with left:
        widgets.notice(
            tr("{file}, row {row}, column {column}", file=error.file, row=error.row, column=error.column), "quiet"
        )
    middle.text_input(
        tr("Right value for row {row}", row=blank.row),
        blank.value,
        label_visibility="collapsed",
        **visit.on_change(key, correct, blank.value, True),
    )
    right.button(
        tr("Leave the row out"), f"out {key}", on_click=visit.callback(correct, True), args=(None,), type="tertiary"
    )
