"""One product's piles, as the explanations of shortage and waste see them."""

import numpy as np
import pandas as pd

from harvest.languages import tr
from harvest.model.geography import Array
from harvest.reports import causes, fleet
from harvest.reports.labels import number
from harvest.reports.report import Report

Cause = tuple[str, str]


class Roadside:
    """The piles are in order of cut."""

    def __init__(self, report: Report, product: str) -> None:
        instance = self.instance = report.instance
        self.report, self.product, self.currency = report, product, report.currency
        self.market = instance.markets[instance.product_index[product]]
        self.piles = piles = report.piles[report.piles["product"] == product]
        self.loads = report.deliveries[report.deliveries["product"] == product]
        self.cut, self.stand = report.day(piles["cut"]), pd.Index(instance.stands).get_indexer(piles["stand"])
        self.left = (piles["waste_m3"] + piles["closing_m3"]).to_numpy()

    def why_wasted(self, name: str, cut: int) -> Cause:
        market, stand = self.market, self.instance.stand_index[name]
        days = np.arange(max(cut + market.min_age, 0), max(cut + market.shelf_life + 1, 0))
        if not len(days):
            return causes.ALREADY_SPOILT, tr("Its shelf life had ended before the first day of the plan.")
        wanted = (market.takes[:, days] > 0) & (days - cut <= market.max_age[:, days])
        if not wanted.any():
            return causes.NO_DEMAND, tr(
                "No client took {product} of its age on any day before it spoilt.", product=self.product
            )
        linked = wanted & np.isfinite(market.haul_cost[stand])[:, None]
        if not linked.any():
            return causes.NO_ROAD, tr(
                "No road leads from {name} to a client who wanted {product} then.", name=name, product=self.product
            )
        reachable = linked & self.instance.road_open[stand, days]
        closed = tr("The road from {name} was closed on the days when a client could have used it.", name=name)
        cause = self.why_not_taken(stand, cut, days, linked, reachable) if reachable.any() else None
        return cause or (causes.ROAD_CLOSED, closed)

    def wrong_age(self, buyer: int, days: Array, nothing_fresh: bool) -> Cause | None:
        """Wood that lay in the buyer's reach on those days, and was too young or too old to go.

        It is to blame if it was never used; or if it was drying while no other wood was there.
        """
        market, ages = self.market, days - self.cut[:, None]
        in_reach = np.isfinite(market.haul_cost[self.stand, buyer])[:, None] & (ages >= 0)
        in_reach &= self.instance.road_open[self.stand[:, None], days] & (ages <= market.shelf_life)
        fresh = (in_reach & (ages >= market.min_age) & (ages <= market.max_age[buyer, days])).any(axis=1)
        young = (in_reach & (ages < market.min_age)).any(axis=1) & ~fresh
        if not (nothing_fresh and market.min_age > 1):
            young &= self.left > 0
        if young.any():
            m3 = number(self.piles["m3"].to_numpy()[young].sum())
            return causes.TOO_YOUNG, (
                tr(
                    "{m3} m³ of {product} lay at {self}, but may not go until it is {min_age} day(s) old.",
                    m3=m3,
                    product=self.product,
                    self=self.stands_of(young),
                    min_age=market.min_age,
                )
            )
        old = (in_reach & (ages > market.max_age[buyer, days])).any(axis=1) & ~fresh & (self.left > 0)
        if old.any():
            return causes.TOO_OLD, (
                tr(
                    "{left} m³ of {product} lay unused at {self}, but this client takes none over {max_age} day(s) "
                    "old.",
                    left=number(self.left[old].sum()),
                    product=self.product,
                    self=self.stands_of(old),
                    max_age=market.max_age[buyer, days].max(),
                )
            )
        return None

    def why_not_taken(self, stand: int, cut: int, days: Array, linked: Array, reachable: Array) -> Cause | None:
        """The masks are by buyer and day. None if a closed road is to blame after all."""
        raise NotImplementedError

    def left_by_trucks(self, piles: Array, days: Array, buyer: int) -> Cause | None:
        """For piles with wood left that could have gone on those days. Where trucks had a say, prices do not tell."""
        if not (met := self.met_by_trucks(self.cut[piles], days)).any():
            return None
        lane = self.product, self.market.clients[[buyer]], self.stand[piles[met]]
        limits = fleet.limits_on(self.report, range(days.min(), days.max() + 1), *lane)
        return causes.NOT_LOADED, tr(
            "Wood was left at {self}. {limits}", self=self.stands_of(piles[met]), limits=limits
        )

    def met_by_trucks(self, cut: Array, days: Array) -> Array:
        """By pile: it was good on a dispatched day, and some of those days are not after the last."""
        trucked = self.report.trucked
        is_in_time = bool(trucked) and days.min() < trucked.stop
        return (cut + self.market.shelf_life >= trucked.start) & (cut < trucked.stop) & is_in_time

    def stands_of(self, piles: Array) -> str:
        return causes.listed([self.instance.stands[stand] for stand in np.unique(self.stand[piles])])
