"""The cause of each shortage and each wasted pile, and what the duals say wood is worth."""

import numpy as np
import pandas as pd

from harvest.languages import tr
from harvest.model.geography import Array
from harvest.model.rules.roadside import holding_cost, leftover_cost, waste_cost
from harvest.reports import fleet
from harvest.reports.explaining.causes import (
    CHEAPER_ELSEWHERE,
    DEMAND_MET,
    HAUL_TOO_DEAR,
    HIGHER_PENALTY,
    NO_ROAD,
    NOTHING_FRESH,
    ROAD_CLOSED,
    THE_FLEET,
    USED_UP,
)
from harvest.reports.explaining.mill_causes import NOTICEABLE_M3, MillSupply
from harvest.reports.explaining.roadside import Cause, PileEvidence
from harvest.reports.labels import listed, money, number
from harvest.reports.report import PILE, Report


def shortages(report: Report) -> pd.DataFrame:
    needs = report.run.plan.needs
    short = needs[needs["short_m3"] > 0]
    keys = ["date", "client", "product", "order"]
    added = short.join(report.run.plan.truck_shortages.groupby(keys)["m3"].sum().rename("added"), on=keys)["added"]
    added = added.astype(float).fillna(0.0)
    added = added.where(short["short_m3"] - added > NOTICEABLE_M3, short["short_m3"]).where(added > 0, 0.0)
    of_fleet = short.assign(short_m3=added)[added > 0]
    short = short.assign(short_m3=short["short_m3"] - added).query("short_m3 > 0")
    supplies = {product: _supply(report, product) for product in set(short["product"])}
    buyers = zip(short["client"], short["order"], strict=True)
    rows = zip(short["product"], buyers, report.day(short["date"]), short["penalty"], strict=True)
    causes = [supplies[product].why_short(*buyer, day, penalty) for product, buyer, day, penalty in rows]
    places = zip(report.day(of_fleet["date"]), of_fleet["product"], of_fleet["client"], strict=True)
    causes += [(THE_FLEET, _fleets_doing(report, *own)) for own in places]
    short = pd.concat((short, of_fleet), ignore_index=True)
    table = short[["date", "client", "product", "short_m3"]].assign(cost=short["short_m3"] * short["penalty"])
    table = table.join(pd.DataFrame(causes, columns=["cause", "explanation"]))
    return table.sort_values("date", kind="stable", ignore_index=True) if len(of_fleet) else table


def _fleets_doing(report: Report, day: int, product: str, client: str) -> str:
    if day >= report.trucked.stop:
        return tr(
            "It would be met if trucks were no matter, but the dispatched days leave less wood in the right places."
        )
    limits = fleet.limits_on(report, range(day, day + 1), product, np.array([report.instance.client_index[client]]))
    return tr("It would be met if trucks were no matter. {limits}", limits=limits)


def waste(report: Report) -> pd.DataFrame:
    piles = report.piles[report.piles["waste_m3"] > 0]
    supplies = {product: _supply(report, product) for product in set(piles["product"])}
    rows = zip(piles["product"], piles["stand"], report.day(piles["cut"]), strict=True)
    causes = [supplies[product].why_wasted(stand, cut) for product, stand, cut in rows]
    products = pd.Index(report.instance.products).get_indexer(piles["product"])
    unit_cost = waste_cost(report.instance.buyers, products, report.day(piles["cut"]))
    table = piles[[*PILE, "expiry", "waste_m3"]].assign(cost=piles["waste_m3"] * unit_cost)
    return table.reset_index(drop=True).join(pd.DataFrame(causes, columns=["cause", "explanation"]))


def marginal_costs(report: Report) -> pd.DataFrame:
    """Give what the last m³ of each demand costs, with the schedule as it is."""
    needs = report.run.plan.needs
    return needs.loc[needs["order"] == "", ["date", "client", "product", "price"]]


def stand_worth(report: Report) -> pd.DataFrame:
    """Give what one more m³ at a stand's roadside would save, averaged over its piles."""
    piles = report.run.plan.piles
    table = (
        piles.assign(worth=piles["worth"] * piles["m3"])
        .groupby(["stand", "product"], as_index=False)[["m3", "worth"]]
        .sum()
    )
    return table.assign(worth=table["worth"] / table["m3"]).sort_values("worth", ascending=False, ignore_index=True)


def _supply(report: Report, product: str) -> "_Supply | MillSupply":
    has_mills = report.instance.markets[report.instance.product_index[product]].mills
    return MillSupply(report, product) if has_mills else _Supply(report, product)


