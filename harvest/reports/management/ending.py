"""What a plan hands on to the next: its stock and its stands. The cheapest plan may well empty the business."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import mark, tr
from harvest.model.geography import Array
from harvest.model.rules.deliveries import first_good_day, last_good_day
from harvest.model.rules.targets import ROADSIDE
from harvest.model.scenario import Row
from harvest.reports.labels import listed, number
from harvest.reports.management.targets import in_words
from harvest.reports.report import Report, ratio

LAST_DAYS = 28  # whose demand is taken to go on
RUN_DOWN = 0.75  # of the stock that the next plan needs
SALEABLE = 0.7  # of the demand in a shelf life: more stock than that is not worth asking for
UNSOLD = 0.1  # of the closing stock
FURTHER, LEAST_KM = 1.3, 10  # times as far, and by how much at least
NOTICEABLE_SHARE = 0.05  # of the wood


class Concern(NamedTuple):
    """Holds something that is wrong with the end of a plan, and the rows of targets that would stop it, if any."""

    text: str
    targets: list[Row]

    @property
    def offer(self) -> str:
        return "; ".join(map(in_words, self.targets))


def stock(report: Report) -> pd.DataFrame:
    """Give, by product, the opening and closing stock, and what of the latter would spoil at the last weeks' demand."""
    instance, closing = report.instance, _closing(report)
    return pd.DataFrame(
        {
            "product": instance.products,
            "opening_m3": [
                m.stock.m3[last_good_day(instance.buyers, p, m.stock.day) >= 0].sum()
                for p, m in enumerate(instance.markets)
            ],
            "closing_m3": np.bincount(closing["number"], closing["closing_m3"], len(instance.products)).astype(float),
            "unsold_m3": _unsold(report, closing),
        }
    )


def concerns(report: Report) -> list[Concern]:
    """List what a planner should know of the plan's end. With no crews, hauling the stock away is all that is asked."""
    if not report.instance.crews or not len(report.run.plan.deliveries):
        return []
    return [concern for look in (_runs_down, _will_spoil, _leaves_far_wood) for concern in look(report)]


def table(report: Report) -> pd.DataFrame:
    rows = [(rank, own.text, own.offer) for rank, own in enumerate(report.derived(concerns), start=1)]
    return pd.DataFrame(rows, columns=["rank", "warning", "target"])


def usual_miss_cost(report: Report, product: int) -> float:
    """Suggest a miss cost for stock to hand on: over the cost of cutting, and under what a client's shortage costs."""
    plan, market = report.run.plan, report.instance.markets[product]
    cutting = ratio(
        sum(plan.costs.get(part, 0) for part in ("harvest", "move", "commute", "block")), plan.jobs["m3"].sum()
    )
    hauling = ratio(plan.deliveries["haul_cost"].sum(), plan.deliveries["m3"].sum())
    lacking = np.median(market.top_price[market.takes > 0]) - hauling
    return _rounded(np.fmax(np.fmin((cutting + lacking) / 2, 3 * cutting), 1.2 * cutting))


