"""The facts of the days since a plan began, if all went as it says. What a planner records then replaces them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from harvest.model.facts import Cut, Draw, Haul, Past
from harvest.model.scenario import date_of, day_of
from harvest.reports import mills
from harvest.reports.report import Report


def carried_out(past: Past, report: Report, first: date) -> Past:
    """Up to the morning of `first`."""
    return replace(
        past,
        mornings=(*past.mornings, first),
        cuts=(*past.cuts, *cuts(report, first)),
        hauls=(*past.hauls, *hauls(report, first)),
        draws=(*past.draws, *_draws(report, first)),
    )


def cuts(report: Report, first: date) -> Iterator[Cut]:
    instance, scenario = report.instance, report.run.scenario
    for job in (job for job in report.run.plan.schedule if job.start < first):
        crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
        rate, total = instance.rate[crew, stand], instance.total[stand]
        for done, day in enumerate(instance.cutting_days(crew, stand, day_of(scenario, job.start))):
            is_last = done + 1 == instance.duration[crew, stand]
            m3, when = total - done * rate if is_last else rate, date_of(scenario, day)
            for product in np.flatnonzero(instance.share[stand]) if when < first else ():
                own = instance.products[product], float(m3 * instance.share[stand, product])
                yield Cut(when, job.stand, job.crew, *own, "yes" if is_last else None)


def hauls(report: Report, first: date) -> Iterator[Haul]:
    sent = report.run.plan.deliveries
    for row in sent[sent["date"] < pd.Timestamp(first)].itertuples():
        yield Haul(row.date.date(), row.stand, row.product, row.client, row.order or None, row.m3, row.cut.date())


def _draws(report: Report, first: date) -> Iterator[Draw]:
    days = mills.daily(report).dropna(subset="stock_m3")
    for row in days[days["date"] < pd.Timestamp(first)].itertuples():
        if m3 := row.used_m3 + row.transferred_out_m3 - row.bought_m3 - row.transferred_in_m3:
            yield Draw(row.date.date(), row.client, row.product, m3)
