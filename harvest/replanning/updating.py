"""Keep the planner's scenario up to date: with a newer workbook, or with what was changed in a run since its replan."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import TypeVar

from harvest.errors import Finding
from harvest.files.variants import drop_dependants
from harvest.languages import formatted, tr, trn
from harvest.model.begun_totals import in_full
from harvest.model.facts import (
    Cut,
    Haul,
    Past,
    Pile,
    StockCount,
    Terms,
    YardCount,
    orders_in,
    stock_count_in,
    yard_counts_in,
)
from harvest.model.news import with_news
from harvest.model.scenario import Row, Scenario, by_stand, ids_of
from harvest.model.schema import NAMING_TABLES, NO_ROAD, TABLES, key_of
from harvest.replanning.merging import merged_table
from harvest.replanning.state.inventory import stands_of
from harvest.replanning.targets import days_kept, still_running, with_days_pinned

Tables = dict[str, list[Row]]
Count = TypeVar("Count", StockCount, YardCount)


def tables_of(scenario: Scenario) -> Tables:
    """Copy a scenario's tables, to be changed."""
    return {name: [dict(row) for row in rows] for name, rows in scenario.tables.items()}


def with_tables(scenario: Scenario, tables: Tables, **settings: object) -> Scenario:
    """Give a scenario with other tables, unchecked."""
    frozen = {name: tuple(rows) for name, rows in tables.items()}
    return replace(scenario, settings={**scenario.settings, **settings}, tables=frozen, _origins={})


def with_newer(past: Past, newer: Scenario, first: date) -> tuple[Past, list[Finding]]:
    """Take the planner's newer scenario in.

    Its volumes are whole. It rules the days to come; of the days gone by, it only tells of new orders and yards.
    """
    since, tables = past.mornings[-2], tables_of(with_days_pinned(newer, still_running(past)))
    counts, on_stock = _stock_counts(past, newer)
    yards, on_yards = _yard_counts(past, newer)
    _keep_order_names(tables["orders"], past.scenario.tables["orders"])
    updated = _taking(replace(past, stock_counts=_in_order(counts), yard_counts=_in_order(yards)), newer, tables)
    old, new = past.terms[-1], Terms.of(updated.scenario, orders_in(updated.scenario), since, first)
    orders = {order.order: order for order in (*old.orders, *new.orders)}
    terms = old._replace(rooms={**new.rooms, **old.rooms}, daily=old.daily | new.daily, orders=tuple(orders.values()))
    return replace(updated, terms=(*past.terms[:-1], terms)), [
        *on_stock,
        *on_yards,
        *_overruled(past, newer),
        *_orders_gone(past, updated),
        *_patterns_gone(past, updated),
        *days_kept(newer, still_running(past)),
    ]


def _is_a_new_morning(past: Past, day: date, counted: Iterable[date]) -> bool:
    """Tell whether a workbook's stock counts as a new count.

    A workbook that starts on such a day may tell what was there. It may not overrule an earlier count.
    """
    return past.mornings[-2] <= day <= past.mornings[-1] and all(earlier < day for earlier in counted)


def _stock_counts(past: Past, newer: Scenario) -> tuple[list[StockCount], list[Finding]]:
    counts, stock = list(past.stock_counts), stock_count_in(newer)
    if set(stock.piles) <= set(stock_count_in(past.scenario).piles):
        return counts, []
    if _is_a_new_morning(past, newer.start, (count.date for count in counts)):
        message = tr(
            "The stock in {name} is taken as a count on its first day, {start}.", name=newer.name, start=newer.start
        )
        return [*counts, stock], [Finding(message)]
    message = tr(
        "The stock in {name} is not used, since it is that of {start}. To correct the roadside, give a count of it.",
        name=newer.name,
        start=newer.start,
    )
    return counts, [Finding(message)]


def _yard_counts(past: Past, newer: Scenario) -> tuple[list[YardCount], list[Finding]]:
    counts, warnings = list(past.yard_counts), []
    stated = {count[1:] for count in yard_counts_in(past.scenario)}
    for count in (count for count in yard_counts_in(newer) if count[1:] not in stated):
        counted = [own.date for own in past.yard_counts if own[1:3] == count[1:3]]
        names = {"client": count.client, "product": count.product, "date": count.date}
        if not counted:
            counts.append(count._replace(date=past.mornings[-1]))
        elif _is_a_new_morning(past, count.date, counted):
            counts.append(count)
            message = tr("The opening_m3 of the yard of {client} for {product} is taken as a count on {date}.", **names)
            warnings.append(Finding(message))
        else:
            message = tr(
                "The opening_m3 of the yard of {client} for {product} is not used, since it is that of {date}. To "
                "correct the yard, give a count of it.",
                **names,
            )
            warnings.append(Finding(message))
    return counts, warnings


