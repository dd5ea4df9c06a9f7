"""The account of a reading, as tables."""

import pandas as pd
import streamlit as st

from dashboards.shell import widgets
from harvest.languages import tr
from harvest.model.account import Account
from harvest.reports import reading


def show_totals(account: Account) -> None:
    st.subheader(tr("Control totals"))
    st.caption(tr("Hold these against the figures that you know."))
    widgets.facts(account.totals)


def show_unused(account: Account) -> None:
    st.subheader(tr("Not used"))
    if account.unused:
        headings = list(map(tr, reading.UNUSED_HEADINGS))
        widgets.table(pd.DataFrame(reading.unused_rows(account), columns=headings), tr("what was not used"))
    else:
        widgets.notice(tr("Every file, sheet, column, setting and row was used."), "good")


def show_account(account: Account) -> None:
    if account.totals:
        show_totals(account)
    if not account.tables:
        widgets.notice(tr("No account of this scenario's files was kept."))
        return
    show_unused(account)
    st.subheader(tr("Each table and column"))
    rows = [
        (reading.table_name(table.table), table.source, *row)
        for table in account.tables
        for row in reading.column_rows(table)
    ]
    widgets.table(
        pd.DataFrame(rows, columns=["table", "from", *map(tr, reading.COLUMN_HEADINGS)]),
        tr("columns as read"),
        height=600,
    )
