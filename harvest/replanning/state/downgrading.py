"""Which higher product a haul is taken from, when a stand has too little of its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from math import inf

from harvest.model.facts import Haul, Pair, Past

Source = tuple[str, date]  # a pile of the haul's stand: its product, and the day of its cut


class Downgrading:
    """Holds what may still be downgraded: first what the plans chose, and then what no haul of its own will want."""

    def __init__(self, past: Past, hauls: Sequence[Haul]) -> None:
        self._planned: dict[Pair, dict[tuple[date, str], float]] = defaultdict(dict)  # by cut and lower product
        self._spare: dict[Pair, float] = defaultdict(float)
        for stand, cut, high, low, m3 in (own for terms in past.terms for own in terms.downgrades):
            self._planned[stand, high][cut, low] = max(self._planned[stand, high].get((cut, low), 0.0), m3)
        if not any(terms.lower for terms in past.terms):
            return
        for pile in past.stock_counts[0].piles:
            self._spare[pile.stand, pile.product] += pile.m3
        for fact in past.cuts:
            for product, m3 in past.by_product(fact).items():
                self._spare[fact.stand, product] += m3
        for haul in hauls:
            self._spare[haul.stand, haul.product] -= haul.m3

    def in_turn(
        self, haul: Haul, piles: Sequence[Source], lower: Mapping[str, Sequence[str]]
    ) -> Iterator[tuple[Source, float]]:
        """Offer some piles, each with the most that it may give. Say what was `taken` before asking for the next."""
        higher = [pile for pile in piles if pile[0] != haul.product]
        yield from ((pile, inf) for pile in piles if pile[0] == haul.product)
        ways = [haul.product, *(product for product, own in lower.items() if haul.product in own)]
        for way in ways:
            yield from (((high, cut), self._planned[haul.stand, high].get((cut, way), 0.0)) for high, cut in higher)
        yield from ((pile, self._spare[haul.stand, pile[0]]) for pile in higher)
        yield from ((pile, inf) for pile in higher)

    def taken(self, haul: Haul, pile: Source, m3: float) -> None:
        planned = self._planned[haul.stand, pile[0]]
        self._spare[haul.stand, pile[0]] -= m3
        for key in sorted((key for key in planned if key[0] == pile[1]), key=lambda key: key[1] != haul.product):
            m3, planned[key] = max(m3 - planned[key], 0.0), max(planned[key] - m3, 0.0)