def _keep_order_names(orders: list[Row], earlier: Sequence[Row]) -> None:
    """Keep the names that orders' lines had.

    A line of an order is named with its product only while there are others, and must keep what it has had.
    """
    now, before = ({row["order"]: row for row in rows} for rows in (orders, earlier))
    gone = [row for name, row in before.items() if name not in now]
    for row in (row for name, row in now.items() if name not in before):
        same = [
            old
            for old in gone
            if (old["client"], old["product"]) == (row["client"], row["product"])
            if old["order"].startswith(f"{row['order']} ") or row["order"].startswith(f"{old['order']} ")
        ]
        rivals = [
            own
            for own in orders
            if own["order"].split()[0] == row["order"].split()[0] and own["product"] == row["product"]
        ]
        same = same if len(same) == len(rivals) == 1 else [old for old in same if old["to"] == row["to"]]
        if same:
            row["order"] = same[0]["order"]
            gone.remove(same[0])


def _orders_gone(past: Past, updated: Past) -> Iterator[Finding]:
    """Warn of orders that the newer scenario lacks. One that has only been renamed would be wanted again in full."""
    before, now = ({order.order: order for order in orders_in(own.scenario)} for own in (past, updated))
    for name, order in before.items():
        like = (
            own
            for own in now.values()
            if own.order not in before and own[1:3] == order[1:3] and own.first <= order.last
        )
        if name not in now and order.first < past.mornings[-1] <= order.last and (other := next(like, None)):
            yield Finding(
                tr(
                    "Order {order} is no longer in the scenario, and {other} is new. What the first has had does not "
                    "count for the second.",
                    order=name,
                    other=other.order,
                )
            )


def _patterns_gone(past: Past, updated: Past) -> Iterator[Finding]:
    before, now, states = past.chosen_patterns(), updated.chosen_patterns(), stands_of(updated)
    for stand in (stand for stand in before.keys() & now.keys() if before[stand] != now[stand]):
        if states[stand].cut_m3 and states[stand].standing:
            message = tr(
                "{stand} was begun by the pattern {old}, which the newer scenario lacks. It goes on by {new}.",
                stand=stand,
                old=before[stand],
                new=now[stand],
            )
            yield Finding(message)


def _overruled(past: Past, newer: Scenario) -> Iterator[Finding]:
    """Warn of changes that the newer scenario undoes.

    A corrected rate, an edited volume or a lock from the dashboard is easily forgotten in the workbook.
    """
    begun = {cut.stand for cut in past.cuts}
    for name, value in (("rates", "m3_per_day"), ("volumes", "m3"), ("locks", "crew")):
        old, new = (
            {
                ", ".join(key_of(TABLES[name], row)): row[value]
                for row in own.tables[name]
                if row.get("stand") not in begun or name == "volumes"
            }
            for own in (past.scenario, newer)
        )
        changed = [key for key in old if new.get(key, None if name == "locks" else old[key]) != old[key]]
        for key in changed[:1]:
            was, now = (
                formatted(cell, ",.10g") if isinstance(cell, float) else cell or tr("none")
                for cell in (old[key], new.get(key))
            )
            yield Finding(
                trn(
                    "The newer scenario changes {count:,} row of {name}, such as {key}: {was} to {now}.",
                    "The newer scenario changes {count:,} rows of {name}, such as {key}: {was} to {now}.",
                    count=len(changed),
                    name=name,
                    key=key,
                    was=was,
                    now=now,
                )
            )


def half_cut_and_removed(past: Past, earlier: Past) -> Iterator[Finding]:
    states = stands_of(replace(past, retired=frozenset())) if past.retired - earlier.retired else {}
    for stand in sorted(past.retired - earlier.retired):
        if states[stand].last and (m3 := states[stand].standing_m3):
            yield Finding(
                tr(
                    "{stand} is half cut and is no longer in the scenario, so its {m3:,.0f} m³ are written off.",
                    stand=stand,
                    m3=m3,
                )
            )


