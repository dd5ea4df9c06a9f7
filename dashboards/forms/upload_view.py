"""Upload a scenario's files, and say what a sheet or a column is."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from dashboards.forms import account_view, column_choice, mending, scenario_choice
from dashboards.shell import session, visit, widgets
from harvest.languages import mark, tr
from harvest.model.instance import Instance
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES
from harvest.reports.labels import table_title, with_currency
from harvest.reports.reading import account_of
from harvest.workspace.drafts.uploads import Upload, UploadReading
from harvest.workspace.forms import UNUSED, UPLOAD_SUFFIXES, as_setting
from harvest.workspace.scenarios import warnings_about


def show_upload(save: Callable[[], None]) -> None:
    upload = Upload(session.workspace())
    st.write(
        tr(
            "One workbook, one zip, or a file for each table. Stands and clients may also be a shapefile with all its "
            "parts, a GeoPackage, KML or GeoJSON. A mended file takes the place of the one before it."
        )
    )
    widgets.file_drop(tr("Scenario files"), UPLOAD_SUFFIXES, partial(_add, upload), several=True)
    # What comes and goes has containers, or the fields below would move, and lose what is being typed in them.
    with st.container():
        if replaced := st.session_state.pop("replaced", None):
            widgets.notice(tr("The new upload takes the place of {names}.", names=", ".join(replaced)))
    if not upload.arrivals:
        return
    with st.container(horizontal=True):
        for name in upload.arrivals:
            label = widgets.escaped(name)
            st.button(
                label,
                f"remove {name}",
                tr("Remove this file"),
                visit.callback(upload.remove, True),
                (name,),
                icon=":material/close:",
            )
    with st.container():
        outcome = scenario_choice.reading_of(upload)
        _verdict(upload, outcome, save)
    mending.offer(upload, outcome)
    st.subheader(tr("Say what is what"))
    with st.container():
        _earlier_choices(upload)
    views = {
        mark("Columns and units"): lambda: _columns(upload, outcome),
        mark("Sheets and files"): lambda: _sheets(upload, outcome),
        mark("Settings"): lambda: _settings(upload, outcome),
    }
    widgets.tabs("choices", views)
    _own_choices(upload)
    if outcome.account.tables:
        account_view.show_unused(outcome.account)


def _add(upload: Upload, files: Mapping[str, bytes]) -> None:
    st.session_state["replaced"] = upload.add(files)
    scenario_choice.open_next(scenario_choice.UPLOAD)


def _choose(upload: Upload, setting: str, answer: str | None) -> None:
    upload.choose(setting, answer)
    scenario_choice.open_next(scenario_choice.UPLOAD)


def _verdict(upload: Upload, outcome: UploadReading, save: Callable[[], None]) -> None:
    if not (scenario := outcome.scenario):
        widgets.show_findings(outcome.errors, "error")
        widgets.show_findings(outcome.warnings, "warning")
        st.caption(
            tr("Upload a mended file, or choose what a sheet, column or setting is under **Say what is what**, below.")
        )
        return
    stands = len(scenario.tables["stands"])
    widgets.notice(
        (
            tr(
                "{name}: {stands:,} stands over {days} days, with no errors.",
                name=scenario.name,
                stands=stands,
                days=scenario.days,
            )
            if upload.is_unsaved
            else tr(
                "{name}: {stands:,} stands over {days} days, with no errors. It is saved as scenario {saved_as}.",
                name=scenario.name,
                stands=stands,
                days=scenario.days,
                saved_as=upload.saved_as,
            )
        ),
        "good",
    )
    widgets.show_findings(warnings_about(scenario), "warning")
    account_view.show_totals(account_of(Instance(scenario)))
    if upload.is_unsaved and st.button(tr("Save this scenario"), type="primary"):
        save()


def _earlier_choices(upload: Upload) -> None:
    if names := dict(reversed(session.workspace().scenario_names().items())):
        st.columns(2)[0].selectbox(
            tr("Read these files like those of"),
            names,
            list(names).index(upload.like) if upload.like in names else None,
            lambda number: tr("{name} (saved {number})", name=names[number], number=number),
            placeholder=tr("No earlier scenario"),
            **visit.on_change(
                f"like {upload.version}", upload.read_like, upload.like if upload.like in names else None
            ),
        )
    if remembered := upload.remembered():
        lines = (as_setting(name, value) for name, value in remembered.items())
        widgets.notice("\n".join([tr("These choices come from it:"), *lines]))


def _own_choices(upload: Upload) -> None:
    if upload.chosen:
        st.caption(tr("Your choices are saved with the scenario. They can also be written in its settings, like this:"))
        st.code("\n".join(as_setting(name, value) for name, value in upload.chosen.items()), "toml")


def _columns(upload: Upload, outcome: UploadReading) -> None:
    tables = {table.table: table for table in outcome.account.tables if table.columns}
    if not tables:
        widgets.notice(tr("No table has been found yet. Say which is which under Sheets and files."))
        return
    findings = outcome.errors or (outcome.scenario._remarks if outcome.scenario else ())
    doubted = [name for name, table in tables.items() if any(finding.file == table.source for finding in findings)]
    if st.session_state.get("columns of") not in tables:
        st.session_state["columns of"] = (doubted or list(tables))[0]
    titles = {
        name: tr("{name}, from {source}", name=table_title(name), source=table.source) for name, table in tables.items()
    }
    table = tables[st.columns(2)[0].selectbox(tr("Table"), titles, format_func=titles.__getitem__, key="columns of")]
    choose = partial(_choose, upload)
    column_choice.show(column_choice.Chooser(choose, upload.chosen, str(upload.version), outcome.errors), table)


def _sheets(upload: Upload, outcome: UploadReading) -> None:
    sheets = [
        (table.sheet, table.source, table.table.replace("_shapes", "s"))
        for table in outcome.account.tables
        if table.sheet
    ]
    sheets = [(item.sheet, item.source, UNUSED) for item in outcome.account.unused if item.sheet] + sheets
    options = {UNUSED: tr("Not used")} | {name: table_title(name) for name in ("scenario", *TABLES)}
    for sheet, source, now in sheets[: column_choice.MOST_ROWS_OF_CHOICES]:
        left, middle, right = st.columns([3, 3, 2], vertical_alignment="center")
        with left:
            widgets.notice(source, "quiet")
        setting, key = f"sheets.{sheet}", f"sheet {upload.version} {source}"
        middle.selectbox(
            widgets.escaped(tr("What {sheet} is", sheet=sheet)),
            options,
            list(options).index(now),
            options.__getitem__,
            label_visibility="collapsed",
            **visit.on_change(key, partial(_choose, upload, setting), now),
        )
        if upload.chosen.get(setting) != now:
            right.button(
                tr("That is right"),
                f"confirm {key}",
                on_click=visit.callback(upload.choose),
                args=(setting, now),
                type="tertiary",
            )


def _settings(upload: Upload, outcome: UploadReading) -> None:
    st.caption(tr("What you give here comes before what the files say. In grey is what they do say."))
    tables = outcome.account.tables
    read = {
        column.taken_as: column.example for table in tables if table.table == "scenario" for column in table.columns
    }
    fields = [(c.name, with_currency(c.label, ""), tr(c.note), c.choices) for c in SETTINGS.columns]
    names = [table.table for table in tables if table.table != "scenario"]
    cited = [name for name in names if f"decimal_in.{name}" in str(outcome.scenario and outcome.scenario._remarks)]
    for name in cited + [name for name in names if f"decimal_in.{name}" in upload.chosen]:
        fields.append(
            (f"decimal_in.{name}", tr("Decimal mark in {name}", name=name), "", SETTINGS.column("decimal").choices)
        )
    for k, (name, label, note, choices) in enumerate(dict.fromkeys(fields)):
        if k % 4 == 0:
            places = st.columns(4)
        said = upload.chosen.get(name)
        stored = (said if said in choices else None) if choices else said or ""
        about = {"help": note, **visit.showing(f"setting {name}", stored, partial(_choose, upload, name))}
        about["placeholder"] = read.get(name, tr("Worked out") if name in READING_SETTINGS[:3] else "")
        if choices:
            places[k % 4].selectbox(label, choices, None, **about)
        else:
            places[k % 4].text_input(label, **about)
