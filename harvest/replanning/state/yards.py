"""What is in the mills' yards on a morning, worked out day by day from the facts."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from harvest.model.facts import Draw, Haul, Pair, Past, YardCount

Dated = TypeVar("Dated", Haul, Draw, YardCount)


class Yards:
    """Holds each yard's last count, and from there what came less what the plans had it use, under each day's own
    limits.

    A transfer takes wood that was there the night before. One that was only planned takes no more than that.
    """

    def __init__(self, past: Past, arrivals: Iterable[Haul]) -> None:
        self._past, self._stock = past, defaultdict[Pair, float](float)
        self.hauls: list[Haul] = []  # as they were made
        # Since the last replan: what would not fit, planned transfers that had no wood, and logged ones that had none.
        self.over, self.not_sent, self.overdrawn = (defaultdict[Pair, float](float) for _ in range(3))
        hauls, draws, counts = _by_day(arrivals), _by_day(past.draws), _by_day(past.yard_counts)
        for day in sorted({*hauls, *draws, *counts}):
            for count in counts[day]:
                self._stock[count.client, count.product] = count.m3
                self.over.pop((count.client, count.product), None)
            if day < past.mornings[-1]:
                self._simulate(day, hauls[day], {(draw.client, draw.product): draw.m3 for draw in draws[day]})
        own = [(row["client"], row["product"]) for row in past.scenario.tables["yards"]]
        self.stock = {pair: round(self._stock[pair], 6) for pair in own}
        self.left_out = {pair: self._stock[pair] for pair in past.terms[-1].rooms if pair not in self.stock}

    def _simulate(self, day: date, hauls: list[Haul], used: dict[Pair, float]) -> None:
        stock, rooms, is_recent = self._stock, self._past.terms_on(day).rooms, day >= self._past.mornings[-2]
        before, made = dict(stock), []
        for haul in sorted(hauls, key=lambda haul: not haul.logged):
            if haul.origin == "yard":
                source = haul.stand, haul.product
                taken = min(haul.m3, stock[source])
                stock[source] -= taken
                (self.overdrawn if haul.logged else self.not_sent)[source] += (haul.m3 - taken) * is_recent
                haul = haul if haul.logged else haul._replace(m3=taken)
            made.append(haul)
        for haul in made:
            stock[haul.client, haul.product] += haul.m3 * (not haul.order)
        for pair in {*stock, *used}:
            m3 = max(stock[pair] - used.get(pair, 0.0), 0.0)
            stock[pair] = min(m3, max(rooms.get(pair, 0.0), before.get(pair, 0.0)))  # what was there is never lost
            self.over[pair] += (m3 - stock[pair]) * (is_recent and pair in rooms)
        self.hauls += made


def _by_day(facts: Iterable[Dated]) -> defaultdict[date, list[Dated]]:
    days = defaultdict(list)
    for fact in facts:
        days[fact.date].append(fact)
    return days
