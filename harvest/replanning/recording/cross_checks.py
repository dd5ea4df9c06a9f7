"""Hold the facts against the plan, the trucks, the orders and the yards, and say what does not fit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from harvest.errors import Finding
from harvest.files.logs import Log
from harvest.languages import mark, tr, trn
from harvest.model.facts import Cut, Haul, Past
from harvest.replanning.state.inventory import Inventory
from harvest.replanning.state.orders import known_orders

NOTICEABLE_M3 = 0.5
FAR_FROM_PLAN = 2.5  # times more or less: rain and breakdowns seldom do that, and a wrong column or unit does
LEAST_LOAD, MOST_LOAD = 0.5, 1.5  # of a payload
MOST_OVER_ORDER = 1.1
USUAL_PAYLOADS_M3 = (10.0, 100.0)  # where the scenario states none


def about(planned: Past, past: Past, inventory: Inventory, logs: Mapping[str, Log]) -> Iterator[Finding]:
    if log := logs.get("cutting"):
        yield from _against_the_plan(planned.cuts, past.cuts, past, log)
    if log := logs.get("hauled"):
        own = ([haul for haul in hauls if haul.origin == "stand"] for hauls in (planned.hauls, inventory.hauls))
        yield from _against_the_plan(next(own), next(own), past, log)
        yield from _against_the_trucks(past, log)
        yield from _assumed(past, inventory, log)
        yield from _against_the_orders(past, inventory, log)
    yield from _on_orders(past, inventory)
    yield from _on_yards(past, inventory)


def _against_the_plan(
    planned: Sequence[Cut | Haul], actual: Sequence[Cut | Haul], past: Past, log: Log
) -> Iterator[Finding]:
    due, done = (sum(fact.m3 for fact in facts if fact.date >= past.mornings[-2]) for facts in (planned, actual))
    if due and done and not 1 / FAR_FROM_PLAN < done / due < FAR_FROM_PLAN:
        message = tr(
            "has {done:,.0f} m³ since {since}, which is {share:,.0f}% of the {due:,.0f} m³ planned; see that it is "
            "complete, and that the right column was read in the right unit",
            done=done,
            since=past.mornings[-2],
            share=100 * done / due,
            due=due,
        )
        yield Finding(message, log.label)


def _against_the_trucks(past: Past, log: Log) -> Iterator[Finding]:
    """Warn of loads that are far from a truck's payload.

    A row with no ticket may be a day's sum, and so can only be too small.
    """
    scenario = past.scenario
    stated = [row["payload_m3"] for row in scenario.tables["carriers"]] or [scenario.settings["truck_m3"]]
    payloads = stated if all(stated) else USUAL_PAYLOADS_M3
    loads = [
        (r, n) for r, n in zip(log.rows, log.numbers, strict=True) if r["m3"] > 0 and r["date"] >= past.mornings[-2]
    ]
    tickets: dict[object, float] = defaultdict(float)
    for place, (row, _) in enumerate(loads):
        tickets[(row["ticket"], row["client"], row["date"]) if row["ticket"] else place] += row["m3"]
    has_tickets = any(row["ticket"] for row, _ in loads)
    if tickets and (has_tickets or all(stated)) and (usual := median(tickets.values())) < LEAST_LOAD * min(payloads):
        message = tr(
            "its usual load is {m3:,.1f} m³, and a truck holds {payload:g} m³ or more; see that the right column was "
            "read",
            m3=usual,
            payload=min(payloads),
        )
        yield Finding(message, log.label)
    if large := [(row, number) for row, number in loads if row["ticket"] and row["m3"] > MOST_LOAD * max(payloads)]:
        message = trn(
            "{count:,} ticket, the first here with {m3:,.1f} m³, is far more than the {payload:g} m³ that a truck "
            "holds; it counts all the same",
            "{count:,} tickets, the first here with {m3:,.1f} m³, are far more than the {payload:g} m³ that a truck "
            "holds; they count all the same",
            count=len(large),
            m3=large[0][0]["m3"],
            payload=max(payloads),
        )
        yield Finding(message, log.label, large[0][1])


def _assumed(past: Past, inventory: Inventory, log: Log) -> Iterator[Finding]:
    recent = [haul for haul in inventory.hauls if haul.date >= past.mornings[-2]]
    for origin, what in (("supplier", tr("purchases")), ("yard", tr("transfers"))):
        if (m3 := sum(haul.m3 for haul in recent if haul.origin == origin and not haul.logged)) > NOTICEABLE_M3:
            message = tr(
                "has no {what}, so the {m3:,.0f} m³ of the plan are taken as made. To log them, name the supplier or "
                "the "
                "yard in place of a stand",
                what=what,
                m3=m3,
            )
            yield Finding(message, log.label)
    unnumbered = [haul for haul in recent if haul.logged and haul.m3 and not haul.order]
    numbered = {haul.order for haul in recent}
    for order in (order for order in past.terms[-1].orders if order.order not in numbered):
        if m3 := sum(haul.m3 for haul in unnumbered if order.is_open_to(haul)):
            message = tr(
                "{m3:,.0f} m³ of {product} for {client} have no order number, and count for its demand or yard and not "
                "for order {order}",
                m3=m3,
                product=order.product,
                client=order.client,
                order=order.order,
            )
            yield Finding(message, log.label)


def _against_the_orders(past: Past, inventory: Inventory, log: Log) -> Iterator[Finding]:
    """Warn of what an order number that was left on the weighbridge would cause."""
    recent = [haul for haul in inventory.hauls if haul.date >= past.mornings[-2] and haul.logged and haul.order]
    for name, order in known_orders(past).items():
        own = [haul for haul in recent if haul.order == name]
        if (m3 := sum(haul.m3 for haul in own if not order.first <= haul.date <= order.last)) > NOTICEABLE_M3:
            message = tr(
                "{m3:,.0f} m³ for order {order} came outside its days, {first} to {last}, and count for it all the "
                "same; see that the number is right",
                m3=m3,
                order=name,
                first=order.first,
                last=order.last,
            )
            yield Finding(message, log.label)
        elif own and inventory.credited[name] > MOST_OVER_ORDER * order.m3 + NOTICEABLE_M3:
            message = tr(
                "order {order} has had {had:,.0f} m³, and wanted {m3:,.0f}; the rest counts for no other order",
                order=name,
                had=inventory.credited[name],
                m3=order.m3,
            )
            yield Finding(message, log.label)


def _on_orders(past: Past, inventory: Inventory) -> Iterator[Finding]:
    """Warn of orders that are behind. A spot sale is not owed."""
    since, first = past.mornings[-2:]
    optional = {
        row["order"] for row in past.scenario.tables["orders"] if row["price_per_m3"] and not row["shortage_cost"]
    }
    for name, order in known_orders(past).items():
        if since <= order.last < first and name not in optional and order.m3 - inventory.credited[name] > NOTICEABLE_M3:
            yield Finding(
                tr(
                    "Order {order} ended on {last} with {had:,.0f} of its {m3:,.0f} m³. To deliver the rest, give it a "
                    "later last day.",
                    order=name,
                    last=order.last,
                    had=inventory.credited[name],
                    m3=order.m3,
                )
            )


def _on_yards(past: Past, inventory: Inventory) -> Iterator[Finding]:
    yards = inventory.yards
    rooms = {(row["client"], row["product"]): row["max_m3"] for row in past.scenario.tables["yards"]}
    excess = {pair: m3 - rooms[pair] for pair, m3 in yards.stock.items()}
    for amounts, message in (
        (
            yards.over,
            mark(
                "The yard of {client} would hold {m3:,.0f} m³ more {product} than its max_m3; it is taken to have used "
                "that. Correct its count or its max_m3 if not."
            ),
        ),
        (
            excess,
            mark(
                "The yard of {client} holds {m3:,.0f} m³ more {product} than its max_m3, so this plan lets it hold "
                "that "
                "much more."
            ),
        ),
        (
            yards.not_sent,
            mark(
                "The yard of {client} lacked {m3:,.0f} m³ of {product} for its planned transfers, which are taken as "
                "not made."
            ),
        ),
        (
            yards.overdrawn,
            mark(
                "{m3:,.0f} m³ more {product} was logged as leaving the yard of {client} than was there; its stock is "
                "taken as 0."
            ),
        ),
        (
            yards.left_out,
            mark("The yard of {client} holds {m3:,.0f} m³ of {product}, and is no longer in the scenario."),
        ),
    ):
        for (client, product), m3 in amounts.items():
            if m3 > NOTICEABLE_M3:
                yield Finding(tr(message, client=client, product=product, m3=m3))
