"""One product's piles, as the explanations of shortage and waste see them."""

import numpy as np
import pandas as pd

from harvest.evaluation.shipments import left_lots, sent_lots
from harvest.languages import tr, trn
from harvest.model.geography import Array
from harvest.model.rules.deliveries import (
    buyers_of,
    delivery_days,
    first_good_day,
    has_road,
    is_fresh_for,
    is_of_age,
    last_good_day,
    may_deliver,
)
from harvest.model.rules.targets import weights
from harvest.reports import fleet
from harvest.reports.explaining import causes
from harvest.reports.labels import listed, number
from harvest.reports.report import Report

Cause = tuple[str, str]


class PileEvidence:
    """Explains losses from one product's piles. The piles are in order of cut."""

    def __init__(self, report: Report, product: str) -> None:
        instance = self.instance = report.instance
        self.report, self.product, self.currency = report, product, report.currency
        self.number, self.buyers = instance.product_index[product], instance.buyers
        self.market, self.own_buyers = instance.markets[self.number], buyers_of(self.buyers, self.number)
        self.piles = piles = report.piles[report.piles["product"] == product]
        self.loads = report.deliveries[report.deliveries["product"] == product]
        self.cut, self.stand = report.day(piles["cut"]), pd.Index(instance.stands).get_indexer(piles["stand"])
        self.left = (piles["waste_m3"] + piles["closing_m3"]).to_numpy()

    def why_wasted(self, name: str, cut: int) -> Cause:
        market, stand = self.market, self.instance.stand_index[name]
        days = np.arange(*delivery_days(self.buyers, self.number, stand, cut))
        if last_good_day(self.buyers, self.number, cut) < 0:
            return causes.ALREADY_SPOILT, tr("Its shelf life had ended before the first day of the plan.")
        if not len(days):
            return causes.TOO_YOUNG, tr("It spoils before it is old enough to leave {name}.", name=name)
        wanted = (market.takes[:, days] > 0) & is_fresh_for(self.buyers, self.own_buyers[:, None], cut, days)
        if not wanted.any():
            return causes.NO_DEMAND, tr(
                "No client took {product} of its age on any day before it spoilt.", product=self.product
            )
        linked = wanted & has_road(self.buyers, stand, self.own_buyers)[:, None]
        if not linked.any():
            return causes.NO_ROAD, tr(
                "No road leads from {name} to a client who wanted {product} then.", name=name, product=self.product
            )
        reachable = linked & self.instance.road_open[stand, days]
        closed = tr("The road from {name} was closed on the days when a client could have used it.", name=name)
        cause = self.why_not_taken(stand, cut, days, linked, reachable) if reachable.any() else None
        return cause or (causes.ROAD_CLOSED, closed)

    def of_age(self, buyer: int, days: Array) -> Array:
        """Mark, by pile and day, the wood that is neither too young nor too old for one of the product's buyers."""
        return is_of_age(self.buyers, self.number, self.stand[:, None], self.own_buyers[buyer], self.cut[:, None], days)

    def wrong_age(self, buyer: int, days: Array, nothing_fresh: bool) -> Cause | None:
        """Look for wood that lay in the buyer's reach on those days, and was too young or too old to go.

        It is to blame if it was never used; or if it was drying while no other wood was there.
        """
        market, buyers, stand, cut = self.market, self.buyers, self.stand[:, None], self.cut[:, None]
        is_there = (cut <= days) & (days <= last_good_day(buyers, self.number, cut))
        in_reach = is_there & has_road(buyers, stand, self.own_buyers[buyer]) & buyers.road_open[stand, days]
        fresh = (in_reach & self.of_age(buyer, days)).any(axis=1)
        young = (in_reach & (days < first_good_day(buyers, self.number, stand, cut))).any(axis=1) & ~fresh
        least_age = buyers.least_age[self.stand, self.number]
        young &= (self.left > 0) | (nothing_fresh & (least_age > 1))
        if young.any():
            m3 = number(self.piles["m3"].to_numpy()[young].sum())
            return causes.TOO_YOUNG, (
                trn(
                    "{m3} m³ of {product} lay at {stands}, but may not go until it is {count} day old.",
                    "{m3} m³ of {product} lay at {stands}, but may not go until it is {count} days old.",
                    count=least_age[young].max(),
                    m3=m3,
                    product=self.product,
                    stands=self.stands_of(young),
                )
            )
        old = (
            (in_reach & ~is_fresh_for(buyers, self.own_buyers[buyer], cut, days)).any(axis=1) & ~fresh & (self.left > 0)
        )
        if old.any():
            return causes.TOO_OLD, (
                trn(
                    "{left} m³ of {product} lay unused at {stands}, but this client takes none over {count} day old.",
                    "{left} m³ of {product} lay unused at {stands}, but this client takes none over {count} days old.",
                    count=market.max_age[buyer, days].max(),
                    left=number(self.left[old].sum()),
                    product=self.product,
                    stands=self.stands_of(old),
                )
            )
        return None

    def why_not_taken(self, stand: int, cut: int, days: Array, linked: Array, reachable: Array) -> Cause | None:
        """Say why no buyer took a pile. The masks are by buyer and day. None if a closed road is to blame after all."""
        raise NotImplementedError

    def left_by_trucks(self, piles: Array, days: Array, buyer: int) -> Cause | None:
        """Say whether the trucks left piles that could have gone on those days.

        Where trucks had a say, prices do not tell.
        """
        if not (met := self.met_by_trucks(self.cut[piles], days)).any():
            return None
        lane = self.product, self.market.clients[[buyer]], self.stand[piles[met]]
        limits = fleet.limits_on(self.report, range(days.min(), days.max() + 1), *lane)
        return causes.NOT_LOADED, tr(
            "Wood was left at {stands}. {limits}", stands=self.stands_of(piles[met]), limits=limits
        )

    def held_for_a_target(self, pile: int, buyer: int, days: Array) -> Cause | None:
        """Name the target that sending a pile to a buyer on those days would go against, if one binds."""
        instance, periods, one = self.instance, self.report.run.plan.targets, np.array([pile])
        if not (periods["saving"] > 0).any():
            return None
        value, is_low = (
            periods["value"].to_numpy(),
            periods["value"] - periods["min"] < periods["max"].fillna(np.inf) - periods["value"],
        )
        prices = np.column_stack((is_low, ~is_low & ~np.isnan(value))) * (periods["saving"] > 0).to_numpy()[:, None]
        stand, cut = self.stand[one], self.cut[one]
        sent = sent_lots(
            instance, self.number, stand.repeat(len(days)), cut.repeat(len(days)), np.full(len(days), buyer), days
        )
        against = np.zeros(prices.size)
        for lots, sign in ((sent, 1 / len(days)), (left_lots(instance, self.number, stand, cut), -1)):
            _, side, weight = weights(instance.targets, lots)
            against += sign * np.bincount(side, weight, prices.size)
        against *= (prices * instance.targets.miss_cost).ravel()
        if against.max() <= 0:
            return None
        return causes.FOR_A_TARGET, tr(
            'Wood was left at {stand}, since sending it would go against the target "{target}".',
            stand=instance.stands[stand[0]],
            target=periods["target"][against.argmax() // 2],
        )

    def sold_lower(self, buyer: int, days: Array) -> Cause | None:
        """Say whether wood that a buyer could have had on those days was downgraded."""
        instance, rows = self.instance, self.report.run.plan.downgrades
        rows = rows[rows["from"] == self.product]
        stand, cut = (
            pd.Index(instance.stands).get_indexer(rows["stand"])[:, None],
            self.report.day(rows["cut"])[:, None],
        )
        rows = rows[may_deliver(self.buyers, self.number, stand, self.own_buyers[buyer], cut, days).any(axis=1)]
        if not len(rows):
            return None
        return causes.DOWNGRADED, tr(
            "{m3} m³ of {product} in reach ({stands}) was downgraded to {lower}, where it saved more.",
            m3=number(rows["m3"].sum()),
            product=self.product,
            stands=listed(list(rows["stand"].unique())),
            lower=listed(list(rows["to"].unique())),
        )

    def met_by_trucks(self, cut: Array, days: Array) -> Array:
        """Mark the piles that were good on a dispatched day, where some of those days are not after the last."""
        trucked = self.report.trucked
        is_in_time = bool(trucked) and days.min() < trucked.stop
        return (last_good_day(self.buyers, self.number, cut) >= trucked.start) & (cut < trucked.stop) & is_in_time

    def stands_of(self, piles: Array) -> str:
        return listed([self.instance.stands[stand] for stand in np.unique(self.stand[piles])])
