"""Rules 9 to 14 for one product, as a network through which wood flows once it has reached a gate.

A node is a row and a day. The first rows are the gates: one for each client that takes the product, then one for each
order. The rest lie behind them: a yard by day, the same yard as it stands each morning, and an order's total.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.deliveries import oldest_taken
from harvest.model.scenario import Row, Scenario, day_of

OUTSIDE = -1  # as a node: where bought wood comes from and used wood goes
NO_ORDER = -1
NEED, EXTRA, ORDER, PURCHASE, TRANSFER, COVER, SPARE, PASSAGE = range(8)


class Links(NamedTuple):
    """Holds the links of the mills' network.

    A m³ on a link pays `fee` and earns `price`. Each m³ by which the link is not full pays `penalty`.
    """

    kind: Array
    tail: Array
    head: Array
    m3: Array
    fee: Array
    price: Array
    penalty: Array
    day: Array
    gate: Array
    source: Array  # the row in purchases, or the gate that a transfer leaves from


@dataclass(frozen=True, eq=False)
class Mills:
    clients: Array  # by gate
    orders: Array  # by gate: its row in orders, or NO_ORDER
    has_yard: Array  # by gate
    limit: Array  # [gate, day]: the most that it can take in; 0 when it is shut
    max_age: Array  # [gate, day]
    most_used: Array  # [gate, day]
    storage: Array  # by gate: the most that it can take ahead of use
    top_price: Array  # [gate, day]: about the most that a m³ could be worth there
    gate_of_row: Array
    opening: Array  # by node
    links: Links

    def costs(self, carried: Array) -> dict[str, float]:
        """Price so many m³ on each link, by cost part."""
        links = self.links
        fees = np.bincount(links.kind, links.fee * carried, PASSAGE + 1)
        penalties = np.bincount(links.kind, links.penalty * (links.m3 - carried), PASSAGE + 1)
        return {
            "haul": float(fees[TRANSFER]),
            "shortage": float(penalties[NEED] + penalties[ORDER]),
            "yard": float(fees[COVER] + fees[SPARE]),
            "low_stock": float(penalties[COVER]),
            "purchase": float(fees[PURCHASE]),
            "revenue": 0.0 - float(links.price @ carried),
        }

    def by_gate(self, amounts: Array, *kinds: int) -> Array:
        """Add up an amount over the links of some kinds, by gate and day."""
        own, days = np.isin(self.links.kind, kinds), self.limit.shape[1]
        cells = self.links.gate[own] * days + self.links.day[own]
        return np.bincount(cells, amounts[own], self.limit.size).reshape(self.limit.shape)

    @property
    def other_wood_m3(self) -> float:
        """What is in the yards at first, or on offer."""
        return float(self.opening.sum() + self.links.m3[self.links.kind == PURCHASE].sum())

    def lives_on_deliveries(self, gate: int) -> bool:
        """Tell whether each day's demand can be met by that day's wood from piles, and by nothing else."""
        supplied = np.isin(self.links.kind[self.links.gate == gate], (PURCHASE, TRANSFER)).any()
        return not (supplied or self.has_yard[gate] or self.orders[gate] != NO_ORDER)

    def feeds(self) -> Array:
        """Mark each pair of gates where wood taken in at the first can end up behind the second."""
        reached, sent = np.eye(len(self.limit), dtype=np.bool_), self.links.kind == TRANSFER
        reached[self.links.source[sent], self.links.gate[sent]] = True
        for middle in range(len(reached)):
            reached |= reached[:, middle, None] & reached[middle]
        return reached

    def required(self) -> Array:
        """Give the links whose lack is a shortage: daily demand, and orders other than spot sales."""
        links = self.links
        is_spot = is_spot_sale(links.price, links.penalty)
        return np.flatnonzero((links.kind == NEED) | ((links.kind == ORDER) & ~is_spot))

    def short(self, carried: Array) -> Array:
        """Give the m³ short on each required link. Where shortage is free, the solve may call some of a need extra."""
        own, used = self.required(), self.by_gate(carried, NEED, EXTRA, ORDER)
        return np.maximum(self.links.m3[own] - used[self.links.gate[own], self.links.day[own]], 0)


class ClientCalendar(NamedTuple):
    span: Callable[[Row], tuple[int, int]]
    open_days: Callable[[Row], Array]  # of a row with a client, dates and weekdays
    on_weekdays: Callable[[str], Array]
    client_open: Array


def rows_of(scenario: Scenario, table: str, product: str) -> dict[int, Row]:
    return {index: row for index, row in enumerate(scenario.tables.get(table, ())) if row["product"] == product}


def most_per_day(demand: Row) -> float:
    return demand["m3_per_day"] if demand.get("max_m3_per_day") is None else demand["max_m3_per_day"]


def is_spot_sale(price: Any, shortage_cost: Any) -> Any:
    return (price > 0) & (shortage_cost == 0)


def daily_limit(row: Row) -> float:
    """Give the most in a day of a yard's gate or an order."""
    return np.inf if row["max_m3_per_day"] is None else row["max_m3_per_day"]


