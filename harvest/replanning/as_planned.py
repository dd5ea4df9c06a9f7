"""The facts of the days since a plan began, if all went as it says. What a planner records then replaces them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.facts import Cut, Downgrade, Draw, Haul, Past, Pile, Source, Terms, orders_in
from harvest.model.news import NAMED_IN, as_closures, in_words
from harvest.model.scenario import News, date_of
from harvest.replanning.state.calendar import DAY
from harvest.reports import mills
from harvest.reports.report import Report


def carried_out(past: Past, report: Report, first: date) -> Past:
    """Add to the past all that a plan had, up to the morning of `first`."""
    terms = Terms.of(report.run.scenario, orders_in(past.scenario), past.mornings[-1], first)
    piles, begun = report.piles, {cut.stand for cut in past.cuts if cut.m3}
    wasted = piles[
        (piles["waste_m3"] > 0) & (piles["expiry"] < pd.Timestamp(first)) & piles["product"].isin(terms.lower)
    ]
    let_spoil = tuple(Pile(row.stand, row.product, row.cut.date(), row.waste_m3) for row in wasted.itertuples())
    moved = report.run.plan.downgrades[["stand", "cut", "from", "to", "m3"]].itertuples(index=False)
    downgrades = tuple(Downgrade(stand, cut.date(), *rest) for stand, cut, *rest in moved if cut.date() < first)
    planned = {job.stand: job.pattern for job in report.run.plan.schedule if job.pattern and job.stand not in begun}
    return replace(
        past,
        patterns={**past.patterns, **planned},
        terms=(*past.terms, terms._replace(let_spoil=let_spoil, downgrades=downgrades)),
        mornings=(*past.mornings, first),
        cuts=(*past.cuts, *cuts(report, first)),
        hauls=(*past.hauls, *hauls(report, first)),
        draws=(*past.draws, *_draws(report, first)),
    )


def cuts(report: Report, first: date) -> Iterator[Cut]:
    instance, scenario = report.instance, report.run.scenario
    slots, jobs = report.cutting.in_order(), report.cutting.jobs
    ends = set(zip(jobs.stand[jobs.finished].tolist(), jobs.last_day[jobs.finished].tolist(), strict=True))
    for day, crew, stand, m3 in zip(*(own.tolist() for own in slots[:4]), strict=True):
        when, names = date_of(scenario, day), (instance.stands[stand], instance.crews[crew])
        for product in np.flatnonzero(instance.share[stand]) if when < first else ():
            own = instance.products[product], float(m3 * instance.share[stand, product])
            yield Cut(when, *names, *own, "yes" if (stand, day) in ends else None)


def hauls(report: Report, first: date) -> Iterator[Haul]:
    sent = report.run.plan.deliveries
    for row in sent[sent["date"] < pd.Timestamp(first)].itertuples():
        yield Haul(row.date.date(), row.stand, row.product, row.client, row.order or None, row.m3, row.cut.date())
    for origin, table, source, client in (
        ("supplier", report.run.plan.purchases, "supplier", "client"),
        ("yard", report.run.plan.transfers, "from", "to"),
    ):
        for row in table[table["date"] < pd.Timestamp(first)].to_dict("records"):
            day = row["date"].date()
            yield Haul(day, row[source], row["product"], row[client], None, row["m3"], day, cast(Source, origin))


def _draws(report: Report, first: date) -> Iterator[Draw]:
    days = mills.daily(report).dropna(subset="stock_m3")
    for row in days[days["date"] < pd.Timestamp(first)].itertuples():
        if row.used_m3:
            yield Draw(row.date.date(), row.client, row.product, row.used_m3)


def not_dispatched(report: Report, news: Sequence[News], first: date) -> list[News]:
    """Leave out the news of carriers whose days before `first` were all dispatched with it."""
    scenario, asked = report.run.scenario, report.dispatch

    def is_allowed_for(item: News) -> bool:
        if not asked or NAMED_IN[item.kind] != "carriers" or item not in scenario._news:
            return False
        return asked.since <= max(item.first, scenario.start) and min(item.last, first - DAY) <= asked.window.last

    return [item for item in news if not is_allowed_for(item)]


def despite_news(past: Past, news: Sequence[News], logged: Collection[str]) -> tuple[Past, list[Finding]]:
    """Take out of the past what the news ruled out.

    What was planned for days that turned out to be closed was not done. `logged` are the logs that say what was.
    """
    cuts, hauls, draws, warnings = list(past.cuts), list(past.hauls), list(past.draws), []
    for item in news:
        first, closed = max(item.first, past.mornings[-2]), as_closures(past.scenario, item)
        lost_cuts = {c for c in cuts if "cutting" not in logged and first <= c.date <= item.last and _stops(closed, c)}
        lost = {h for h in hauls if not h.logged and first <= h.date <= item.last and _stops(closed, h)}
        if item.kind == "client":  # a closed mill uses nothing
            draws = [draw for draw in draws if draw.client != item.name or not first <= draw.date <= item.last]
        elif (
            NAMED_IN[item.kind] == "carriers"
            and "hauled" not in logged
            and first <= item.last
            and first < past.mornings[-1]
        ):
            message = tr(
                "{news}: the hauls of those days are still taken as planned. A log would settle it.",
                news=in_words(item),
            )
            warnings.append(Finding(message))
        unfinished = {cut.stand for cut in lost_cuts}
        cuts = [
            c._replace(finished=None) if c.stand in unfinished and c.date >= past.mornings[-2] else c
            for c in cuts
            if c not in lost_cuts
        ]
        hauls = [haul for haul in hauls if haul not in lost]
        if m3 := sum(fact.m3 for fact in lost_cuts) + sum(
            h.m3 for h in lost if "hauled" not in logged or h.origin != "stand"
        ):
            message = tr(
                "{news}: the {m3:,.0f} m³ that the plan had there on those days are taken as not done. A log would "
                "settle it.",
                news=in_words(item),
                m3=m3,
            )
            warnings.append(Finding(message))
    return replace(past, cuts=tuple(cuts), hauls=tuple(hauls), draws=tuple(draws)), warnings


def too_late(past: Past, known: Sequence[News], news: Sequence[News]) -> Iterator[Finding]:
    """Warn of news that was told, changed or lifted after its days had been replanned. Only a log changes those."""
    since = past.mornings[-2]
    then, now = (
        {replace(own, last=min(own.last, since)) for own in items if own.first < since} for items in (known, news)
    )
    facts: list[Cut | Haul] = [*past.cuts, *past.hauls]
    guessed = {fact.date for fact in facts if not fact.logged and fact.date < since}
    for item in {own.id: own for own in (*known, *news) if any(own.id == other.id for other in then ^ now)}.values():
        if guessed and item.last >= min(guessed):
            yield Finding(
                tr(
                    "{news}: this was told, changed or lifted after {since}. The days before stay as they were taken, "
                    "unless a log says otherwise.",
                    news=in_words(item),
                    since=since,
                )
            )


def _stops(closed: set[tuple[str, str]], fact: Cut | Haul) -> bool:
    if isinstance(fact, Cut):
        return bool(closed & {("crew", fact.crew), ("stand", fact.stand)})
    source = {"stand": "road", "yard": "client"}.get(fact.origin, ""), fact.stand
    return bool(closed & {source, ("client", fact.client)})