def _rounded(value: Any, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _closing(report: Report) -> pd.DataFrame:
    instance, piles = report.instance, report.piles[report.piles["closing_m3"] > 0]
    numbers = pd.Index(instance.products).get_indexer(piles["product"])
    return piles.assign(
        number=numbers, place=pd.Index(instance.stands).get_indexer(piles["stand"]), day=report.day(piles["cut"])
    )


def _daily_use(report: Report) -> Array:
    """Give, by product, the mean m³ a day that the clients want from the stands in the plan's last weeks."""
    instance, plan, since = report.instance, report.run.plan, max(report.instance.days - LAST_DAYS, 0)
    use = np.zeros(len(instance.products))
    for rows, column in ((plan.deliveries, "m3"), (plan.needs, "short_m3")):
        late = rows[report.day(rows["date"]) >= since]
        use += np.bincount(pd.Index(instance.products).get_indexer(late["product"]), late[column], len(use))
    return use / (instance.days - since)


def _unsold(report: Report, closing: pd.DataFrame) -> Array:
    """Sell the closing stock on, oldest first and before any new wood. What is too old may yet be downgraded."""
    instance, use = report.instance, _daily_use(report)
    buyers, rules, unsold = instance.buyers, instance.downgrades, np.zeros(len(use))
    lots: dict[int, list[Any]] = {product: [] for product in range(len(use))}
    for product, *lot in closing[["number", "day", "place", "closing_m3", "number"]].itertuples(index=False):
        lots[product].append(lot)
    for product in sorted(lots, key=lambda own: -len(rules.forms_of(own))):
        time, lower = float(instance.days), sorted(rules.forms_of(product)[1:], key=rules.cost[0, product].__getitem__)
        for cut, stand, m3, origin in sorted(lots[product]):
            time = max(time, first_good_day(buyers, product, stand, cut))
            sold = min(m3, max(last_good_day(buyers, product, cut) + 1 - time, 0) * use[product])
            time += sold / use[product] if sold else 0
            if lower and sold < m3:
                lots[lower[0]].append([cut, stand, m3 - sold, origin])
            else:
                unsold[origin] += m3 - sold
    return unsold


def _is_asked_for(report: Report, product: int, side: int, m3: float) -> bool:
    """Tell whether a target already asks for about so much closing stock, at least (side 0) or at most."""
    targets = report.instance.targets
    is_closing = (targets.kind[targets.target] == ROADSIDE) & (targets.last == report.instance.days - 1)
    is_its_own = targets.products[targets.target, product] & targets.stands[targets.target].all(axis=1)
    is_enough = targets.limits[:, 1] <= m3 / RUN_DOWN if side else targets.limits[:, 0] >= RUN_DOWN * m3
    return bool((is_closing & is_its_own & is_enough & (targets.miss_cost[:, side] > 0)).any())


def _runs_down(report: Report) -> Iterator[Concern]:
    """The next plan needs what this one had, and at least enough for the days until its own wood is ready."""
    instance, use, own = report.instance, _daily_use(report), report.derived(stock)
    buyers, closing = instance.buyers, own["closing_m3"].to_numpy()
    needed = np.maximum(
        np.minimum(own["opening_m3"].to_numpy(), SALEABLE * use * buyers.shelf_life), use * buyers.min_age
    )
    low = np.flatnonzero((closing < RUN_DOWN * needed) & (needed - closing > use)).tolist()
    if not low:
        return
    opening = own["opening_m3"].to_numpy()[low].sum()
    text = tr(
        mark(
            "The plan runs its stock of {products} down: it opens with {opening} m³ and hands on {closing} m³, which "
            "lasts {days} days. So it looks cheaper than it is, and the next plan may start short."
        )
        if opening > closing[low].sum()
        else mark(
            "The plan hands on only {closing} m³ of {products}, which lasts {days} days. New wood must age first, so "
            "the next plan may start short."
        ),
        products=listed([instance.products[p] for p in low]),
        opening=number(opening),
        closing=number(closing[low].sum()),
        days=number(closing[low].sum() / use[low].sum(), 1),
    )
    rows = [
        {
            "target": tr("{product} to hand on", product=instance.products[p]),
            "measure": "roadside",
            "product": instance.products[p],
        }
        | {"min": _rounded(needed[p], 3), "miss_cost": usual_miss_cost(report, p)}
        for p in low
        if not _is_asked_for(report, p, 0, needed[p])
    ]
    yield Concern(text, rows if len(report.run.plan.jobs) else [])


def _will_spoil(report: Report) -> Iterator[Concern]:
    instance, use, own = report.instance, _daily_use(report), report.derived(stock)
    bad = own[(own["unsold_m3"] > UNSOLD * own["closing_m3"]) & (own["unsold_m3"] > np.maximum(use, 1))]
    if not len(bad):
        return
    text = tr(
        "Of the {closing} m³ of {products} that the plan hands on, {unsold} m³ will spoil unsold if demand goes on as "
        "it ends. That cost is not in this plan.",
        closing=number(bad["closing_m3"].sum()),
        products=listed(list(bad["product"])),
        unsold=number(bad["unsold_m3"].sum()),
    )
    rows = [
        {
            "target": tr("No more {product} than can be sold", product=row.product),
            "measure": "roadside",
            "product": row.product,
        }
        | {"max": _rounded(row.closing_m3 - row.unsold_m3, 3), "miss_cost": float(instance.buyers.waste[row.Index])}
        for row in bad.itertuples()
        if instance.buyers.waste[row.Index] > 0
        and not any(_is_asked_for(report, row.Index, side, row.closing_m3 - row.unsold_m3) for side in (0, 1))
    ]
    yield Concern(text, rows)


def _leaves_far_wood(report: Report) -> Iterator[Concern]:
    """Compare how far from a client the delivered wood lay with how far the stock and the stands that are left do."""
    instance, sent, closing = report.instance, report.deliveries, _closing(report)
    km = np.nan_to_num(instance.haul_km, nan=np.inf, posinf=np.inf)
    nearest = np.column_stack([km[:, market.clients].min(axis=1, initial=np.inf) for market in instance.markets])
    delivered, stock_left = np.zeros((2, *nearest.shape))
    np.add.at(
        delivered,
        (
            pd.Index(instance.stands).get_indexer(sent["stand"]),
            pd.Index(instance.products).get_indexer(sent["product"]),
        ),
        sent["m3"],
    )
    np.add.at(stock_left, (closing["place"], closing["number"]), closing["closing_m3"])
    standing = (report.cutting.standing_m3 * (instance.is_ripe & instance.duration.any(axis=0)))[
        :, None
    ] * instance.share
    is_known = np.isfinite(nearest)

    def mean_km(m3: Array) -> float:
        return ratio(m3[is_known] @ nearest[is_known], m3[is_known].sum())

    def is_far(m3: Array) -> bool:
        return bool(
            m3.sum() > NOTICEABLE_SHARE * delivered.sum() and mean_km(m3) > max(FURTHER * near, near + LEAST_KM)
        )

    near = mean_km(delivered)
    if is_far(stock_left):
        text = tr(
            "The stock that the plan hands on lies at {far} km, and the wood that it delivers at {near} km.",
            far=number(mean_km(stock_left)),
            near=number(near),
        )
        yield Concern(text, _fair_haul(report, mean_km(delivered + stock_left)))
    if is_far(standing):
        text = tr(
            "The plan takes the nearest wood, at {near} km, and leaves stands at {far} km. Later plans will pay for "
            "that haul.",
            near=number(near),
            far=number(mean_km(standing)),
        )
        yield Concern(text, _fair_haul(report, 0.95 * mean_km(delivered + stock_left + standing)))


def _fair_haul(report: Report, km: float) -> list[Row]:
    """Offer a least mean haul. Where wood has a choice of clients, a plan could meet it by driving past the nearest."""
    scenario, tariff = report.run.scenario, report.run.scenario.settings["haul_cost_per_m3_km"]
    is_set = any(row["measure"] == "mean km" and row["min"] is not None for row in scenario.tables["targets"])
    if is_set or not tariff or any(len(set(market.clients)) > 1 for market in report.instance.markets):
        return []
    return [
        {"target": tr("A fair share of far wood"), "measure": "mean km", "min": _rounded(km), "miss_cost": 2 * tariff}
    ]
