"""Which order each haul counts for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from harvest.model.facts import Haul, Order, Past, orders_in


def known_orders(past: Past) -> dict[str, Order]:
    """List the orders, each as it was last stated, whether or not the planner's scenario still has it."""
    stated = (*(order for terms in past.terms for order in terms.orders), *orders_in(past.scenario))
    return {order.order: order for order in stated}


def lines_of(number: str, haul: Haul, orders: Iterable[Order]) -> list[Order]:
    """Give the order with that number, or its lines: an order book's number and then a product name each."""
    own = [order for order in orders if (order.client, order.product) == (haul.client, haul.product)]
    return [o for o in own if o.order == number] or [o for o in own if o.order.startswith(f"{number} ")]


def credited(past: Past, hauls: Sequence[Haul]) -> list[Haul]:
    """Give the hauls, split among orders where need be.

    Wood with no number goes to its client's demand or yard. If there is neither it fills the open orders in turn, the
    one that ends first before the others. Within a period, wood with a number is counted first.
    """
    known, had, parts = known_orders(past), defaultdict[str | None, float](float), []
    for haul in sorted(hauls, key=lambda haul: (past.period_of(haul.date), not haul.order, haul.date)):
        terms = past.terms_on(haul.date)
        if haul.order:
            orders = lines_of(haul.order, haul, terms.orders) or lines_of(haul.order, haul, known.values())
        elif (haul.client, haul.product) in terms.daily:
            orders = []
        else:
            orders = [order for order in terms.orders if order.is_open_to(haul)]
        for part in _in_turn(haul, sorted(orders, key=lambda order: order.last), had):
            had[part.order] += part.m3
            parts.append(part)
    return parts


def _in_turn(haul: Haul, orders: list[Order], had: defaultdict[str | None, float]) -> Iterator[Haul]:
    """Split a haul among orders. The last order takes all that the others have no room for."""
    left = haul.m3
    for order in orders[:-1]:
        if m3 := min(left, max(order.m3 - had[order.order], 0.0)):
            left -= m3
            yield haul._replace(order=order.order, m3=m3)
    if left or not haul.m3:
        yield haul._replace(order=orders[-1].order if orders else haul.order, m3=left)


def history(past: Past, hauls: Sequence[Haul]) -> dict[str, dict[str, list[Any]]]:
    """Give, for a replan's handover, by column: each order that has begun, and what it has had day by day."""
    had: dict[tuple[str, str], float] = defaultdict(float)
    for haul in (haul for haul in hauls if haul.order and haul.m3):
        had[haul.order or "", haul.date.isoformat()] += haul.m3
    served = {order for order, _ in had}
    begun = [
        (*order[:3], order.first.isoformat(), order.last.isoformat(), order.m3)
        for order in known_orders(past).values()
        if order.order in served or (order.m3 and order.first < past.mornings[-1])
    ]
    days = [(*key, m3) for key, m3 in had.items()]
    return {
        table: {name: [row[place] for row in rows] for place, name in enumerate(columns.split())}
        for table, rows, columns in (
            ("orders", begun, "order client product from to m3"),
            ("order_days", days, "order date m3"),
        )
    }