def with_edits(past: Past, current: Scenario) -> Past:
    """Carry a run's own edits into the past.

    A run that came from a replan may differ from it, as by a closure or a lock. The planner's scenario follows.

    The forest's news is no edit, and is left out.
    """
    totals = *current._begun_totals, *past.derived._begun_totals
    derived, current = (with_days_pinned(in_full(with_news(own, ()), totals)) for own in (past.derived, current))
    past = replace(past, scenario=with_news(past.scenario, ()))
    if ({**current.settings, "name": ""}, current.tables) == ({**derived.settings, "name": ""}, derived.tables):
        return past
    planners = past.scenario.tables
    tables = {
        name: merged_table(table, planners[name], derived.tables[name], current.tables[name])
        for name, table in TABLES.items()
    }
    tables["stock"] = list(planners["stock"])
    for name in NAMING_TABLES:
        drop_dependants(tables, name, set(ids_of(derived, name)) - set(ids_of(current, name)))
    stock, as_derived = stock_count_in(current), set(yard_counts_in(derived))
    past = replace(
        past,
        stock_counts=past.stock_counts + (stock,) * (stock != stock_count_in(derived)),
        yard_counts=(*past.yard_counts, *(count for count in yard_counts_in(current) if count not in as_derived)),
    )
    tables["stands"] = [row for row in tables["stands"] if row["stand"] not in past.retired]
    drop_dependants(tables, "stands", set(past.retired))
    return _taking(past, current, tables)


def finished_and_revived(past: Past, current: Scenario) -> Iterator[Finding]:
    """Warn of finished stands that have wood again.

    A run's scenario may have been given wood in a stand that the facts have finished.
    """
    states, standing = stands_of(past), {row["stand"] for row in current.tables["volumes"] if row["m3"]}
    if stands := sorted(
        stand for stand in standing if stand in states and states[stand].last and not states[stand].standing
    ):
        yield Finding(
            tr(
                "This run has wood standing in {stands}, which the facts had finished. The facts hold.",
                stands=", ".join(stands[:10]),
            )
        )


def with_rates(past: Past, rates: dict[tuple[str, str], float]) -> Past:
    tables = tables_of(past.scenario)
    for row in tables["rates"]:
        row["m3_per_day"] = rates.get((row["crew"], row["type"]), row["m3_per_day"])
    return replace(past, scenario=with_tables(past.scenario, tables))


def _in_order(counts: list[Count]) -> tuple[Count, ...]:
    return tuple(sorted(counts, key=lambda count: count.date))


def _taking(past: Past, source: Scenario, tables: Tables) -> Past:
    """Give the past some new tables.

    These tables become the planner's, with the stands and products that only the facts still name.
    """
    old, piles = past.scenario.tables, [pile for count in past.stock_counts for pile in count.piles]
    facts: list[Cut | Haul | Pile] = [*past.cuts, *past.hauls, *piles]
    named = {fact.stand for fact in facts if getattr(fact, "origin", "stand") == "stand"}
    retired = named - {row["stand"] for row in tables["stands"]}
    had_wood, has_wood = ({row["stand"] for row in own["volumes"] if row["m3"]} for own in (old, tables))
    emptied = {cut.stand for cut in past.cuts} & had_wood - has_wood - retired
    tables["volumes"] = [row for row in tables["volumes"] if row["stand"] not in emptied]
    clients = {row["client"] for row in tables["clients"]}
    tables["stands"] += [row for row in old["stands"] if row["stand"] in retired]
    tables["volumes"] += [row for row in old["volumes"] if row["stand"] in retired | emptied]
    tables["hauls"] += [
        row for row in by_stand(past.scenario, "hauls") if row["stand"] in retired and row["client"] in clients
    ]
    unplaced = [r["stand"] for r in old["stands"] if r["stand"] in retired and r["x_km"] is None and r["lat"] is None]
    for client in sorted(clients - {row["client"] for row in old["clients"]}):
        tables["hauls"] += [
            {"stand": stand, "block": None, "client": client, "km": NO_ROAD, "cost_per_m3": None} for stand in unplaced
        ]
    products = {*(fact.product for fact in facts), *(row["product"] for row in tables["volumes"])}
    products -= {row["product"] for row in tables["products"]}
    tables["products"] += [row for row in old["products"] if row["product"] in products]
    scenario = with_tables(source, tables, start=past.scenario.start, name=past.scenario.name)
    if not source._shapes.wkb:  # a workbook cannot hold them
        scenario = replace(scenario, _shapes=past.scenario._shapes)
    return replace(past, scenario=scenario, retired=frozenset(retired | emptied))
