"""The account of a reading, as tables."""

import pandas as pd
import streamlit as st

from dashboards import widgets
from harvest.model.account import Account
from harvest.reports import reading


def show_totals(account: Account) -> None:
    st.subheader("Control totals")
    st.caption("Hold these against the figures that you know.")
    widgets.facts(account.totals)


def show_unused(account: Account) -> None:
    st.subheader("Not used")
    if account.unused:
        widgets.table(pd.DataFrame(reading.unused_rows(account), columns=reading.UNUSED_HEADINGS), "what was not used")
    else:
        widgets.notice("Every file, sheet, column, setting and row was used.", "good")


def show_account(account: Account) -> None:
    if account.totals:
        show_totals(account)
    if not account.tables:
        widgets.notice("No account of this scenario's files was kept.")
        return
    show_unused(account)
    st.subheader("Each table and column")
    rows = [(table.table, table.source, *row) for table in account.tables for row in reading.column_rows(table)]
    widgets.table(
        pd.DataFrame(rows, columns=["Table", "From", *reading.COLUMN_HEADINGS]), "columns as read", height=600
    )
