"""Carry the targets into a replan. A total's period that is under way gets a row of its own, less what was done."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.facts import Haul, Past
from harvest.model.instance import Instance
from harvest.model.rules.targets import AMOUNT, CUT, DELIVERED, Lots, calendar_period, kind_of, periods_of, wood_sums
from harvest.model.scenario import BegunTotal, Row, Scenario, day_of
from harvest.model.targets import narrowings_of
from harvest.replanning.state.calendar import DAY


def with_days_pinned(scenario: Scenario, earlier: Sequence[Row] = ()) -> Scenario:
    """Write out the days of each total that is for "the whole plan", so that they do not roll on with the replans.

    One that is among the `earlier` targets keeps the days that it had.
    """
    days = {_identity(row): (row["from"], row["to"]) for row in earlier if _is_for_the_plan(row)}

    def pinned(row: Row) -> Row:
        first, last = days.get(_identity(row), (scenario.start, scenario.end))
        own = row | {"from": row["from"] or first, "to": row["to"] or last}
        return own if _is_for_the_plan(row) and own["from"] <= own["to"] else row

    return replace(scenario, tables={**scenario.tables, "targets": tuple(map(pinned, scenario.tables["targets"]))})


def still_running(past: Past) -> list[Row]:
    """List the totals for one period whose days are not over by the last morning."""
    rows = filter(_is_for_the_plan, past.scenario.tables["targets"])
    return [row for row in rows if row["from"] and row["to"] and row["to"] >= past.mornings[-1]]


def days_kept(newer: Scenario, earlier: Sequence[Row]) -> Iterator[Finding]:
    """Say which of a newer scenario's totals have other days than its own."""
    for own, kept in zip(*(with_days_pinned(newer, rows).tables["targets"] for rows in ((), earlier)), strict=True):
        if own != kept:
            yield Finding(
                tr(
                    'The target "{target}" keeps its days, {first} to {last}. To change them, give its from and to.',
                    target=kept["target"],
                    first=kept["from"],
                    last=kept["to"],
                )
            )


def begun_totals(past: Past, hauls: Sequence[Haul], end: date) -> Iterator[BegunTotal]:
    """List the totals whose period is under way on the last morning."""
    first, origin = past.mornings[-1], past.scenario.start
    for row in filter(_is_total, targets_to_come(past)):
        closes = min(calendar_period(first, row["per"])[1] if row["per"] else row["to"] or end, row["to"] or date.max)
        opens, _, share = next((own for own in periods_of(row, origin, closes) if own[1] >= first), (first, first, 1.0))
        if opens < first:
            done = _done(past, hauls, row | {"per": None, "from": opens, "to": first - DAY})
            yield BegunTotal(dict(row), first, closes, share, done)


def targets_to_come(past: Past) -> list[Row]:
    return [row for row in past.scenario.tables["targets"] if not row["to"] or row["to"] >= past.mornings[-1]]


def already_passed(totals: Sequence[BegunTotal]) -> Iterator[Finding]:
    for row, _, last, share, done in totals:
        if row["max"] is not None and done > row["max"] * share + 0.5:
            yield Finding(
                tr(
                    'The target "{target}" is already passed by {over:,.0f}, so its most up to {last} is below 0.',
                    target=row["target"],
                    over=done - row["max"] * share,
                    last=last,
                )
            )


def _is_for_the_plan(row: Row) -> bool:
    return _is_total(row) and not row["per"]


def _identity(row: Row) -> tuple[str | None, ...]:
    return row["target"], row["measure"], *(row[name] for name in narrowings_of(row["measure"]))


def _is_total(row: Row) -> bool:
    return kind_of(row["measure"]) in (CUT, DELIVERED)


def _done(past: Past, hauls: Sequence[Haul], row: Row) -> float:
    """Add up the facts that count toward a total of one period."""
    scenario, tables = past.scenario, past.scenario.tables
    if kind_of(row["measure"]) == CUT:
        blocks, firms = (
            {r["stand"]: r["block"] for r in tables["stands"]},
            {r["crew"]: r["contractor"] for r in tables["crews"]},
        )
        return sum(
            m3
            for cut in past.cuts
            if row["from"] <= cut.date <= row["to"]
            for product, m3 in past.by_product(cut).items()
            if all(
                row[name] in (None, own)
                for name, own in (
                    ("product", product),
                    ("crew", cut.crew),
                    ("contractor", firms.get(cut.crew)),
                    ("block", blocks[cut.stand]),
                )
            )
        )
    settings = {**scenario.settings, "days": day_of(scenario, row["to"]) + 1}
    instance = Instance(replace(scenario, settings=settings, tables={**tables, "targets": (row,)}))
    own = [
        haul
        for haul in hauls
        if haul.origin == "stand" and row["from"] <= haul.date <= row["to"] and haul.client in instance.client_index
    ]
    numbers = [
        (
            instance.product_index[h.product],
            instance.stand_index[h.stand],
            0,
            instance.client_index[h.client],
            day_of(scenario, h.date),
        )
        for h in own
    ]
    lots = Lots(*np.array(numbers, np.int64).reshape(-1, len(Lots._fields)).T)
    return float(wood_sums(instance.targets, lots, np.array([haul.m3 for haul in own]))[0, AMOUNT])
