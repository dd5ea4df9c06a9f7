"""Where the wood is on a morning, worked out from the facts alone."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from harvest.languages import mark
from harvest.model.facts import Cut, Haul, Past, Pile, StockCount, by_product
from harvest.model.instance import REMAINDER_M3

LEAST_PILE_M3 = 5e-4
ROUNDING_M3 = 0.05  # what a log's rounded rows may leave of a stand that is cut
Pair = tuple[str, str]  # a stand or a client, and a product


class StandState(NamedTuple):
    whole_m3: float
    cut_m3: float
    standing: Mapping[str, float]  # by product; empty if it is finished or retired
    last: Cut | None  # its last row

    @property
    def standing_m3(self) -> float:
        return sum(self.standing.values())


def stands_of(past: Past) -> dict[str, StandState]:
    """Each product keeps what is left of it, scaled so that the stand has its whole less all that was cut."""
    whole = past.whole_volumes()
    taken: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    last, finished = dict[str, Cut](), dict[str, bool]()
    for cut in past.cuts:
        last[cut.stand] = cut
        finished[cut.stand] = cut.finished == "yes" if cut.finished else finished.get(cut.stand, False)
        for product, m3 in by_product(cut, whole[cut.stand]).items():
            taken[cut.stand][product] += m3
    states = {}
    for stand, volumes in whole.items():
        total, cut_m3, standing = sum(volumes.values()), sum(taken[stand].values()), dict(volumes)
        trifle = ROUNDING_M3 if stand in last and last[stand].logged else REMAINDER_M3
        if finished.get(stand) or stand in past.retired or total - cut_m3 <= trifle:
            standing = {}
        elif cut_m3:
            left = {product: max(m3 - taken[stand][product], 0.0) for product, m3 in volumes.items()}
            standing = {p: round(m3 * (total - cut_m3) / sum(left.values()), 9) for p, m3 in left.items()}
        states[stand] = StandState(total, cut_m3, standing, last.get(stand))
    return states


class Roadside:
    """The piles after all the facts. At every step: opening + cut + recounted + owed = piles + hauled + spoiled.

    A logged haul always counts. Where its stand has too little, the rest is owed, and taken from what is cut next.
    A haul that is only taken from a plan takes no more than is there.
    """

    def __init__(self, past: Past) -> None:
        self._terms = {row["product"]: row for row in past.scenario.tables["products"]}
        self._piles: dict[Pair, dict[date, float]] = defaultdict(dict)
        self.owed: dict[Pair, float] = defaultdict(float)
        self.hauls: list[Haul] = []  # as they were made
        self.recounts: list[tuple[date, float]] = []  # each count, less what had been worked out
        self._morning, whole = past.mornings[-1], past.whole_volumes()
        self._spoiled = 0.0  # before the last count
        opening, *counts = past.stock_counts
        self.opening_m3 = sum(pile.m3 for pile in opening.piles)
        self._put(opening)
        facts: list[StockCount | Cut | Haul] = [*counts, *past.cuts, *past.hauls]  # the order within a day
        for fact in sorted(facts, key=lambda fact: fact.date):
            if isinstance(fact, StockCount):
                self._recount(fact)
            elif isinstance(fact, Cut):
                self._add(fact, by_product(fact, whole[fact.stand]))
            else:
                self._haul(fact)
        self._is_counted = bool(counts) and counts[-1].date == self._morning

    def piles(self) -> list[Pile]:
        """Wood that is counted on this very morning is there, however old."""
        piles = (
            pile for pile in self._all() if self._is_counted or self._is_good(pile.product, pile.cut, self._morning)
        )
        rounded = (pile._replace(m3=round(pile.m3, 6)) for pile in piles if pile.m3 >= LEAST_PILE_M3)
        return sorted(rounded, key=lambda pile: pile.cut)

    @property
    def spoiled_m3(self) -> float:
        return self._spoiled + (0.0 if self._is_counted else self._too_old(self._morning))

    def _all(self) -> list[Pile]:
        return [Pile(*pair, cut, m3) for pair, own in self._piles.items() for cut, m3 in own.items()]

    def _is_good(self, product: str, cut: date, day: date) -> bool:
        return (day - cut).days <= self._terms[product]["shelf_life_days"]

    def _too_old(self, day: date) -> float:
        return sum(pile.m3 for pile in self._all() if not self._is_good(pile.product, pile.cut, day))

    def _put(self, count: StockCount) -> None:
        for stand, product, cut, m3 in count.piles:
            self._piles[stand, product][cut] = self._piles[stand, product].get(cut, 0.0) + m3

    def _recount(self, count: StockCount) -> None:
        """Old wood that the count finds had not been cleared away."""
        expected, too_old = sum(pile.m3 for pile in self._all()), self._too_old(count.date)
        owed = sum(self.owed.values())
        self._piles.clear()
        self.owed.clear()
        self._put(count)
        spoiled = max(too_old - self._too_old(count.date), 0.0)
        self._spoiled += spoiled
        self.recounts.append((count.date, sum(pile.m3 for pile in count.piles) - (expected - spoiled - owed)))

    def _add(self, cut: Cut, amounts: Mapping[str, float]) -> None:
        for product, m3 in amounts.items():
            pair = cut.stand, product
            repaid = min(m3, self.owed[pair])
            self.owed[pair] -= repaid
            if m3 > repaid:
                self._piles[pair][cut.date] = self._piles[pair].get(cut.date, 0.0) + m3 - repaid

    def _haul(self, haul: Haul) -> None:
        piles, wanted = self._piles[haul.stand, haul.product], haul.m3
        good = sorted(cut for cut in piles if self._is_good(haul.product, cut, haul.date))
        if haul.logged:  # the weighbridge knows better than the shelf life
            turns = [*good, *sorted(piles.keys() - good, reverse=True)]
        else:
            ripe = (cut for cut in good if (haul.date - cut).days >= self._terms[haul.product]["min_age_days"])
            turns = sorted(ripe, key=lambda cut: cut != haul.cut)
        for cut in turns:
            taken = min(piles[cut], wanted)
            piles[cut], wanted = piles[cut] - taken, wanted - taken
            if not piles[cut]:
                del piles[cut]
            if not wanted:
                break
        if haul.logged:
            self.owed[haul.stand, haul.product] += wanted
        self.hauls.append(haul if haul.logged else haul._replace(m3=haul.m3 - wanted))


class Yards:
    """Each yard's stock: its last count, and from there the arrivals less what the plans had it use."""

    def __init__(self, past: Past, hauls: list[Haul]) -> None:
        room = {(row["client"], row["product"]): row["max_m3"] for row in past.scenario.tables["yards"]}
        counts = {(count.client, count.product): count for count in past.yard_counts}
        flows: dict[Pair, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for haul in (haul for haul in hauls if not haul.order):
            flows[haul.client, haul.product][haul.date] += haul.m3
        for draw in past.draws:
            flows[draw.client, draw.product][draw.date] -= draw.m3
        self.stock: dict[Pair, float] = {}
        self.over: dict[Pair, float] = defaultdict(float)  # what would not fit since the last replan
        for pair, most in room.items():
            stock = counts[pair].m3
            for day in sorted(day for day in flows[pair] if day >= counts[pair].date):
                stock = max(stock + flows[pair][day], 0.0)
                self.over[pair] += max(stock - most, 0.0) * (day >= past.mornings[-2])
                stock = min(stock, most)
            self.over[pair] += max(stock - most, 0.0)
            self.stock[pair] = min(round(stock, 6), most)


class Wood:
    def __init__(self, past: Past) -> None:
        self.stands, self.roadside = stands_of(past), Roadside(past)
        self.yards = Yards(past, self.roadside.hauls)
        self.credited: dict[str | None, float] = defaultdict(float)  # by order
        for haul in self.roadside.hauls:
            self.credited[haul.order] += haul.m3

    def balance(self) -> dict[str, float]:
        """The first five add up to the other five."""
        stands, roadside = self.stands.values(), self.roadside
        return {
            mark("Standing at first"): sum(stand.whole_m3 for stand in stands),
            mark("At the roadside at first"): roadside.opening_m3,
            mark("Cut beyond the stands' volumes"): sum(max(stand.cut_m3 - stand.whole_m3, 0.0) for stand in stands),
            mark("Counted beyond what was worked out"): sum(m3 for _, m3 in roadside.recounts),
            mark("Hauled and not logged as cut"): sum(roadside.owed.values()),
            mark("Standing"): sum(stand.standing_m3 for stand in stands),
            mark("At the roadside"): sum(pile.m3 for pile in roadside.piles()),
            mark("Hauled"): sum(haul.m3 for haul in roadside.hauls),
            mark("Spoiled"): roadside.spoiled_m3,
            mark("Left in finished or removed stands"): sum(
                max(s.whole_m3 - s.cut_m3, 0.0) for s in stands if not s.standing
            ),
        }
