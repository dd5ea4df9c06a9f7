"""Keep the planner's scenario up to date: with a newer workbook, or with what was changed in a run since its replan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import TypeVar

from harvest.errors import Finding
from harvest.files.variants import drop_dependants
from harvest.languages import formatted, tr
from harvest.model.facts import Cut, Haul, Past, Pile, StockCount, YardCount, stock_count_in, yard_counts_in
from harvest.model.scenario import Row, Scenario, ids_of
from harvest.model.schema import NAMING_TABLES, NO_ROAD, TABLES, Table
from harvest.rolling.wood import stands_of

Tables = dict[str, list[Row]]
Count = TypeVar("Count", StockCount, YardCount)


def tables_of(scenario: Scenario) -> Tables:
    """A copy to change."""
    return {name: [dict(row) for row in rows] for name, rows in scenario.tables.items()}


def with_tables(scenario: Scenario, tables: Tables, **settings: object) -> Scenario:
    """Unchecked."""
    frozen = {name: tuple(rows) for name, rows in tables.items()}
    return replace(scenario, settings={**scenario.settings, **settings}, tables=frozen, _origins={})


def with_newer(past: Past, newer: Scenario, first: date) -> tuple[Past, list[Finding]]:
    """Its volumes are whole. Its stock and yards count only where they differ from the last workbook's."""
    old, warnings = past.scenario, []
    counts, yards = list(past.stock_counts), list(past.yard_counts)
    stock, known = stock_count_in(newer), {count[1:] for count in yard_counts_in(old)}
    if sorted(stock.piles) != sorted(stock_count_in(old).piles):
        if newer.start == old.start:
            counts[0] = stock
        elif stock.piles and old.start < newer.start <= first:
            counts.append(stock)
            warnings.append(
                Finding(
                    tr(
                        "The stock in {name} is taken as a count on its first day, {start}.",
                        name=newer.name,
                        start=newer.start,
                    )
                )
            )
        elif stock.piles:
            warnings.append(
                Finding(
                    tr(
                        "The stock in {name} is not used, since it is that of {start}.",
                        name=newer.name,
                        start=newer.start,
                    )
                )
            )
    counted = {count[1:3] for count in yards}
    for count in yard_counts_in(newer):
        if count[1:3] not in counted:
            yards.append(count._replace(date=first))
        elif count[1:] not in known and old.start <= count.date <= first:
            yards.append(count)
            message = tr(
                "The opening_m3 of the yard of {client} for {product} is taken as a count",
                client=count.client,
                product=count.product,
            )
            warnings.append(Finding(tr("{message} on {date}.", message=message, date=count.date)))
    past = replace(past, stock_counts=_in_order(counts), yard_counts=_in_order(yards))
    return _taking(past, newer, tables_of(newer)), [*warnings, *_overruled(past, newer)]


def _overruled(past: Past, newer: Scenario) -> Iterator[Finding]:
    """A corrected rate, an edited volume or a lock from the dashboard is easily forgotten in the workbook."""
    begun = {cut.stand for cut in past.cuts}
    for name, value in (("rates", "m3_per_day"), ("volumes", "m3"), ("locks", "crew")):
        old, new = (
            {
                ", ".join(row[c] for c in TABLES[name].key): row[value]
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
                tr(
                    "The newer scenario changes {count:,} row(s) of {name}, such as {key}: {was} to {now}.",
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
    """A run that came from a replan may differ from it, as by a closure or a lock. The planner's scenario follows."""
    derived = past.derived
    if ({**current.settings, "name": ""}, current.tables) == ({**derived.settings, "name": ""}, derived.tables):
        return past
    finished = {stand for stand, state in stands_of(past).items() if state.last and not state.standing}
    if finished & {row["stand"] for row in current.tables["volumes"] if row["m3"]}:
        return Past.at_start(current)  # it has its own account of the forest
    tables, planners = {}, past.scenario.tables
    for name, table in TABLES.items():
        merge = _merged_by_key if table.key else _merged_rows
        tables[name] = merge(table, planners[name], derived.tables[name], current.tables[name])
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


def with_rates(past: Past, rates: dict[tuple[str, str], float]) -> Past:
    tables = tables_of(past.scenario)
    for row in tables["rates"]:
        row["m3_per_day"] = rates.get((row["crew"], row["type"]), row["m3_per_day"])
    return replace(past, scenario=with_tables(past.scenario, tables))


def _in_order(counts: list[Count]) -> tuple[Count, ...]:
    return tuple(sorted(counts, key=lambda count: count.date))


def _taking(past: Past, source: Scenario, tables: Tables) -> Past:
    """These tables become the planner's, with the stands and products that only the facts still name."""
    old, piles = past.scenario.tables, [pile for count in past.stock_counts for pile in count.piles]
    facts: list[Cut | Haul | Pile] = [*past.cuts, *past.hauls, *piles]
    retired = {fact.stand for fact in facts} - {row["stand"] for row in tables["stands"]}
    clients = {row["client"] for row in tables["clients"]}
    tables["stands"] += [row for row in old["stands"] if row["stand"] in retired]
    tables["volumes"] += [row for row in old["volumes"] if row["stand"] in retired]
    tables["hauls"] += [row for row in old["hauls"] if row["stand"] in retired and row["client"] in clients]
    unplaced = [r["stand"] for r in old["stands"] if r["stand"] in retired and r["x_km"] is None and r["lat"] is None]
    for client in sorted(clients - {row["client"] for row in old["clients"]}):
        tables["hauls"] += [
            {"stand": stand, "client": client, "km": NO_ROAD, "cost_per_m3": None} for stand in unplaced
        ]
    products = {*(fact.product for fact in facts), *(row["product"] for row in tables["volumes"])}
    products -= {row["product"] for row in tables["products"]}
    tables["products"] += [row for row in old["products"] if row["product"] in products]
    scenario = with_tables(source, tables, start=past.scenario.start, name=past.scenario.name)
    if not source._shapes.wkb:  # a workbook cannot hold them
        scenario = replace(scenario, _shapes=past.scenario._shapes)
    return replace(past, scenario=scenario, retired=frozenset(retired))


def _merged_rows(_: Table, planners: Sequence[Row], derived: Sequence[Row], current: Sequence[Row]) -> list[Row]:
    own, before, after = (Counter(tuple(sorted(row.items())) for row in rows) for rows in (planners, derived, current))
    return [dict(row) for row in (own - (before - after) + (after - before)).elements()]


def _merged_by_key(table: Table, planners: Sequence[Row], derived: Sequence[Row], current: Sequence[Row]) -> list[Row]:
    """A changed cell replaces the planner's; a changed m3 is only of what was left, so its difference is added."""
    own, before, after = ({tuple(r[c] for c in table.key): dict(r) for r in x} for x in (planners, derived, current))
    for key in before.keys() - after.keys():
        own.pop(key, None)
    for key, row in after.items():
        if key not in before or (key not in own and row != before[key]):
            own[key] = row
        elif key in own:
            for name in (name for name, cell in row.items() if cell != before[key].get(name)):
                own[key][name] = own[key][name] + row[name] - before[key][name] if name == "m3" else row[name]
    return list(own.values())