class _Supply(PileEvidence):
    """Explains shortage for a product with plain demand, from where the wood went."""

    def __init__(self, report: Report, product: str) -> None:
        super().__init__(report, product)
        market, piles, loads = self.market, self.piles, self.loads
        self.buyer = {self.instance.clients[client]: k for k, client in enumerate(market.clients)}
        self.names = list(self.buyer)
        at = piles.index.get_indexer(loads["pile"]), pd.Index(self.names).get_indexer(loads["client"])
        self.sent, self.penalty_met = np.zeros((2, len(piles), len(self.names)))
        np.add.at(self.sent, at, loads["m3"].to_numpy())
        np.maximum.at(self.penalty_met, at, market.shortage_cost[at[1], report.day(loads["date"])])
        needs = report.run.plan.needs[report.run.plan.needs["product"] == product]
        self.short = np.zeros(market.demand.shape)
        self.short[pd.Index(self.names).get_indexer(needs["client"]), report.day(needs["date"])] = needs["short_m3"]

    def why_short(self, client: str, _order: str, day: int, penalty: float) -> tuple[str, str]:
        market, buyer = self.market, self.buyer[client]
        if cause := self.sold_lower(buyer, np.array([day])):
            return cause
        oldest = market.max_age[buyer, day]
        piles = np.flatnonzero(self.of_age(buyer, np.array([day])))
        if not len(piles):
            return self.wrong_age(buyer, np.array([day]), True) or (
                NOTHING_FRESH,
                tr(
                    "No {product} between {min_age} and {oldest} days old had been cut by then.",
                    product=self.product,
                    min_age=self.buyers.min_age[self.number],
                    oldest=oldest,
                ),
            )
        haul, is_open = market.haul_cost[self.stand[piles], buyer], self.instance.road_open[self.stand[piles], day]
        if np.isinf(haul).all():
            return (
                NO_ROAD,
                tr(
                    "The only {product} of the right age was at {stands}, with no road to {client}.",
                    product=self.product,
                    stands=self.stands_of(piles),
                    client=client,
                ),
            )
        reachable, shut_in, spare = np.isfinite(haul) & is_open, np.isfinite(haul) & ~is_open, self.left[piles] > 0
        if not reachable.any() or (shut_in & spare & (haul < penalty)).any():
            return (
                ROAD_CLOSED,
                tr(
                    "There was {product} of the right age at {stands}, but the road was closed.",
                    product=self.product,
                    stands=self.stands_of(piles[shut_in]),
                ),
            )
        if (reachable & spare).any():
            nearest = np.where(reachable & spare, haul, np.inf).argmin()
            stand, cut = int(self.stand[piles[nearest]]), int(self.cut[piles[nearest]])
            return self._dear_haul(stand, buyer, day, cut)
        return self.wrong_age(buyer, np.array([day]), False) or self._went_elsewhere(piles[reachable], buyer, penalty)

    def _went_elsewhere(self, piles: Array, buyer: int, penalty: float) -> tuple[str, str]:
        sent, penalties = self.sent[piles].sum(axis=0), self.penalty_met[piles].max(axis=0)
        sent[buyer] = 0
        if not sent.any():
            return USED_UP, tr(
                "All the {product} in reach ({stands}) was used, all of it by {name} itself; too little was cut for "
                "these days.",
                name=self.names[buyer],
                product=self.product,
                stands=self.stands_of(piles),
            )
        higher = (sent > 0) & (penalties > penalty)
        other = int((sent * higher if higher.any() else sent).argmax())
        if higher.any():
            return (
                HIGHER_PENALTY,
                tr(
                    "All the {product} in reach ({stands}) was used: on one day or another, {sent} m³ went to {name}, "
                    "whose penalty is {theirs} against {ours} here.",
                    theirs=self._price(penalties[other]),
                    ours=self._price(penalty),
                    sent=number(sent[other]),
                    name=self.names[other],
                    product=self.product,
                    stands=self.stands_of(piles),
                ),
            )
        return CHEAPER_ELSEWHERE, tr(
            "All the {product} in reach ({stands}) was used: on one day or another, {sent} m³ went to {name}, where "
            "it saved at least as much once haul and holding are paid.",
            sent=number(sent[other]),
            name=self.names[other],
            product=self.product,
            stands=self.stands_of(piles),
        )

    def why_not_taken(self, stand: int, cut: int, days: Array, linked: Array, reachable: Array) -> Cause | None:
        lacking = self.short[:, days] > 0
        if (reachable & lacking).any():
            buyer, day = np.argwhere(reachable & lacking)[0]
            return self._dear_haul(stand, int(buyer), int(days[day]), cut)
        if (linked & lacking).any():
            return None
        clients = listed([self.names[buyer] for buyer in np.flatnonzero(reachable.any(axis=1))])
        return DEMAND_MET, tr(
            "{clients} had all the {product} wanted on every day that this pile could have gone.",
            clients=clients,
            product=self.product,
        )

    def _dear_haul(self, stand: int, buyer: int, day: int, cut: int) -> Cause:
        market = self.market
        saved = leftover_cost(self.buyers, self.number, cut) - holding_cost(self.buyers, self.number, cut, day)
        would_pay = market.haul_cost[stand, buyer] < market.shortage_cost[buyer, day] + saved
        pile = np.flatnonzero((self.stand == stand) & (self.cut == cut))
        days = np.array([day])
        if would_pay and (
            cause := self.left_by_trucks(pile, days, buyer) or self.held_for_a_target(pile[0], buyer, days)
        ):
            return cause
        return HAUL_TOO_DEAR, (
            tr(
                "Hauling from {stand} to {name} costs {cost}, no less than the penalty of {penalty} plus the {saved} "
                "of waste and holding that it would save.",
                stand=self.instance.stands[stand],
                name=self.names[buyer],
                cost=self._price(market.haul_cost[stand, buyer]),
                penalty=self._price(market.shortage_cost[buyer, day]),
                saved=self._price(saved),
            )
        )

    def _price(self, value: float) -> str:
        return tr("{amount} per m³", amount=money(value, self.currency, 2))