def ordered_m3(scenario: Scenario, order: Row) -> float:
    """Give the order's share of calendar days inside the horizon."""
    first, last = day_of(scenario, order["from"]), day_of(scenario, order["to"] or order["from"])
    return order["m3"] * max(min(last + 1, scenario.days) - max(first, 0), 0) / (last + 1 - first)


def read_mills(
    scenario: Scenario, terms: Row, clients: Mapping[str, int], calendar: ClientCalendar, transfer_cost: Sequence[float]
) -> Mills | None:
    """Build a product's network of mills, or give None where it has plain daily demand and nothing else."""
    builder = _Builder(scenario, terms, clients, calendar)
    banded = any(row.get("price_per_m3") or most_per_day(row) != row["m3_per_day"] for row in builder.demand)
    if not (banded or builder.yards or builder.orders or builder.purchases):
        return None
    return builder.mills(transfer_cost)


class _Builder:
    def __init__(self, scenario: Scenario, terms: Row, clients: Mapping[str, int], calendar: ClientCalendar) -> None:
        self.scenario, self.clients, self.calendar, self.days = scenario, clients, calendar, scenario.days
        product, self.shelf_life = terms["product"], terms["shelf_life_days"]
        self.demand = list(rows_of(scenario, "demand", product).values())
        self.yards = {row["client"]: row for row in rows_of(scenario, "yards", product).values()}
        self.purchases = rows_of(scenario, "purchases", product)
        self.orders = {k: row for k, row in rows_of(scenario, "orders", product).items() if ordered_m3(scenario, row)}
        takers = sorted({row["client"] for row in self.demand} | set(self.yards), key=clients.__getitem__)
        self.gate = {name: k for k, name in enumerate(takers)}
        self.gate_of_row = list(range(len(takers) + len(self.orders)))
        shape = len(self.gate_of_row), self.days
        self.limit, self.most_used, self.top_price = np.zeros((3, *shape))
        self.max_age, self.storage = np.full(shape, self.shelf_life), np.zeros(shape[0])
        self.mornings: dict[str, Array] = {}
        self.parts: list[list[Array]] = []

    def mills(self, transfer_cost: Sequence[float]) -> Mills:
        self._link(PASSAGE, 0, np.arange(0), OUTSIDE, OUTSIDE, 0.0)  # so that there are columns even with no links
        for client in self.gate:
            self._add_client(client)
        for gate, order in enumerate(self.orders.values(), len(self.gate)):
            self._add_order(gate, order)
        for index, row in self.purchases.items():
            if (to := self.gate.get(row["client"])) is not None:
                self._supply(
                    PURCHASE, to, self.calendar.open_days(row), OUTSIDE, row["m3_per_day"], row["cost_per_m3"], index
                )
        for row, cost in zip(self.scenario.tables.get("transfers", ()), transfer_cost, strict=True):
            if row["from"] in self.yards and row["to"] in self.gate:
                self._add_transfer(row["from"], self.gate[row["to"]], cost)
        opening = np.zeros(len(self.gate_of_row) * self.days)
        for client, yard in self.yards.items():
            opening[self.mornings[client][0]] = yard["opening_m3"]
        names = [*self.gate, *(order["client"] for order in self.orders.values())]
        return Mills(
            clients=np.array([self.clients[name] for name in names], np.int64),
            orders=np.array([NO_ORDER] * len(self.gate) + list(self.orders), np.int64),
            has_yard=np.array([name in self.yards for name in self.gate] + [False] * len(self.orders), np.bool_),
            limit=self.limit,
            max_age=self.max_age,
            most_used=self.most_used,
            storage=self.storage,
            top_price=self.top_price,
            gate_of_row=np.array(self.gate_of_row, np.int64),
            opening=opening,
            links=Links(*map(np.concatenate, zip(*self.parts, strict=True))),
        )

    def _nodes(self, row: int) -> Array:
        return row * self.days + np.arange(self.days)

    def _new_row(self, gate: int) -> Array:
        self.gate_of_row.append(gate)
        return self._nodes(len(self.gate_of_row) - 1)

    def _link(
        self, kind: int, gate: int, day: Array, tail: Any, head: Any, m3: Any, source: int = -1, **money: Any
    ) -> None:
        rates = (np.asarray(money.get(name, 0), float) for name in ("fee", "price", "penalty"))
        links = Links(*np.broadcast_arrays(kind, tail, head, np.asarray(m3, float), *rates, day, gate, source))
        self.parts.append([column[links.m3 > 0] for column in links])

    def _supply(self, kind: int, gate: int, days: Array, tail: Any, m3: float, fee: float, source: int) -> None:
        self._link(
            kind, gate, days, tail, self._nodes(gate)[days], np.minimum(m3, self.limit[gate, days]), source, fee=fee
        )

    def _add_client(self, client: str) -> None:
        gate, rows = self.gate[client], [row for row in self.demand if row["client"] == client]
        (least, price, penalty), most = np.zeros((3, self.days)), self.most_used[gate]
        for row in rows:
            days = self.calendar.open_days(row)
            least[days] += row["m3_per_day"]
            most[days] += most_per_day(row)
            price[days], penalty[days] = row.get("price_per_m3") or 0, row["shortage_cost"]
            self.max_age[gate, days] = oldest_taken([row], self.shelf_life)
        self.limit[gate], self.top_price[gate] = most, price + penalty
        using = self._add_yard(client, rows) if client in self.yards else self._nodes(gate)
        every_day = np.arange(self.days)
        self._link(NEED, gate, every_day, using, OUTSIDE, least, price=price, penalty=penalty)
        self._link(EXTRA, gate, every_day, using, OUTSIDE, most - least, price=price)

    def _add_yard(self, client: str, rows: list[Row]) -> Array:
        """Add a yard's links, and give the nodes out of which the client uses wood."""
        gate, yard, every_day = self.gate[client], self.yards[client], np.arange(self.days)
        room, by_day = yard["max_m3"], self._new_row(gate)
        receives = self.calendar.on_weekdays(yard["receive_days"]) & self.calendar.client_open[self.clients[client]]
        self.limit[gate] = receives * np.minimum(self.most_used[gate] + room, daily_limit(yard))
        self.max_age[gate], self.storage[gate] = oldest_taken(rows, self.shelf_life), room
        self._link(PASSAGE, gate, every_day, self._nodes(gate), by_day, self.limit[gate])
        mornings = self.mornings[client] = by_day
        if any(row["from"] == client for row in self.scenario.tables.get("transfers", ())):
            mornings = self.mornings[client] = self._new_row(gate)  # only last night's stock may be sent on
            self._link(PASSAGE, gate, every_day, mornings, by_day, room)
        cover, low_cost = np.zeros(self.days), np.full(self.days, float(yard["low_cost"]))
        for row in rows:
            cover[slice(*self.calendar.span(row))] += row["m3_per_day"] * (row.get("cover_days") or 0)
        usual = min((row["shortage_cost"] for row in rows), default=0) / 2
        low_cost[-1] = usual if yard["closing_cost"] is None else yard["closing_cost"]
        cover, overnight = np.minimum(cover, room), np.append(mornings[1:], OUTSIDE)
        self._link(COVER, gate, every_day, by_day, overnight, cover, fee=yard["holding_cost"], penalty=low_cost)
        self._link(SPARE, gate, every_day, by_day, overnight, room - cover, fee=yard["holding_cost"])
        saved = low_cost * (cover > 0)
        self.top_price[gate] = max(self.top_price[gate].max(), saved[-1]) + saved[:-1].sum()
        return by_day

    def _add_order(self, gate: int, order: Row) -> None:
        m3, days = ordered_m3(self.scenario, order), self.calendar.open_days(order)
        last = np.array([self.calendar.span(order)[1] - 1])
        total = self._new_row(gate)[last]
        self.limit[gate, days] = min(m3, daily_limit(order))
        self.max_age[gate], self.storage[gate] = oldest_taken([order], self.shelf_life), m3
        self.top_price[gate] = order["price_per_m3"] + order["shortage_cost"]
        self._link(PASSAGE, gate, days, self._nodes(gate)[days], total, self.limit[gate, days])
        self._link(ORDER, gate, last, total, OUTSIDE, m3, price=order["price_per_m3"], penalty=order["shortage_cost"])

    def _add_transfer(self, source: str, gate: int, cost: float) -> None:
        days, sender = np.flatnonzero(self.calendar.client_open[self.clients[source]]), self.gate[source]
        self._supply(TRANSFER, gate, days, self.mornings[source][days], self.yards[source]["max_m3"], cost, sender)
        self.top_price[sender] = np.maximum(self.top_price[sender], self.top_price[gate].max())
