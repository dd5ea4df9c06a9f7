"""Where the wood is on a morning, worked out from the facts alone."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from harvest.languages import mark
from harvest.model.facts import Cut, Haul, Pair, Past, Pile, StockCount
from harvest.model.rules.jobs import REMAINDER_M3
from harvest.replanning.state.calendar import DAY
from harvest.replanning.state.downgrading import Downgrading, Source
from harvest.replanning.state.orders import credited
from harvest.replanning.state.tickets import net_of_reversals
from harvest.replanning.state.yards import Yards

LEAST_PILE_M3 = 5e-4
ROUNDING_M3 = 0.05  # what a log's rounded rows may leave of a stand that is cut


class StandState(NamedTuple):
    whole_m3: float
    cut_m3: float
    standing: Mapping[str, float]  # by product; empty if it is finished or retired
    last: Cut | None  # its last row

    @property
    def standing_m3(self) -> float:
        return sum(self.standing.values())


def stands_of(past: Past) -> dict[str, StandState]:
    """Work out what is left of each stand.

    Each product keeps what is left of it, scaled so that the stand has its whole less all that was cut.
    """
    whole = past.whole_volumes()
    taken: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    last, finished = dict[str, Cut](), dict[str, bool]()
    for cut in past.cuts:
        last[cut.stand] = cut
        finished[cut.stand] = cut.finished == "yes" if cut.finished else finished.get(cut.stand, False)
        for product, m3 in past.by_product(cut).items():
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
    """Holds the piles after all the facts. At every step: opening + cut + recounted + owed = piles + hauled + spoiled.

    A logged haul always counts. Where its stand has too little, the rest is owed, and taken from what is cut next. A
    haul that is only taken from a plan takes no more than is there. Each day has the ages of its own period.

    What a haul lacks of its own product is downgraded from a higher one. So is wood that has outlived its own product
    by the morning of a replan, since no plan can downgrade stock that has spoilt.
    """

    def __init__(self, past: Past, hauls: list[Haul]) -> None:
        self._past, self._downgrading = past, Downgrading(past, hauls)
        self._ages = {
            row["product"]: (row["min_age_days"], row["shelf_life_days"]) for row in past.scenario.tables["products"]
        }
        self._counted = past.mornings[0]  # the day of the last count so far
        self._last_days: dict[tuple[str, date], date] = {}
        self._piles: dict[Pair, dict[date, float]] = defaultdict(dict)
        self.owed: dict[Pair, float] = defaultdict(float)
        self.hauls: list[Haul] = []  # as they were made
        self.recounts: list[tuple[date, float]] = []  # each count, less what had been worked out
        self.downgraded: list[tuple[date, str, str, float, bool]] = []  # from, to, m³, and whether a ticket says so
        self._morning = past.mornings[-1]
        self._spoiled = 0.0  # before the last count
        opening, *counts = past.stock_counts
        self.opening_m3 = sum(pile.m3 for pile in opening.piles)
        self._put(opening)
        facts: list[StockCount | Cut | Haul] = [*counts, *past.cuts, *hauls]  # the order within a day
        for fact in sorted([*past.mornings[1:], *facts], key=lambda own: own if isinstance(own, date) else own.date):
            if isinstance(fact, date):
                self._downgrade_old_wood(fact)
            elif isinstance(fact, StockCount):
                self._recount(fact)
            elif isinstance(fact, Cut):
                self._add(fact, past.by_product(fact))
            else:
                self._haul(fact)
        self._is_counted = bool(counts) and counts[-1].date == self._morning

    def piles(self) -> list[Pile]:
        """List the piles. Wood that is counted on this very morning is there, however old."""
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
        if (product, cut) not in self._last_days:
            self._last_days[product, cut] = self._last_day(product, cut)
        return day <= self._last_days[product, cut]

    def _last_day(self, product: str, cut: date) -> date:
        """Find a pile's last good day.

        What has spoiled under one period's shelf life does not come back under the next's.
        """
        mornings, last = self._past.mornings, cut
        for period in range(self._past.period_of(max(cut, self._counted)), len(mornings) - 1):
            life = min(self._ages_in(period, product)[1], (self._morning - cut).days)
            last = max(cut + life * DAY, mornings[period] - DAY)
            if last < mornings[period + 1]:
                break
        return last

    def _ages_in(self, period: int, product: str) -> tuple[int, int]:
        return self._past.terms[period].ages.get(product) or self._ages[product]

    def _too_old(self, day: date) -> float:
        return sum(pile.m3 for pile in self._all() if not self._is_good(pile.product, pile.cut, day))

    def _put(self, count: StockCount) -> None:
        for stand, product, cut, m3 in count.piles:
            self._piles[stand, product][cut] = self._piles[stand, product].get(cut, 0.0) + m3

    def _downgrade_old_wood(self, morning: date, is_counted: bool = False) -> None:
        """Save what has spoilt since the last morning, unless the plan let it. All that was just counted is saved."""
        terms = self._past.terms_on(morning - DAY)
        last_morning = self._past.mornings[self._past.period_of(morning - DAY)]
        let_spoil = {pile[:3]: pile.m3 for own in self._past.terms for pile in own.let_spoil if not is_counted}
        for stand, product, cut, m3 in self._all() if terms.lower else ():
            lower = [low for low in terms.lower.get(product, ()) if self._is_good(low, cut, morning)]
            was_there = is_counted or self._is_good(product, cut, last_morning)
            has_just_spoilt = was_there and not self._is_good(product, cut, morning)
            if lower and has_just_spoilt and (saved := m3 - let_spoil.get((stand, product, cut), 0.0)) > LEAST_PILE_M3:
                self._piles[stand, product][cut] -= saved
                self._piles[stand, lower[0]][cut] = self._piles[stand, lower[0]].get(cut, 0.0) + saved
                self.downgraded.append((morning, product, lower[0], saved, False))

    def _recount(self, count: StockCount) -> None:
        """Put a count in place of the piles. Old wood that the count finds had not been cleared away."""
        expected, too_old = sum(pile.m3 for pile in self._all()), self._too_old(count.date)
        owed = sum(self.owed.values())
        self._piles.clear()
        self.owed.clear()
        self._last_days.clear()
        self._counted = count.date
        self._put(count)
        if count.date in self._past.mornings[1:]:
            self.downgraded = [own for own in self.downgraded if own[0] != count.date]  # of the piles that it replaces
            self._downgrade_old_wood(count.date, is_counted=True)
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
        wanted, lower = haul.m3, self._past.terms_on(haul.date).lower
        offers = (own for piles in self._sources(haul) for own in self._downgrading.in_turn(haul, piles, lower))
        for (product, cut), most in offers:
            piles = self._piles[haul.stand, product]
            if (taken := min(piles.get(cut, 0.0), wanted, most)) <= 0:
                continue
            piles[cut], wanted = piles[cut] - taken, wanted - taken
            if product != haul.product:
                self._downgrading.taken(haul, (product, cut), taken)
                self.downgraded.append((haul.date, product, haul.product, taken, haul.logged))
            if not piles[cut]:
                del piles[cut]
            if not wanted:
                break
        if haul.logged:
            self.owed[haul.stand, haul.product] += wanted
        self.hauls.append(haul if haul.logged else haul._replace(m3=haul.m3 - wanted))

    def _sources(self, haul: Haul) -> tuple[list[Source], list[Source]]:
        """List the piles that a haul takes from first, and those that it falls back on."""
        terms = self._past.terms_on(haul.date)
        higher = [high for high, lower in terms.lower.items() if haul.product in lower]
        own = [(haul.product, cut) for cut in sorted(self._piles[haul.stand, haul.product])]
        others = sorted(
            ((high, cut) for high in higher for cut in self._piles[haul.stand, high]), key=lambda pile: pile[1]
        )
        good = [pile for pile in (*own, *others) if self._is_good(haul.product, pile[1], haul.date)]
        if haul.logged:  # the weighbridge knows better than the shelf life
            return good, [pile for pile in reversed(own) if pile not in good]
        usual, _ = self._ages_in(self._past.period_of(haul.date), haul.product)
        least = terms.least_ages.get((haul.stand, haul.product), usual)
        ready = [pile for pile in good if (haul.date - pile[1]).days >= least]
        return [pile for pile in ready if pile[1] == haul.cut], [pile for pile in ready if pile[1] != haul.cut]


class Inventory:
    def __init__(self, past: Past) -> None:
        hauls, self.unmatched = net_of_reversals(past.hauls)
        self.stands, self.roadside = stands_of(past), Roadside(past, [h for h in hauls if h.origin == "stand"])
        self.yards = Yards(past, credited(past, [*self.roadside.hauls, *(h for h in hauls if h.origin != "stand")]))
        self.hauls = self.yards.hauls  # as they were made, from every origin, each with its order
        self.credited: dict[str | None, float] = defaultdict(float)  # by order
        for haul in self.hauls:
            self.credited[haul.order] += haul.m3

    def balance(self) -> dict[str, float]:
        """Account for every m³. The first five add up to the other five."""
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
