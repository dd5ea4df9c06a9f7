"""The short form for one target, in a planner's words."""

import streamlit as st

from dashboards.shell import widgets
from harvest.errors import HarvestError
from harvest.languages import current, formatted, tr
from harvest.model.scenario import Row, Scenario
from harvest.reports.labels import label
from harvest.reports.management.targets import PERS, in_words
from harvest.workspace.drafts import targets
from harvest.workspace.forms import read_number


def ask(scenario: Scenario) -> Row | None:
    """Draw the form, and give its row of targets. None until it has a limit."""
    qualities, top = targets.qualities(scenario), st.columns(3)
    purposes = {tr(own.title): own for own in targets.PURPOSES if qualities or own.measure != "mean "}
    title = top[0].selectbox(
        tr("What the target is for"), purposes, key=f"purpose in {current()}", persist_state="session"
    )
    purpose = purposes[title]
    key, measure, unit = f"target for {purpose.measure}", purpose.measure, f" ({tr(purpose.unit)})" * bool(purpose.unit)
    pers = {"": tr("At the end") if measure == "roadside" else tr("Over the whole time")} | {
        per: tr(words).capitalize() for per, words in PERS.items()
    }
    per = top[1].selectbox(
        tr("When it counts"), pers, list(pers).index(purpose.per or ""), pers.__getitem__, key=f"{key} per"
    )
    if measure == "mean ":
        measure += (title := top[2].selectbox(tr("Which column of the stands"), qualities, key=f"{key} quality"))
    row: Row = {"measure": measure, "per": per or None}
    choices = {
        name: own
        for name in purpose.narrowings
        if len(own := targets.names_for(scenario, name)) > (name != "contractor")
    }
    for (name, own), column in zip(choices.items(), st.columns(max(len(choices), 3)), strict=False):
        row[name] = column.selectbox(label(name), own, None, placeholder=tr("All"), key=f"{key} {name}")
    usual, columns = formatted(targets.usual_miss_cost(scenario, purpose.measure), "g"), st.columns(3)
    fields = {
        "min": (tr("At least") + unit, "", None),
        "max": (tr("At most") + unit, "", None),
        "miss_cost": (
            tr("Cost of a miss") + f" ({scenario.currency})" * bool(scenario.currency),
            usual,
            tr(purpose.miss),
        ),
    }
    texts = {
        name: column.text_input(
            widgets.escaped(words), default, key=f"{key} {name} {default}", help=hint, persist_state="session"
        )
        for (name, (words, default, hint)), column in zip(fields.items(), columns, strict=True)
    }
    named = " ".join([title, *(row[name] for name in choices if row[name])])
    columns = st.columns(3)
    row["target"] = columns[0].text_input(tr("Name"), placeholder=named, key=f"{key} name").strip() or named
    for (name, words), column in zip({"from": tr("From"), "to": tr("To")}.items(), columns[1:], strict=True):
        with column:
            blank = tr("The plan's first day") if name == "from" else tr("The plan's last day")
            row[name] = widgets.day_field(words, f"{key} {name}", scenario, None, inside=False, blank=blank)
    row |= {name: read_number(fields[name][0], text) if text.strip() else None for name, text in texts.items()}
    if row["min"] is None and row["max"] is None:
        widgets.notice(tr("Give a least value, a most, or both."), "quiet")
        return None
    if row["miss_cost"] is None:
        raise HarvestError(tr("Give the cost of a miss. The dearer it is, the harder the plan tries."))
    if None not in (row["min"], row["max"]) and row["min"] > row["max"]:
        raise HarvestError(tr("The least value is above the most."))
    price = f"{formatted(row['miss_cost'], 'g')} {scenario.currency}"
    widgets.notice(f"{in_words(row)}. {tr('Cost of a miss')}: {price}. {tr(purpose.miss)}.")
    return row
